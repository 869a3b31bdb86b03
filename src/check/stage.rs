//! Evaluates one stage in any space. A set is made when it is first needed, and dropped after its
//! last use.

use rustc_hash::FxHashMap;

use super::plan::Stage;
use crate::language::formula::{Formulas, Id, Node};
use crate::operators::Space;

pub struct StageRun<'a> {
    pub formulas: &'a Formulas,
    pub stage: &'a Stage,
    /// Gives the truth value of a node that the stage needs.
    pub is_true: &'a dyn Fn(Id) -> bool,
}

impl StageRun<'_> {
    /// `input` gives the set at a place among the stage's inputs. `found` sees that of each node.
    pub fn evaluate<S: Space>(
        &self,
        space: &S,
        input: impl Fn(usize) -> S::Set,
        mut found: impl FnMut(Id, &S::Set),
    ) {
        let place_of: FxHashMap<Id, usize> = self.stage.inputs.iter().copied().zip(0..).collect();
        let operands = |id: Id| self.formulas.node(id).operands();
        let mut uses = FxHashMap::<Id, u32>::default();
        for operand in self.stage.nodes.iter().flat_map(|&id| operands(id)) {
            *uses.entry(operand).or_default() += 1;
        }

        let mut sets = FxHashMap::<Id, S::Set>::default();
        for &id in &self.stage.nodes {
            for operand in operands(id) {
                if let Some(&place) = place_of.get(&operand) {
                    sets.entry(operand).or_insert_with(|| input(place));
                }
            }
            let set = self.apply(id, space, &sets);
            for operand in operands(id) {
                let left = uses.entry(operand).or_default();
                *left -= 1;
                if *left == 0 {
                    sets.remove(&operand);
                }
            }
            found(id, &set);
            if uses.contains_key(&id) {
                sets.insert(id, set);
            }
        }
    }

    fn apply<S: Space>(&self, id: Id, space: &S, sets: &FxHashMap<Id, S::Set>) -> S::Set {
        match self.formulas.node(id) {
            Node::Constant(truth) if (self.is_true)(truth) => space.not(&space.empty()),
            Node::Constant(_) => space.empty(),
            Node::Not(inner) => space.not(&sets[&inner]),
            Node::And(left, right) => {
                space.combine(&sets[&left], &sets[&right], |left, right| left & right)
            }
            Node::Or(left, right) => {
                space.combine(&sets[&left], &sets[&right], |left, right| left | right)
            }
            Node::Near(direction, inner) => space.near(direction, &sets[&inner]),
            Node::Through {
                direction,
                target,
                via,
            } => space.through(direction, &sets[&target], &sets[&via]),
            _ => unreachable!("a stage holds only logic"),
        }
    }
}
