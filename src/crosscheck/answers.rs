//! Has mCRL2 confirm the answers to a specification, at every point.
//!
//! One call confirms a whole set: a new initial state has a step `holds` or `fails` to each point.
//! A `.mcf` file has no sharing, so a subformula that would be spelled out twice is confirmed by
//! itself, and is then an atom.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::check::{Evaluator, PointSet};
use crate::engine::{Bindings, Engine, Operand, Purpose, Question, Text};
use crate::jobs::witness::{Encoded, Witness};
use crate::language::Specification;
use crate::language::formula::{Id, PerNode, Type};
use crate::mcrl2::mcf::Translator;
use crate::mcrl2::{Solver, Tools};
use crate::model::{Lts, State};
use crate::monitor::Monitor;
use crate::system::output::print;
use crate::text::counted;

/// A part that is spelled with more operators is confirmed by itself too.
const MOST_OPERATORS: u32 = 24;
/// Starts the labels that are added here. Only an escaped atom starts so, and it goes on
/// differently.
const RESERVED: &str = "atom''";

/// True if mCRL2 agrees. Without `models`, it is asked about the specification's own.
pub fn confirm_all(
    path: &Path,
    models: &[PathBuf],
    grid: &Bindings,
    mcrl2_dir: Option<&Path>,
    monitor: &Monitor,
) -> Result<bool> {
    let tools = Tools::find(mcrl2_dir)?;
    let solver = Solver::new(&tools, monitor)?;
    let engine = Engine::forgetful();
    let own = engine.pose(Text::File(path), grid.clone(), monitor)?;
    let replaced = models
        .iter()
        .map(|model| own.on(Operand::File(model.clone())));
    let mut tally = Tally::default();
    for case in replaced.chain(models.is_empty().then(|| own.clone())) {
        let paths = case.files()?;
        ensure!(
            !paths.is_empty(),
            "{}: there is no model",
            case.specification.name
        );
        let question = engine.ask(&case, Purpose::AnswersAtPoints, monitor)?;
        confirm_on_model(&question, &paths[0], &solver, &mut tally)?;
    }
    print(format!(
        "{} confirmed by mCRL2 {}: {}\n",
        counted(tally.confirmed, "set"),
        tools.version,
        counted(tally.differences, "difference")
    ))?;
    Ok(tally.differences == 0)
}

#[derive(Default)]
struct Tally {
    confirmed: u64,
    differences: u64,
}

/// A point where mCRL2 has the other answer.
#[derive(Debug, PartialEq)]
struct Dispute {
    point: u32,
    holds_for_us: bool,
}

fn confirm_on_model(
    question: &Question,
    model: &Path,
    solver: &Solver,
    tally: &mut Tally,
) -> Result<()> {
    let (specification, subject) = (question.specification, &question.subject);
    let say = |line: String| print(format!("{}: {line}\n", model.display()));
    let claims = Claims::of(question.evaluator())?;
    claims.confirm(solver, |id, dispute| {
        let saved_as = names_of_commands(specification, id);
        let Some(dispute) = dispute else {
            tally.confirmed += 1;
            let points = counted(subject.points(), subject.noun());
            return saved_as.map_or(Ok(()), |name| say(format!("{name}: confirmed at {points}")));
        };
        tally.differences += 1;
        let name = saved_as.unwrap_or_else(|| format!("the set at {}", specification.place_of(id)));
        let verb = |holds: bool| if holds { "holds" } else { "fails" };
        say(format!(
            "{name}: DIFFER: at {} {} it {} for us, and {} for mCRL2",
            subject.noun(),
            subject.point_name(dispute.point),
            verb(dispute.holds_for_us),
            verb(!dispute.holds_for_us)
        ))
    })?;
    let leaves = claims.witness.leaves.values();
    for what in BTreeSet::from_iter(leaves.filter_map(|leaf| leaf.trusted.as_ref())) {
        say(format!("taken on trust: {what}"))?;
    }
    for command in &specification.commands {
        if specification.formulas.type_of(command.formula) != Type::Set {
            say(format!("taken on trust: the numbers in {}", command.name))?;
        }
    }
    Ok(())
}

fn names_of_commands(specification: &Specification, formula: Id) -> Option<String> {
    let commands = specification
        .commands
        .iter()
        .filter(|command| command.formula == formula);
    let names: Vec<&str> = commands.map(|command| command.name.as_str()).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

/// Our answers, and what it takes to put them to mCRL2.
struct Claims<'a> {
    evaluator: Evaluator<'a>,
    witness: Witness<'a>,
    /// The sets to confirm. Each comes after those that it is made of.
    sets: BTreeMap<Id, PointSet>,
}

impl<'a> Claims<'a> {
    fn of(evaluator: Evaluator<'a>) -> Result<Self> {
        let (specification, subject) = (evaluator.specification, evaluator.subject);
        let formulas = &specification.formulas;
        let roots = specification.roots();
        let translator = Translator {
            formulas,
            topology: subject.topology(),
        };
        let mut needed = formulas.under(roots.iter().copied(), |id| {
            subject.has_as_atom(formulas, id)
        });
        let uses = count_spellings(&translator, &needed, &roots);
        needed.retain(|&id| uses[id] > 0);
        let parts = parts_that_stand_alone(&translator, &needed, &roots, &uses);
        let mut sets = BTreeMap::new();
        // The answers come last, from the very plan that `check` runs.
        for ids in [&parts, &roots] {
            for (&id, value) in ids.iter().zip(evaluator.values(ids)?) {
                if formulas.type_of(id) == Type::Set {
                    sets.insert(id, value.set().clone());
                }
            }
        }
        Ok(Self {
            evaluator,
            witness: Witness::new(evaluator, &needed)?,
            sets,
        })
    }

    /// Tells `report` of each set.
    fn confirm(
        &self,
        solver: &Solver,
        mut report: impl FnMut(Id, Option<Dispute>) -> Result<()>,
    ) -> Result<()> {
        let encoded = self.witness.encoded()?;
        let monitor = self.evaluator.monitor;
        let mut progress = monitor.progress("confirming", Some(self.sets.len() as u64));
        for &id in self.sets.keys() {
            report(id, self.dispute(id, &encoded, solver)?)?;
            progress.advance(1);
        }
        Ok(())
    }

    fn dispute(&self, id: Id, encoded: &Encoded, solver: &Solver) -> Result<Option<Dispute>> {
        let mut parts = BTreeSet::new();
        let formula = self.witness.translator.text(id, |part| {
            if let Some(leaf) = self.witness.leaves.get(&part) {
                return Some(leaf.text.clone());
            }
            let stands_alone = part != id && self.sets.contains_key(&part);
            parts.extend(stands_alone.then_some(part));
            stands_alone.then(|| format!("<{RESERVED}part{part}>true"))
        })?;
        let question = format!("[{RESERVED}holds]({formula}) && [{RESERVED}fails]!({formula})");
        let claim = &self.sets[&id];
        let agrees_on = |points: Range<u32>| {
            let mut lts = self.with_parts_as_atoms(encoded, &parts);
            add_verdicts(&mut lts, &encoded.state_of, claim, points);
            solver.holds(&lts, &question)
        };

        let mut suspects = 0..self.evaluator.subject.points();
        if agrees_on(suspects.clone())? {
            return Ok(None);
        }
        while suspects.len() > 1 {
            let middle = suspects.start.midpoint(suspects.end);
            match agrees_on(suspects.start..middle)? {
                true => suspects.start = middle,
                false => suspects.end = middle,
            }
        }
        let point = suspects.start;
        Ok(Some(Dispute {
            point,
            holds_for_us: claim.contains(point),
        }))
    }

    fn with_parts_as_atoms(&self, encoded: &Encoded, parts: &BTreeSet<Id>) -> Lts {
        let mut lts = encoded.lts.clone();
        for part in parts {
            let label = lts.add_label(format!("{RESERVED}part{part}"));
            for (&State(state), point) in encoded.state_of.iter().zip(0..) {
                if self.sets[part].contains(point) {
                    lts.add(state, label, state);
                }
            }
        }
        lts
    }
}

/// How often each set would be spelled out. One that is saved, counted or measured must stand
/// alone, so it counts as shared.
fn count_spellings(translator: &Translator, needed: &[Id], roots: &[Id]) -> PerNode<u32> {
    let formulas = translator.formulas;
    let mut uses = formulas.table(0);
    let untranslated = needed.iter().filter(|&&id| !translator.translates(id));
    let measured = untranslated.flat_map(|&id| formulas.node(id).operands());
    for id in measured.chain(roots.iter().copied()) {
        if formulas.type_of(id) == Type::Set {
            uses[id] = 2;
        }
    }
    for &id in needed.iter().rev() {
        if uses[id] > 0 {
            for operand in translator.operands(id) {
                uses[operand] += 1;
            }
        }
    }
    uses
}

/// Those of the `sets` that are shared or long.
fn parts_that_stand_alone(
    translator: &Translator,
    sets: &[Id],
    roots: &[Id],
    uses: &PerNode<u32>,
) -> Vec<Id> {
    let mut parts = Vec::new();
    let mut operators = translator.formulas.table(0);
    for &id in sets
        .iter()
        .filter(|&&id| translator.translates(id) || roots.contains(&id))
    {
        let below: u32 = translator
            .operands(id)
            .iter()
            .map(|&operand| operators[operand])
            .sum();
        if uses[id] > 1 || below >= MOST_OPERATORS {
            parts.push(id);
        } else {
            operators[id] = below + 1;
        }
    }
    parts
}

/// Adds a new initial state, with a step `holds` or `fails` to each of the points.
fn add_verdicts(lts: &mut Lts, state_of: &[State], claim: &PointSet, points: Range<u32>) {
    let fails = lts.add_label(format!("{RESERVED}fails"));
    let holds = lts.add_label(format!("{RESERVED}holds"));
    let root = lts.states;
    lts.states += 1;
    lts.initial = State(root);
    for point in points {
        let verdict = if claim.contains(point) { holds } else { fails };
        lts.add(root, verdict, state_of[point as usize].0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::Subject;
    use crate::language::Script;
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
                .confirm(&Solver::new(&tools, monitor).unwrap(), note)
                .unwrap();
            assert_eq!(
                found,
                [Dispute {
                    point: flipped,
                    holds_for_us: flipped >= 4
                }]
            );
        }
    }
}
