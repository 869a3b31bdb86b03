//! Has mCRL2 confirm the answers to a specification, at every point.
//!
//! One call confirms a whole set: a new initial state has a step `holds` or `fails` to each point.
//! A `.mcf` file has no sharing, so a subformula that would be spelled out twice is confirmed by
//! itself, and is then an atom.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::check::{Evaluator, PointSet, Subject};
use crate::engine::{Engine, Purpose};
use crate::jobs::witness::{Encoded, Witness};
use crate::jobs::{ModelOptions, read_specification};
use crate::language::formula::{Id, Type};
use crate::mcrl2::mcf::Translator;
use crate::mcrl2::{Solver, Tools};
use crate::model::{Adjacency, State};
use crate::monitor::Monitor;
use crate::system::output::print;
use crate::text::counted;

/// A part that is spelled with more operators is confirmed by itself too.
const MOST_OPERATORS: u32 = 24;
/// No atom's label starts so, since that is how an escaped one starts, and these are no escapes.
const RESERVED: &str = "atom''";

/// True if mCRL2 agrees. Without `models`, it is asked about the specification's own.
pub fn confirm_all(
    path: &Path,
    models: &[PathBuf],
    adjacency: Adjacency,
    mcrl2_dir: Option<&Path>,
    monitor: &Monitor,
) -> Result<bool> {
    let tools = Tools::find(mcrl2_dir)?;
    let solver = Solver::new(&tools, monitor)?;
    let engine = Engine::forgetful();
    let specification = &read_specification(&engine, path, monitor)?;
    let replacements: Vec<&[PathBuf]> = if models.is_empty() {
        vec![&[]]
    } else {
        models.chunks(1).collect()
    };
    let (mut confirmed, mut differences) = (0, 0);
    for replacement in replacements {
        let bindings = ModelOptions {
            replacements: replacement.to_vec(),
            adjacency,
        }
        .bindings(specification)?;
        let paths = bindings.files(specification)?;
        ensure!(
            !paths.is_empty(),
            "{}: there is no model",
            specification.name
        );
        let question = engine.ask(specification, &bindings, Purpose::Answers, monitor)?;
        let (specification, subject) = (question.specification, &question.subject);
        let claims = Claims::of(question.evaluator())?;
        let points = counted(subject.points(), subject.noun());
        let (mut trusted, model) = (BTreeSet::new(), paths[0].display());
        claims.confirm(&solver, &mut trusted, |id, difference| {
            let names: Vec<&str> = specification
                .commands
                .iter()
                .filter(|command| command.formula == id)
                .map(|command| command.name.as_str())
                .collect();
            let is_named = !names.is_empty();
            let name = if is_named {
                names.join(", ")
            } else {
                format!("the set at {}", specification.place_of(id))
            };
            let Some((point, holds)) = difference else {
                confirmed += 1;
                return if is_named {
                    print(format!("{model}: {name}: confirmed at {points}\n"))
                } else {
                    Ok(())
                };
            };
            differences += 1;
            let [ours, theirs] = [holds, !holds].map(|holds| if holds { "holds" } else { "fails" });
            let point = format!("{} {}", subject.noun(), subject.point_name(point));
            print(format!(
                "{model}: {name}: DIFFER: at {point} it {ours} for us, and {theirs} for mCRL2\n"
            ))
        })?;
        trusted
            .iter()
            .try_for_each(|what| print(format!("{model}: taken on trust: {what}\n")))?;
        let numbers = specification
            .commands
            .iter()
            .filter(|command| specification.formulas.node(command.formula).type_of() != Type::Set);
        numbers.into_iter().try_for_each(|command| {
            print(format!(
                "{model}: taken on trust: the numbers in {}\n",
                command.name
            ))
        })?;
    }
    print(format!(
        "{} confirmed by mCRL2 {}: {}\n",
        counted(confirmed, "set"),
        tools.version,
        counted(differences, "difference")
    ))?;
    Ok(differences == 0)
}

/// Our answers, and what it takes to put them to mCRL2.
struct Claims<'a> {
    subject: &'a Subject,
    witness: Witness<'a>,
    /// The sets to confirm. Each comes after those that it is made of.
    sets: BTreeMap<Id, PointSet>,
    monitor: &'a Monitor,
}

impl<'a> Claims<'a> {
    fn of(evaluator: Evaluator<'a>) -> Result<Self> {
        let Evaluator {
            specification,
            subject,
            monitor,
            ..
        } = evaluator;
        let (formulas, roots) = (&specification.formulas, specification.roots());
        let translator = Translator {
            formulas,
            topology: subject.topology(),
        };
        let needed = formulas.under(roots.iter().copied(), |_| false);
        // How often each set would be spelled out. One that is saved, counted or measured stands
        // alone.
        let mut uses = vec![0_u32; formulas.count()];
        let measured = needed
            .iter()
            .filter(|&&id| !translator.translates(id))
            .flat_map(|&id| formulas.node(id).operands());
        measured
            .chain(roots.iter().copied())
            .filter(|&id| formulas.node(id).type_of() == Type::Set)
            .for_each(|id| uses[id.index()] = 2);
        for &id in needed.iter().rev() {
            if uses[id.index()] > 0 {
                translator
                    .operands(id)
                    .into_iter()
                    .for_each(|operand| uses[operand.index()] += 1);
            }
        }
        let (mut parts, mut sizes) = (Vec::new(), vec![0; uses.len()]);
        for &id in needed.iter().filter(|&&id| {
            uses[id.index()] > 0 && (translator.translates(id) || roots.contains(&id))
        }) {
            let size = 1 + translator
                .operands(id)
                .iter()
                .map(|&operand| sizes[operand.index()])
                .sum::<u32>();
            if uses[id.index()] > 1 || size > MOST_OPERATORS {
                parts.push(id);
            } else {
                sizes[id.index()] = size;
            }
        }
        let mut sets = BTreeMap::new();
        // The answers come last, from the very plan that `check` runs.
        for ids in [&parts, &roots] {
            let found = ids
                .iter()
                .zip(evaluator.values(ids)?)
                .filter(|(id, _)| formulas.node(**id).type_of() == Type::Set);
            sets.extend(found.map(|(&id, value)| (id, value.set().clone())));
        }
        let measured = needed
            .iter()
            .copied()
            .filter(|&id| uses[id.index()] > 0)
            .collect::<Vec<Id>>();
        Ok(Self {
            subject,
            witness: Witness::new(evaluator, &measured)?,
            sets,
            monitor,
        })
    }

    /// Tells `report` of each set, with a point where mCRL2 differs and our answer there.
    fn confirm(
        &self,
        solver: &Solver,
        trusted: &mut BTreeSet<String>,
        mut report: impl FnMut(Id, Option<(u32, bool)>) -> Result<()>,
    ) -> Result<()> {
        let Witness {
            translator, leaves, ..
        } = &self.witness;
        trusted.extend(leaves.values().filter_map(|leaf| leaf.trusted.clone()));
        let Encoded {
            lts: encoding,
            state_of,
        } = self.witness.encoded()?;
        let mut progress = self
            .monitor
            .progress("confirming", Some(self.sets.len() as u64));
        for (&id, claim) in &self.sets {
            let mut parts = BTreeSet::new();
            let formula = translator.text(id, |part| match leaves.get(&part) {
                Some(leaf) => Some(leaf.text.clone()),
                None => (part != id && self.sets.contains_key(&part)).then(|| {
                    parts.insert(part);
                    format!("<{RESERVED}part{part}>true")
                }),
            })?;
            let agrees_on = |points: Range<u32>| {
                let mut lts = encoding.clone();
                for part in &parts {
                    let label = lts.add_label(format!("{RESERVED}part{part}"));
                    let members = state_of
                        .iter()
                        .zip(0..)
                        .filter(|&(_, point)| self.sets[part].contains(point));
                    members.for_each(|(&State(state), _)| lts.add(state, label, state));
                }
                let (root, verdicts) = (
                    lts.states,
                    ["fails", "holds"].map(|name| lts.add_label(format!("{RESERVED}{name}"))),
                );
                (lts.initial, lts.states) = (State(root), root + 1);
                points.for_each(|point| {
                    lts.add(
                        root,
                        verdicts[usize::from(claim.contains(point))],
                        state_of[point as usize].0,
                    )
                });
                solver.holds(
                    &lts,
                    &format!("[{RESERVED}holds]({formula}) && [{RESERVED}fails]!({formula})"),
                )
            };
            let mut suspects = 0..self.subject.points();
            let agrees = agrees_on(suspects.clone())?;
            while !agrees && suspects.len() > 1 {
                let middle = suspects.start.midpoint(suspects.end);
                suspects = if agrees_on(suspects.start..middle)? {
                    middle..suspects.end
                } else {
                    suspects.start..middle
                };
            }
            report(
                id,
                (!agrees).then(|| (suspects.start, claim.contains(suspects.start))),
            )?;
            progress.advance(1);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::{Script, Specification};
    use crate::model::BitSet;
    use crate::needs::{Need, lack};

    #[test]
    fn one_flipped_point_is_caught_and_named() {
        let Ok(tools) = Tools::find(None) else {
            return lack(Need::Mcrl2).unwrap_or(());
        };
        let monitor = &Monitor::default();
        let subject = Subject::Graph(
            crate::testing::graph(include_str!("../../examples/graphs/six-directed.json")).into(),
        );
        let text = r#"save "r" zeta(bzeta(ap("b"), ap("g")), ap("r"))"#;
        let specification = Specification::parse(Script::alone("test", text)).unwrap();
        for flipped in 0..6 {
            let mut claims = Claims::of(Evaluator::new(&specification, &subject, monitor)).unwrap();
            let set = claims.sets.get_mut(&specification.roots()[0]).unwrap();
            *set = PointSet::Nodes(BitSet::from_fn(6, |point| {
                set.contains(point) != (point == flipped)
            }));
            let mut found = Vec::new();
            let note = |_, difference| {
                found.extend(difference);
                Ok(())
            };
            claims
                .confirm(
                    &Solver::new(&tools, monitor).unwrap(),
                    &mut BTreeSet::new(),
                    note,
                )
                .unwrap();
            assert_eq!(found, [(flipped, flipped >= 4)]);
        }
    }
}
