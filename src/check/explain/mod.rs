//! Finds an ICRL or `eta` formula that holds at one class of a minimal model and fails at others.
//!
//! If a point parts from another at level k, one of the two has a path within their block of level
//! k - 1 to a block that the other cannot reach so. The formula is `zeta(target, via)`, where `via`
//! need only tell that path from the other's ways out, and `target` its end from all that the other
//! can reach. Both part at lower levels. A formula that was built before is used again if it fits.

mod levels;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashMap;

use super::{Evaluator, Route, Subject};
use crate::encode::atoms;
use crate::language::{Script, Specification};
use crate::model::{BitSet, Class, Direction, Graph};
use crate::monitor::Monitor;
use crate::operators::{GraphSpace, Space};
use levels::{Effort, Levels, Moves};

/// The search recurses once for each level, and the limit on its work keeps those under 20,000.
const STACK_BYTES: usize = 128 << 20;
/// A part that is longer gets a `let` even if it is used once.
const LINE_LENGTH: usize = 70;

#[derive(serde::Serialize)]
pub struct Explanation {
    /// The definitions of the shared parts, a line each.
    pub lets: String,
    pub formula: String,
}

/// A formula that holds at `class` and not at `other`; without one, at `class` alone.
pub fn explain(minimal: &Graph, Class(class): Class, other: Option<Class>) -> Result<Explanation> {
    let others: Vec<u32> = (0..minimal.points() as u32)
        .filter(|&point| other.map_or(point != class, |other| point == other.0))
        .collect();
    let search = || {
        let (space, moves) = (GraphSpace::new(minimal), Moves::of(minimal));
        let mut effort = Effort::default();
        let levels = Levels::until_apart(minimal, &moves, class, &others, &mut effort)?;
        let mut builder = Builder {
            graph: minimal,
            space,
            moves,
            levels,
            effort,
            parts: Vec::new(),
            with_set: FxHashMap::default(),
        };
        let root = builder.separate(&[class], others.clone())?;
        anyhow::Ok(builder.spell(root))
    };
    let explanation = std::thread::scope(|scope| {
        let searcher = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, search)?;
        searcher
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    verify(&explanation, minimal, class, &others)
        .context("the formula failed its check, which is a fault in copamin")?;
    Ok(explanation)
}

/// Reads the text back and evaluates it, as a user would.
fn verify(explanation: &Explanation, minimal: &Graph, class: u32, others: &[u32]) -> Result<()> {
    let text = format!(
        "{}save \"formula\" {}",
        explanation.lets, explanation.formula
    );
    let (specification, subject) = (
        &Specification::parse(Script::alone("the formula", &text))?,
        &Subject::Graph(minimal.clone().into()),
    );
    let values = Evaluator::new(specification, subject, &Monitor::default())
        .by(Route::Points)
        .values(&specification.roots())?;
    let holds = values[0].set();
    let separates = holds.contains(class) && !others.iter().any(|&other| holds.contains(other));
    ensure!(separates, "it does not separate the points");
    Ok(())
}

#[derive(Clone, Copy)]
enum Form {
    True,
    Atom(u32),
    Not(usize),
    And(usize, usize),
    Reach(Direction, usize, usize),
    Or(usize, usize),
    Eta { via: usize, target: usize },
}

impl Form {
    fn operands(self) -> Vec<usize> {
        match self {
            Self::True | Self::Atom(_) => Vec::new(),
            Self::Not(inner) => vec![inner],
            Self::And(left, right)
            | Self::Or(left, right)
            | Self::Reach(_, left, right)
            | Self::Eta {
                via: left,
                target: right,
            } => vec![left, right],
        }
    }
}

struct Part {
    form: Form,
    holds: BitSet,
    /// Its operators and atoms, written out in full.
    size: u64,
}

/// What some points reach in one direction without leaving their block.
struct Reachable {
    inside: Vec<u32>,
    /// The points one step outside, by their block.
    exits: BTreeMap<u32, BTreeSet<u32>>,
}

struct Builder<'a> {
    graph: &'a Graph,
    space: GraphSpace,
    moves: Moves,
    levels: Levels,
    effort: Effort,
    parts: Vec<Part>,
    /// The smallest part that holds on exactly these points.
    with_set: FxHashMap<BitSet, usize>,
}

impl Builder<'_> {
    fn add(&mut self, form: Form) -> Result<usize> {
        self.effort
            .spend(self.graph.points() + self.graph.arcs.len())?;
        let set = |part: usize| &self.parts[part].holds;
        let holds = match form {
            Form::True => self.space.empty().complement(),
            Form::Atom(atom) => self.space.with_atom(atom),
            Form::Not(inner) => set(inner).complement(),
            Form::And(left, right) => set(left).combine(set(right), |left, right| left & right),
            Form::Reach(direction, target, via) => {
                self.space.reach(direction, set(target), set(via))
            }
            Form::Or(left, right) => set(left).combine(set(right), |left, right| left | right),
            Form::Eta { via, target } => self.space.through(
                Direction::Forward,
                &self.space.near(Direction::Backward, set(target)),
                set(via),
            ),
        };
        let size = form.operands().into_iter().fold(1_u64, |size, part| {
            size.saturating_add(self.parts[part].size)
        });
        if let Some(&known) = self
            .with_set
            .get(&holds)
            .filter(|&&known| self.parts[known].size <= size)
        {
            return Ok(known);
        }
        self.with_set.insert(holds.clone(), self.parts.len());
        self.parts.push(Part { form, holds, size });
        Ok(self.parts.len() - 1)
    }

    /// A formula that holds on all of `inside` and on none of `outside`. The points of `inside`
    /// share a block at some level at which none of `outside` is in it.
    fn separate(&mut self, inside: &[u32], outside: Vec<u32>) -> Result<usize> {
        self.effort.spend(outside.len())?;
        // The closest first: what tells it apart often tells the others apart too.
        let mut left = outside.clone();
        left.sort_by_cached_key(|&other| self.levels.parting(inside[0], other));
        let mut conjuncts = Vec::new();
        while let Some(&other) = left.last() {
            let part = match self.known_part(inside, other)? {
                Some(part) => part,
                None => self.new_part(inside, other)?,
            };
            ensure!(
                !self.parts[part].holds.contains(other),
                "a part of the formula fails, which is a fault in copamin"
            );
            left.retain(|&other| self.parts[part].holds.contains(other));
            conjuncts.push(part);
        }
        // A later conjunct may have made an earlier one needless.
        for candidate in conjuncts.clone() {
            self.effort.spend(outside.len())?;
            let rest: Vec<usize> = conjuncts
                .iter()
                .copied()
                .filter(|&part| part != candidate)
                .collect();
            if outside.iter().all(|&other| {
                rest.iter()
                    .any(|&part| !self.parts[part].holds.contains(other))
            }) {
                conjuncts = rest;
            }
        }
        let Some((&first, rest)) = conjuncts.split_first() else {
            return self.add(Form::True);
        };
        rest.iter()
            .try_fold(first, |later, &part| self.add(Form::And(part, later)))
    }

    fn known_part(&mut self, inside: &[u32], other: u32) -> Result<Option<usize>> {
        self.effort.spend(self.parts.len())?;
        // A difference in atoms is always shortest told by an atom.
        if self.levels.parting(inside[0], other) == Some(0) {
            return Ok(None);
        }
        let fits = |part: &&Part| {
            inside
                .iter()
                .all(|&point| part.holds.contains(point) != part.holds.contains(other))
        };
        let Some(part) = (0..self.parts.len())
            .filter(|&part| fits(&&self.parts[part]))
            .min_by_key(|&part| self.parts[part].size)
        else {
            return Ok(None);
        };
        if self.parts[part].holds.contains(other) {
            self.add(Form::Not(part)).map(Some)
        } else {
            Ok(Some(part))
        }
    }

    fn new_part(&mut self, inside: &[u32], other: u32) -> Result<usize> {
        let parting = self
            .levels
            .parting(inside[0], other)
            .context("the points are in one class")?;
        let Some(level) = parting.checked_sub(1) else {
            let (ours, theirs) = (&self.graph.atoms[inside[0]], &self.graph.atoms[other]);
            if let Some(&atom) = ours.iter().find(|atom| !theirs.contains(atom)) {
                return self.add(Form::Atom(atom));
            }
            let atom = self.add(Form::Atom(
                *theirs
                    .iter()
                    .find(|atom| !ours.contains(atom))
                    .context("the atoms are equal")?,
            ))?;
            return self.add(Form::Not(atom));
        };
        let mut best: Option<((u32, bool), _, _, _, _)> = None;
        let reachables = Direction::BOTH.map(|direction| {
            (
                direction,
                [inside, &[other]].map(|from| self.reachable(from, direction, level)),
            )
        });
        for (direction, [ours, theirs]) in &reachables {
            self.effort.spend(ours.inside.len() + theirs.inside.len())?;
            for (is_negated, reaching, failing) in [(false, ours, theirs), (true, theirs, ours)] {
                let failing_exits: Vec<u32> = failing.exits.values().flatten().copied().collect();
                for (_, ends) in reaching
                    .exits
                    .iter()
                    .filter(|(block, _)| !failing.exits.contains_key(block))
                {
                    self.effort.spend(failing_exits.len())?;
                    let end = ends.first().copied().unwrap_or(other);
                    let partings = failing_exits
                        .iter()
                        .chain(&failing.inside[..1])
                        .filter_map(|&point| self.levels.parting(end, point));
                    let cost = (partings.sum::<u32>(), is_negated);
                    if best.as_ref().is_none_or(|(lowest, ..)| cost < *lowest) {
                        best = Some((cost, *direction, ends, reaching, failing));
                    }
                }
            }
        }
        let ((_, is_negated), direction, ends, reaching, failing) =
            best.context("the points reach the same blocks")?;
        let exits: Vec<u32> = failing.exits.values().flatten().copied().collect();
        let ends: Vec<u32> = ends.iter().copied().collect();
        let target = self.separate(&ends, [&exits[..], &failing.inside].concat())?;
        let reach = if self.graph.is_polyhedral() {
            // A path between cells may go up as well, so `via` must shut out every neighbour.
            let neighbours = failing
                .inside
                .iter()
                .flat_map(|&cell| &self.moves.along(Direction::Backward)[cell]);
            let via = self.separate(
                &reaching.inside,
                Vec::from_iter(neighbours.copied().collect::<BTreeSet<u32>>()),
            )?;
            let via = if direction == Direction::Forward {
                via
            } else {
                self.add(Form::Or(via, target))?
            };
            self.add(Form::Eta { via, target })?
        } else {
            let via = self.separate(&reaching.inside, exits)?;
            self.add(Form::Reach(direction, target, via))?
        };
        if is_negated {
            self.add(Form::Not(reach))
        } else {
            Ok(reach)
        }
    }

    fn reachable(&self, from: &[u32], direction: Direction, level: u32) -> Reachable {
        let own = self.levels.block(from[0], level);
        let mut reachable = Reachable {
            inside: from.to_vec(),
            exits: BTreeMap::new(),
        };
        let mut seen: BTreeSet<u32> = from.iter().copied().collect();
        let mut done = 0;
        while let Some(&point) = reachable.inside.get(done) {
            done += 1;
            for &next in self.moves.along(direction)[point]
                .iter()
                .filter(|&&next| seen.insert(next))
            {
                match self.levels.block(next, level) {
                    block if block == own => reachable.inside.push(next),
                    block => _ = reachable.exits.entry(block).or_default().insert(next),
                }
            }
        }
        reachable
    }

    fn spell(&self, root: usize) -> Explanation {
        let mut uses = vec![0; root + 1];
        uses[root] = 1;
        for part in (0..=root).rev() {
            if uses[part] > 0 {
                self.parts[part]
                    .form
                    .operands()
                    .into_iter()
                    .for_each(|operand| uses[operand] += 1);
            }
        }
        let (mut lets, mut names) = (String::new(), 0);
        // Each part's text, and whether it may stand before an operator without brackets.
        let mut texts = vec![(String::new(), true); root + 1];
        for part in (0..=root).filter(|&part| uses[part] > 0) {
            let operand = |part: usize| {
                if texts[part].1 {
                    texts[part].0.clone()
                } else {
                    format!("({})", texts[part].0)
                }
            };
            let form = self.parts[part].form;
            let text = match form {
                Form::True => "tt".to_owned(),
                Form::Atom(atom) => match &self.graph.atom_names[atom as usize] {
                    name if name.contains(|c: char| c == '"' || c.is_control()) => {
                        format!("ap(\"{}\")", atoms::escape(name))
                    }
                    name => format!("ap(\"{name}\")"),
                },
                Form::Not(inner) => format!("!{}", operand(inner)),
                Form::And(left, right) if matches!(self.parts[right].form, Form::Or(..)) => {
                    format!("{} & {}", operand(left), operand(right))
                }
                Form::And(left, right) => format!("{} & {}", operand(left), texts[right].0),
                Form::Or(left, right) => format!("{} | {}", operand(left), operand(right)),
                Form::Eta { via, target } => format!("eta({}, {})", texts[via].0, texts[target].0),
                Form::Reach(Direction::Forward, target, via) => {
                    format!("zeta({}, {})", texts[target].0, texts[via].0)
                }
                Form::Reach(Direction::Backward, target, via) => {
                    format!("bzeta({}, {})", texts[target].0, texts[via].0)
                }
            };
            let is_leaf = form.operands().is_empty();
            texts[part] =
                if part != root && !is_leaf && (uses[part] > 1 || text.len() > LINE_LENGTH) {
                    names += 1;
                    let _ = writeln!(lets, "let part{names} = {text}");
                    (format!("part{names}"), true)
                } else {
                    (
                        text,
                        !matches!(form, Form::Not(_) | Form::And(..) | Form::Or(..)),
                    )
                };
        }
        Explanation {
            lets,
            formula: std::mem::take(&mut texts[root].0),
        }
    }
}
