//! Evaluates one stage in any space. A set is made when it is first needed, and dropped after its
//! last use.

use rustc_hash::FxHashMap;

use super::plan::Stage;
use crate::language::formula::{Formulas, Id, Node};
use crate::operators::Space;

/// Gives the sets of the nodes that are `wanted`. `input` takes a place in the stage's inputs.
pub fn evaluate<S: Space>(
    formulas: &Formulas,
    stage: &Stage,
    space: &S,
    input: impl Fn(usize) -> S::Set,
    is_true: impl Fn(Id) -> bool,
    wanted: impl Fn(Id) -> bool,
) -> Vec<(Id, S::Set)> {
    let place_of: FxHashMap<Id, usize> = stage.inputs.iter().copied().zip(0..).collect();
    let mut uses = FxHashMap::<Id, u32>::default();
    stage
        .nodes
        .iter()
        .flat_map(|&id| formulas.node(id).operands())
        .for_each(|id| *uses.entry(id).or_default() += 1);

    let (mut sets, mut outputs) = (FxHashMap::<Id, S::Set>::default(), Vec::new());
    for &id in &stage.nodes {
        let node = formulas.node(id);
        for (operand, &place) in node
            .operands()
            .filter_map(|operand| Some((operand, place_of.get(&operand)?)))
        {
            sets.entry(operand).or_insert_with(|| input(place));
        }
        let set = match node {
            Node::Constant(truth) if is_true(truth) => space.not(&space.empty()),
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
        };
        for operand in node.operands() {
            if *uses
                .entry(operand)
                .and_modify(|left| *left -= 1)
                .or_default()
                == 0
            {
                sets.remove(&operand);
            }
        }
        outputs.extend(wanted(id).then(|| (id, set.clone())));
        sets.extend(uses.contains_key(&id).then_some((id, set)));
    }
    outputs
}
