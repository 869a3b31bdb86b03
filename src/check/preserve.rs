//! Decides which formulas have the same answer on the minimal model as on the original.
//!
//! Tests, Booleans and `through` are preserved. `near(t)` is not, but `bthrough(near(t), v)` is: it
//! equals `v & bzeta(t, v)`. Likewise for `through(bnear(t), v)`, and for a union of such targets,
//! since `through` distributes over them. On a symmetric model the two directions are one.

use crate::language::formula::{Formulas, Id, Node};
use crate::model::Direction;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Preserved,
    /// Preserved only as the target of a `through` in the other direction.
    Near(Direction),
    Lost,
}

pub struct Preservation(Vec<Status>);

impl Preservation {
    pub fn of(formulas: &Formulas, is_symmetric: bool) -> Self {
        let mut statuses: Vec<Status> = Vec::with_capacity(formulas.nodes().len());
        for &node in formulas.nodes() {
            let status = |id: Id| statuses[id as usize];
            let plain = if node.operands().all(|operand| status(operand) == Status::Preserved) {
                Status::Preserved
            } else {
                Status::Lost
            };
            statuses.push(match node {
                // Its number is worked out first, and the test is then part of the labels.
                Node::Threshold { .. } => Status::Preserved,
                Node::Near(direction, _) if plain == Status::Preserved => {
                    Status::Near(if is_symmetric { Direction::Forward } else { direction })
                }
                Node::Or(left, right) => match (status(left), status(right)) {
                    (Status::Preserved, other) | (other, Status::Preserved) => other,
                    (left, right) if left == right => left,
                    _ => Status::Lost,
                },
                Node::Through { direction, target, via } => match (status(target), status(via)) {
                    (Status::Near(step), Status::Preserved) if is_symmetric || step != direction => Status::Preserved,
                    _ => plain,
                },
                _ => plain,
            });
        }
        Self(statuses)
    }

    pub fn holds(&self, id: Id) -> bool {
        self.0[id as usize] == Status::Preserved
    }
}
