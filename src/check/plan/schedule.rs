//! Gives each node the moment at which it is evaluated.
//!
//! A node is evaluated as early as its operands allow, so that one pass over the model answers many
//! tests, and one minimal model much logic. But the sets of one round all wait in memory together.
//! So a long specification is cut into *batches*, each of which is finished before the next starts.

use anyhow::{Result, anyhow};

use super::Dependencies;
use crate::language::Specification;
use crate::language::formula::{Family, Id, Node, PerNode, Type};
use crate::limits;

/// The sets of one batch may take this much memory. In tests, even short specifications are cut.
const BATCH_BYTES: usize = if cfg!(test) { 0 } else { 16 << 20 };
/// A batch may always hold this many sets, which take as much memory as one number image.
const BATCH_SETS: usize = if cfg!(test) { 8 } else { 32 };

/// The parts of a round, in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    #[default]
    Compute,
    Read,
    Logic,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Moment {
    batch: u32,
    round: u32,
    phase: Phase,
}

impl Moment {
    const FIRST_READ: Self = Self {
        batch: 0,
        round: 0,
        phase: Phase::Read,
    };

    /// The first moment of that phase, from this one on.
    fn next(self, phase: Phase) -> Self {
        Self {
            round: self.round + u32::from(phase < self.phase),
            phase,
            ..self
        }
    }
}

/// The nodes in the order of their moments, with those of one moment together.
pub fn steps(
    dependencies: &Dependencies,
    specification: &Specification,
) -> Result<Vec<(Phase, Vec<Id>)>> {
    limit_passes(dependencies, specification)?;
    let mut moments = earliest_moments(dependencies);
    delay_images(dependencies, &mut moments);
    let mut order = dependencies.order.clone();
    order.retain(|&id| !dependencies.is_inlined[id]);
    order.sort_by_key(|&id| moments[id]);
    let together = order.chunk_by(|&one, &other| moments[one] == moments[other]);
    Ok(together
        .map(|ids| (moments[ids[0]].phase, ids.to_vec()))
        .collect())
}

fn phase_of(dependencies: &Dependencies, id: Id) -> Phase {
    let node = dependencies.formulas.node(id);
    match node.family() {
        _ if dependencies.whole_channel(id).is_some() => Phase::Compute,
        _ if dependencies.is_atom(id) => Phase::Read,
        Family::Loaded | Family::Test => Phase::Read,
        // No minimal model preserves a `near` that stands by itself.
        Family::Logic if matches!(node, Node::Near(..)) && !dependencies.is_inlined[id] => {
            Phase::Compute
        }
        Family::Logic => Phase::Logic,
        Family::Literal | Family::Arithmetic | Family::OnGrid => Phase::Compute,
    }
}

/// Whether it is a test that the first pass over an image can answer. All those share one set of
/// runs, so they need no batches.
fn is_in_first_pass(dependencies: &Dependencies, id: Id) -> bool {
    dependencies.subject.image().is_some()
        && phase_of(dependencies, id) == Phase::Read
        && dependencies.formulas.type_of(id) == Type::Set
        && dependencies
            .operands(id)
            .all(|number| dependencies.is_plain_number(number))
}

/// The sets that wait in memory between tasks. The others live only within a stage.
fn held_sets(dependencies: &Dependencies) -> PerNode<bool> {
    let mut is_held = dependencies.formulas.table(false);
    for &root in dependencies.roots {
        is_held[root] = true;
    }
    for &id in &dependencies.order {
        if phase_of(dependencies, id) != Phase::Logic {
            is_held[id] = true;
            dependencies
                .operands(id)
                .for_each(|operand| is_held[operand] = true);
        }
    }
    for &id in &dependencies.order {
        is_held[id] &=
            dependencies.formulas.type_of(id) == Type::Set && !is_in_first_pass(dependencies, id);
    }
    is_held
}

fn earliest_moments(dependencies: &Dependencies) -> PerNode<Moment> {
    let set_bytes = (dependencies.subject.points() as usize).div_ceil(8).max(1);
    let sets_per_batch = (BATCH_BYTES / set_bytes).max(BATCH_SETS);
    let is_held = held_sets(dependencies);
    let mut held_so_far = 0;
    let mut moments = dependencies.formulas.table(Moment::default());
    for &id in &dependencies.order {
        let batch = (held_so_far / sets_per_batch) as u32;
        held_so_far += usize::from(is_held[id]);
        let start = if dependencies.is_plain_number(id) || is_in_first_pass(dependencies, id) {
            Moment::default()
        } else {
            // Only plain numbers come before the first pass.
            Moment {
                batch,
                ..Moment::default()
            }
            .max(Moment::FIRST_READ)
        };
        let ready = dependencies
            .operands(id)
            .map(|operand| moments[operand])
            .fold(start, Moment::max);
        moments[id] = ready.next(phase_of(dependencies, id));
    }
    moments
}

/// A number image is large, so it is made no sooner than its first use.
fn delay_images(dependencies: &Dependencies, moments: &mut PerNode<Moment>) {
    let mut first_use: PerNode<Option<Moment>> = dependencies.formulas.table(None);
    for &id in dependencies.order.iter().rev() {
        if dependencies.formulas.type_of(id) == Type::Image
            && phase_of(dependencies, id) == Phase::Compute
        {
            moments[id] = first_use[id].unwrap_or(moments[id]);
        }
        for operand in dependencies.operands(id) {
            let earliest = first_use[operand].map_or(moments[id], |other| other.min(moments[id]));
            first_use[operand] = Some(earliest);
        }
    }
}

/// A threshold whose number comes from another one takes one more pass over the model.
fn limit_passes(dependencies: &Dependencies, specification: &Specification) -> Result<()> {
    let mut passes = dependencies.formulas.table(0);
    for &id in &dependencies.order {
        let before = dependencies
            .operands(id)
            .map(|operand| passes[operand])
            .max();
        let takes_another = phase_of(dependencies, id) == Phase::Read
            && !dependencies
                .operands(id)
                .all(|number| dependencies.is_plain_number(number));
        passes[id] = before.unwrap_or(0) + u32::from(takes_another);
        if passes[id] > limits::THRESHOLD_DEPTH {
            let message = format!(
                "thresholds depend on volumes past the limit of {} deep",
                limits::THRESHOLD_DEPTH
            );
            return Err(specification.error_in(id, anyhow!(message)));
        }
    }
    Ok(())
}
