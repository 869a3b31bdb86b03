//! Minimal models: five bisimilarities for transition systems, CoPa bisimilarity for images and
//! graphs. Classes are always numbered by their first point.

mod blocks;
mod closure;
mod equivalence;
mod lts;
mod merging;
mod recent;
mod reduction;
mod regions;
mod signatures;
mod sketch;
mod slices;
mod splitters;
mod tau_components;
#[cfg(test)]
mod tests;
mod weak;

pub use closure::{Classes, Quotient, minimise_graph, minimise_image};
pub use equivalence::Equivalence;
pub use lts::minimise_lts;
pub use merging::{Merger, Merges};
pub use reduction::Reduction;

use rustc_hash::FxHashSet;

use crate::model::{Step, TAU};
use blocks::Blocks;

/// What refinement needs of a transition system. Every `tau` step leads to a lower state.
trait System: Sync {
    fn states(&self) -> u32;
    fn transitions(&self) -> usize;
    fn steps(&self, state: u32) -> impl ExactSizeIterator<Item = Step>;
    /// The states with a step other than `tau` to this one.
    fn visible_sources(&self, state: u32) -> &[u32];
    fn silent_sources(&self, state: u32) -> &[u32];
}

/// How often signatures may visit each state and transition before the slower splitters take over.
const SIGNATURE_PASSES: u64 = 32;

/// Gives equal numbers to the states that are branching bisimilar and start with equal `keys`.
fn refine(system: &impl System, keys: Vec<u32>) -> Vec<u32> {
    refine_within(
        system,
        sketch::refine(system, keys),
        SIGNATURE_PASSES * (u64::from(system.states()) + system.transitions() as u64),
    )
}

/// Signatures are quick on nearly all input, but quadratic on some. Splitters are never quadratic.
fn refine_within(system: &impl System, keys: Vec<u32>, signature_work: u64) -> Vec<u32> {
    debug_assert!(
        (0..system.states()).all(|state| system
            .steps(state)
            .all(|step| step.label != TAU || step.target < state)),
        "every `tau` step leads to a lower state"
    );
    let mut blocks = Blocks::by_key(keys);
    if !signatures::refine(system, &mut blocks, signature_work) {
        splitters::refine(system, &mut blocks);
    }
    debug_assert!(is_stable(system, &blocks));
    blocks.into_numbers()
}

/// Whether each state without an inert step has every step of its block, up to blocks.
fn is_stable(system: &impl System, blocks: &Blocks) -> bool {
    (0..blocks.count()).all(|block| {
        let moves = |state: u32| {
            system
                .steps(state)
                .map(|step| (step.label, blocks.of(step.target)))
        };
        let members = blocks.members(block).iter().copied();
        let all: FxHashSet<_> = members
            .clone()
            .flat_map(moves)
            .filter(|&step| step != (TAU, block))
            .collect();
        members
            .map(|state| moves(state).collect::<FxHashSet<_>>())
            .all(|own| own.contains(&(TAU, block)) || own == all)
    })
}
