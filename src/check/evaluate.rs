//! Evaluates formulas in any space of points. Each subformula is worked out once, and a set is
//! dropped after its last use.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::language::formula::{Formulas, Id, Node};
use crate::operators::Space;
use crate::system::monitor::Monitor;

/// The numbers and truth values (as 0 and 1) that are known so far.
pub type Numbers = FxHashMap<Id, f64>;

/// The numbers that depend on no model.
pub fn constants(formulas: &Formulas) -> Numbers {
    let mut numbers = Numbers::default();
    for (&node, id) in formulas.nodes().iter().zip(0..) {
        let value = match node {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            Node::Truth(truth) => Some(f64::from(truth)),
            Node::Scalar(operation, left, right) => {
                numbers.get(&left).zip(numbers.get(&right)).map(|(&left, &right)| operation.apply(left, right))
            }
            _ => None,
        };
        numbers.extend(value.map(|value| (id, value)));
    }
    numbers
}

/// Gives the sets among the roots, and adds the numbers to `numbers`. `atom_of` has the space's
/// atom for each test.
pub fn evaluate<S: Space>(
    formulas: &Formulas,
    roots: &[Id],
    space: &S,
    atom_of: &FxHashMap<Id, u32>,
    numbers: &mut Numbers,
    monitor: &Monitor,
) -> FxHashMap<Id, S::Set> {
    let is_leaf = |id: Id| formulas.node(id).is_test() || numbers.contains_key(&id);
    let order = order(formulas, roots, is_leaf);
    let mut uses = vec![0_u32; formulas.nodes().len()];
    let operands = order.iter().filter(|&&id| !is_leaf(id)).flat_map(|&id| formulas.node(id).operands());
    operands.chain(roots.iter().copied()).for_each(|id| uses[id as usize] += 1);

    let mut sets: FxHashMap<Id, S::Set> = FxHashMap::default();
    let mut progress = monitor.progress("checking", Some(order.len() as u64));
    for id in order {
        progress.advance(1);
        let node = formulas.node(id);
        if node.is_test() {
            sets.insert(id, space.with_atom(atom_of[&id]));
            continue;
        }
        if numbers.contains_key(&id) {
            continue;
        }
        let set = match node {
            Node::Constant(truth) if numbers[&truth] == 0.0 => Some(space.empty()),
            Node::Constant(_) => Some(space.not(&space.empty())),
            Node::Not(inner) => Some(space.not(&sets[&inner])),
            Node::And(left, right) => Some(space.combine(&sets[&left], &sets[&right], |left, right| left & right)),
            Node::Or(left, right) => Some(space.combine(&sets[&left], &sets[&right], |left, right| left | right)),
            Node::Near(direction, inner) => Some(space.near(direction, &sets[&inner])),
            Node::Through { direction, target, via } => Some(space.through(direction, &sets[&target], &sets[&via])),
            _ => None,
        };
        sets.extend(set.map(|set| (id, set)));
        let number = match node {
            Node::Volume(inner) => Some(space.volume(&sets[&inner]) as f64),
            Node::Scalar(operation, left, right) => Some(operation.apply(numbers[&left], numbers[&right])),
            _ => None,
        };
        numbers.extend(number.map(|number| (id, number)));
        for operand in node.operands() {
            uses[operand as usize] -= 1;
            if uses[operand as usize] == 0 {
                sets.remove(&operand);
            }
        }
    }
    sets
}

/// Operands first, and the deeper of two before the other, so that few sets wait at a time.
fn order(formulas: &Formulas, roots: &[Id], is_leaf: impl Fn(Id) -> bool) -> Vec<Id> {
    let mut depth: Vec<u32> = Vec::with_capacity(formulas.nodes().len());
    for node in formulas.nodes() {
        depth.push(node.operands().map(|operand| depth[operand as usize] + 1).max().unwrap_or(0));
    }
    let mut order = Vec::new();
    let mut is_entered = vec![false; depth.len()];
    let mut pending: Vec<(Id, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            order.push(id);
        } else if !std::mem::replace(&mut is_entered[id as usize], true) {
            pending.push((id, true));
            let mut operands: Vec<Id> = formulas.node(id).operands().filter(|_| !is_leaf(id)).collect();
            operands.sort_by_key(|&operand| Reverse(depth[operand as usize]));
            pending.extend(operands.into_iter().rev().map(|operand| (operand, false)));
        }
    }
    order
}
