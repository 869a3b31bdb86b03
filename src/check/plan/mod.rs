//! Decides where and when each subformula is evaluated.
//!
//! A check goes in *rounds* of three phases. It computes what needs the points themselves, such as
//! a distance. It reads from the model the tests whose numbers are now known. And it answers the
//! logic above all those sets in one *stage*, which may use a minimal model.
//!
//! `dependencies` finds what must be evaluated, and `schedule` gives each node its round.

mod dependencies;
mod schedule;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::Subject;
use crate::language::Specification;
use crate::language::formula::{Id, Node, Type};
use dependencies::Dependencies;
pub use dependencies::Past;
use schedule::Phase;

pub enum Work {
    /// Tests and loaded channels, in one pass over the model.
    Read(Vec<Id>),
    Logic(Stage),
    /// One node, from the values that it needs, in their order.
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

pub struct Task {
    pub work: Work,
    /// The values that it takes from earlier tasks.
    pub needs: Vec<Id>,
}

/// The tasks that give the roots, in order.
pub fn plan(
    specification: &Specification,
    subject: &Subject,
    roots: &[Id],
    past: &mut dyn Past,
) -> Result<Vec<Task>> {
    let dependencies = Dependencies::of(specification, subject, roots, past)?;
    let mut tasks = Vec::new();
    for (phase, ids) in schedule::steps(&dependencies, specification)? {
        match phase {
            Phase::Read => tasks.push(Task {
                needs: needs_of(&dependencies, &ids),
                work: Work::Read(ids),
            }),
            Phase::Logic => tasks.push(stage(&dependencies, &ids, true)),
            Phase::Compute => {
                tasks.extend(ids.into_iter().map(|id| computation(&dependencies, id)))
            }
        }
    }
    // A damaged file must be noticed first, even if no test looks at it.
    let reads_at_once = tasks
        .iter()
        .find(|task| !matches!(task.work, Work::Compute(id) if dependencies.is_plain_number(id)))
        .is_some_and(|task| matches!(task.work, Work::Read(_)));
    if !reads_at_once {
        tasks.insert(
            0,
            Task {
                work: Work::Read(Vec::new()),
                needs: Vec::new(),
            },
        );
    }
    Ok(tasks)
}

fn computation(dependencies: &Dependencies, id: Id) -> Task {
    match dependencies.formulas.node(id) {
        // No minimal model preserves it, so it is a stage of its own, on the points.
        Node::Near(..) => stage(dependencies, &[id], false),
        _ => Task {
            work: Work::Compute(id),
            needs: dependencies.operands(id).collect(),
        },
    }
}

fn stage(dependencies: &Dependencies, roots: &[Id], is_preserved: bool) -> Task {
    let nodes = dependencies.operands_first(roots, |id| dependencies.is_inlined[id]);
    let needs = needs_of(dependencies, &nodes);
    let is_set = |id: &Id| dependencies.formulas.type_of(*id) == Type::Set;
    let inputs = needs.iter().copied().filter(is_set).collect();
    Task {
        work: Work::Logic(Stage {
            nodes,
            inputs,
            is_preserved,
        }),
        needs,
    }
}

/// The operands of some nodes, but for those among them.
fn needs_of(dependencies: &Dependencies, nodes: &[Id]) -> Vec<Id> {
    let mut known: FxHashSet<Id> = nodes.iter().copied().collect();
    let operands = nodes.iter().flat_map(|&id| dependencies.operands(id));
    operands.filter(|&operand| known.insert(operand)).collect()
}
