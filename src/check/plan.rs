//! Decides where and when each subformula is evaluated.
//!
//! A check has *stages*. Each reads from the model the tests whose numbers are known, answers the
//! logic above them, and then computes on the points what no minimal model can answer. Those
//! results are atoms of the next stage.

use std::cmp::Reverse;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::point_test::NEEDS_GRID;
use super::preserve::absorbs;
use crate::language::Specification;
use crate::language::formula::{Formulas, Id, LoadId, Node, Type};
use crate::limits;
use crate::model::{Channel, Direction};

pub enum Task {
    /// One pass over the model.
    Read(Vec<Id>),
    Logic(Stage),
    /// From the values that it needs, in their order.
    Compute(Id),
}

/// Booleans and paths over some sets.
pub struct Stage {
    /// Operands come before their uses.
    pub nodes: Vec<Id>,
    pub inputs: Vec<Id>,
    /// Whether the minimal model for its inputs gives the same answers.
    pub is_preserved: bool,
}

/// The tasks in order, each with the values that it needs.
pub struct Plan(pub Vec<(Task, Vec<Id>)>);

/// A node's *time* is the first at which its operands are known that leaves this remainder by 3.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Compute,
    Read,
    Logic,
}

struct Planner<'a> {
    formulas: &'a Formulas,
    depth: Vec<u32>,
    /// A graph can only have a computed set as an atom.
    is_graph: bool,
    /// The loaded channels that are needed whole, and that can then answer their own thresholds.
    whole_channels: FxHashMap<(LoadId, Channel), Id>,
    /// A `near` that only serves as a target, or a union with one. Its value on a minimal model
    /// means nothing by itself, so each stage that needs it works it out anew.
    is_inlined: Vec<bool>,
}

impl Plan {
    pub fn new(specification: &Specification, subject: &Subject, roots: &[Id]) -> Result<Self> {
        let mut planner = Planner::new(&specification.formulas, subject, roots);
        let mut order = planner.operands_first(roots, |_| true);
        let needs_grid = |&&id: &&Id| {
            planner.is_graph
                && matches!(
                    planner.formulas.node(id),
                    Node::OnGrid(..) | Node::Channel(..) | Node::Model(_)
                )
                && !planner.formulas.is_computed(id)
        };
        if let Some(&id) = order.iter().rfind(needs_grid) {
            return Err(specification.error_in(id, NEEDS_GRID));
        }
        planner.inline_targets(&order, roots, subject);
        let times = planner.times(&order, specification)?;
        order.retain(|&id| !planner.is_inlined[id.index()]);
        order.sort_by_key(|&id| times[id.index()]);

        let mut tasks = Vec::new();
        for ids in order.chunk_by(|&one, &other| times[one.index()] == times[other.index()]) {
            match planner.phase(ids[0]) {
                Phase::Read => tasks.push((Task::Read(ids.to_vec()), planner.needs(ids))),
                Phase::Logic => tasks.push(planner.stage(ids, true)),
                Phase::Compute => {
                    tasks.extend(ids.iter().map(|&id| match planner.formulas.node(id) {
                        Node::Near(..) => planner.stage(&[id], false),
                        _ => (Task::Compute(id), planner.operands(id).collect()),
                    }))
                }
            }
        }
        // A damaged file is noticed first, even if no test looks at it.
        if !order
            .iter()
            .any(|&id| times[id.index()] == Phase::Read as u32)
        {
            tasks.insert(0, (Task::Read(Vec::new()), Vec::new()));
        }
        Ok(Self(tasks))
    }
}

impl<'a> Planner<'a> {
    fn new(formulas: &'a Formulas, subject: &Subject, roots: &[Id]) -> Self {
        let mut depth: Vec<u32> = Vec::with_capacity(formulas.count());
        for node in formulas.ids().map(|id| formulas.node(id)) {
            depth.push(
                node.operands()
                    .map(|operand| depth[operand.index()] + 1)
                    .max()
                    .unwrap_or(0),
            );
        }
        let whole = formulas
            .under(roots.iter().copied(), |_| false)
            .into_iter()
            .filter_map(|id| match (formulas.node(id), subject) {
                (Node::Channel(model, channel), Subject::Images(..)) => {
                    Some(((model, channel), id))
                }
                _ => None,
            });
        Self {
            formulas,
            is_graph: subject.image().is_none(),
            whole_channels: whole.collect(),
            is_inlined: vec![false; depth.len()],
            depth,
        }
    }

    fn operands(&self, id: Id) -> impl Iterator<Item = Id> {
        let is_atom = self.is_graph && self.formulas.is_computed(id);
        self.formulas
            .node(id)
            .operands()
            .filter(move |_| !is_atom)
            .chain(self.whole_channel(id))
    }

    fn whole_channel(&self, id: Id) -> Option<Id> {
        let Node::Threshold {
            load: model,
            channel,
            ..
        } = self.formulas.node(id)
        else {
            return None;
        };
        self.whole_channels.get(&(model, channel)).copied()
    }

    fn phase(&self, id: Id) -> Phase {
        match self.formulas.node(id) {
            _ if self.whole_channel(id).is_some() => Phase::Compute,
            Node::Channel(..) | Node::Model(_) => Phase::Read,
            node if node.is_test() || (self.is_graph && self.formulas.is_computed(id)) => {
                Phase::Read
            }
            Node::Constant(_)
            | Node::Not(_)
            | Node::And(..)
            | Node::Or(..)
            | Node::Through { .. } => Phase::Logic,
            _ if self.is_inlined[id.index()] => Phase::Logic,
            _ => Phase::Compute,
        }
    }

    /// The roots and the operands that are `wanted`. The deeper of two comes first, so that few
    /// values wait at a time.
    fn operands_first(&self, roots: &[Id], wanted: impl Fn(Id) -> bool) -> Vec<Id> {
        let (mut order, mut entered) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<(Id, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((id, is_ready)) = pending.pop() {
            if is_ready {
                order.push(id);
            } else if entered.insert(id) {
                pending.push((id, true));
                let mut operands: Vec<Id> = self
                    .operands(id)
                    .filter(|&operand| wanted(operand))
                    .collect();
                operands.sort_by_key(|&operand| Reverse(self.depth[operand.index()]));
                pending.extend(operands.into_iter().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    fn inline_targets(&mut self, order: &[Id], roots: &[Id], subject: &Subject) {
        // For each direction, whether every use of a node would absorb a `near` in its place.
        let mut absorbed = vec![[true; 2]; self.depth.len()];
        roots
            .iter()
            .for_each(|&root| absorbed[root.index()] = [false; 2]);
        for &id in order.iter().rev() {
            for operand in self.operands(id) {
                let allowed = match self.formulas.node(id) {
                    Node::Or(..) => absorbed[id.index()],
                    Node::Through { direction, via, .. } if operand != via => {
                        Direction::BOTH.map(|step| absorbs(subject.topology(), direction, step))
                    }
                    _ => [false; 2],
                };
                absorbed[operand.index()] =
                    [0, 1].map(|way| absorbed[operand.index()][way] && allowed[way]);
            }
        }
        for &id in order {
            self.is_inlined[id.index()] = match self.formulas.node(id) {
                Node::Near(step, _) => absorbed[id.index()][step as usize],
                Node::Or(left, right) => {
                    self.is_inlined[left.index()] || self.is_inlined[right.index()]
                }
                _ => false,
            };
        }
    }

    fn times(&self, order: &[Id], specification: &Specification) -> Result<Vec<u32>> {
        let (mut times, mut passes) = (vec![0; self.depth.len()], vec![0; self.depth.len()]);
        for &id in order {
            let latest = |table: &[u32]| {
                self.operands(id)
                    .map(|operand| table[operand.index()])
                    .max()
                    .unwrap_or(0)
            };
            let (ready, phase) = (latest(&times), self.phase(id));
            // Only numbers come before the first pass.
            let ready = ready.max(matches!(self.formulas.node(id), Node::OnGrid(..)).into());
            times[id.index()] = ready + (3 + phase as u32 - ready % 3) % 3;
            passes[id.index()] = latest(&passes) + u32::from(phase == Phase::Read && ready > 1);
            if passes[id.index()] > limits::THRESHOLD_DEPTH {
                let message = format!(
                    "thresholds depend on volumes past the limit of {} deep",
                    limits::THRESHOLD_DEPTH
                );
                return Err(specification.error_in(id, message));
            }
        }
        // An image is large, so it is made no sooner than its first use.
        let mut first_use = vec![u32::MAX; times.len()];
        for &id in order.iter().rev() {
            if self.formulas.node(id).type_of() == Type::Image
                && self.phase(id) == Phase::Compute
                && first_use[id.index()] != u32::MAX
            {
                times[id.index()] = first_use[id.index()];
            }
            self.operands(id).for_each(|operand| {
                first_use[operand.index()] = first_use[operand.index()].min(times[id.index()])
            });
        }
        Ok(times)
    }

    /// The operands of some nodes, but for those among them.
    fn needs(&self, nodes: &[Id]) -> Vec<Id> {
        let mut known: FxHashSet<Id> = nodes.iter().copied().collect();
        nodes
            .iter()
            .flat_map(|&id| self.operands(id))
            .filter(|&operand| known.insert(operand))
            .collect()
    }

    fn stage(&self, roots: &[Id], is_preserved: bool) -> (Task, Vec<Id>) {
        let nodes = self.operands_first(roots, |id| self.is_inlined[id.index()]);
        let needs = self.needs(&nodes);
        let inputs = needs
            .iter()
            .copied()
            .filter(|&id| self.formulas.node(id).type_of() == Type::Set)
            .collect();
        (
            Task::Logic(Stage {
                nodes,
                inputs,
                is_preserved,
            }),
            needs,
        )
    }
}
