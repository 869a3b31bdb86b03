//! Weak bisimilarity, which is strong bisimilarity once a system is *saturated*: each path of `tau`
//! steps with at most one visible step has become a step of its own.
//!
//! Cost: saturation can square the size, so it starts from the branching quotient.

use anyhow::{Result, ensure};
use rustc_hash::FxHashSet;

use super::lts::Contracted;
use super::{System, refine};
use crate::model::{Label, Lists, Lts, Partition, State, Step, TAU};

/// `lts` is minimal for branching bisimilarity. It has a `tau` self-loop only where divergence is
/// to be preserved, and that counts as a visible step, as in mCRL2.
pub fn minimise(lts: Lts, most_steps: usize) -> Result<(Lts, Partition)> {
    let initial = lts.initial;
    let [divergence, silence] = [0, 1].map(|extra| Label(lts.labels.len() as u32 + extra));
    let (labels, steps) = lts.into_steps();
    let (system, place_of) = Contracted::new(steps, Some(divergence));
    let saturated = saturate(&system, silence, most_steps)?;
    // It has no `tau` step, so each state keeps its number.
    let (saturated, _) = Contracted::new(saturated, None);
    let block_of = refine(&saturated, vec![0; place_of.len()]);

    let block = |&place: &u32| block_of[place as usize];
    let classes = Partition::by_key(place_of.iter().map(block).collect());
    let mut class_at = vec![0; place_of.len()];
    for (&place, class) in place_of.iter().zip(classes.classes()) {
        class_at[place as usize] = class.0;
    }
    let to_class = |step: Step| Step {
        target: class_at[step.target as usize],
        ..step
    };
    let mut paths = Lists::default();
    for &first in classes.firsts() {
        paths.push(saturated.steps(place_of[first as usize]).map(to_class));
    }
    let mut between_classes = Vec::new();
    for (&class, place) in class_at.iter().zip(0..) {
        let steps = system.steps(place).map(to_class);
        let not_inert = steps.filter(|step| step.label != TAU || step.target != class);
        between_classes.extend(not_inert.map(|step| (class, step)));
    }
    let steps = Lists::group(classes.class_count(), between_classes.iter().copied()).into_sets();

    let steps = without_shortcuts(&steps, &paths.into_sets(), silence);
    let mut minimal = Lts::from_steps(State(classes.class_of(initial.0).0), labels, steps);
    minimal.relabel(|label| if label == divergence { TAU } else { label });
    Ok((minimal, classes))
}

/// A path of `tau` steps alone, even an empty one, gets the label `silence`.
fn saturate(system: &Contracted, silence: Label, most_steps: usize) -> Result<Lists<Step>> {
    let ensure_fits = |steps: usize| {
        ensure!(
            steps <= most_steps,
            "weak bisimilarity needs more than the limit of {most_steps} saturated transitions; \
             branching-bisim has no such limit"
        );
        Ok(())
    };
    let mut after_taus = Lists::default();
    let mut reached = Vec::new();
    for state in 0..system.states() {
        reached.push(state);
        for step in system.steps(state).filter(|step| step.label == TAU) {
            reached.extend_from_slice(&after_taus[step.target]);
        }
        // The stable sort merges lists that are in order already.
        reached.sort();
        reached.dedup();
        after_taus.push(reached.drain(..));
        ensure_fits(after_taus.item_count())?;
    }

    let mut saturated = Lists::default();
    let mut own = Vec::new();
    for state in 0..system.states() {
        for Step { label, target } in system.steps(state) {
            if label == TAU {
                own.extend_from_slice(&saturated[target]);
            } else {
                own.extend(
                    after_taus[target]
                        .iter()
                        .map(|&target| Step { label, target }),
                );
            }
        }
        own.push(Step {
            label: silence,
            target: state,
        });
        own.sort();
        own.dedup();
        saturated.push(own.drain(..));
        ensure_fits(saturated.item_count())?;
    }
    Ok(saturated)
}

/// Drops each step for which a longer path can stand. What is left is the same for all equivalent
/// systems. `paths` are the saturated steps.
fn without_shortcuts(steps: &Lists<Step>, paths: &Lists<Step>, silence: Label) -> Lists<Step> {
    let mut kept = Lists::default();
    for own in steps.iter() {
        let mut longer = FxHashSet::default();
        for first in own {
            let rest = &paths[first.target];
            // `silence` is the last label.
            let (visible, silent) =
                rest.split_at(rest.partition_point(|step| step.label < silence));
            let further = silent.iter().filter(|step| step.target != first.target);
            longer.extend(further.map(|step| (first.label, step.target)));
            if first.label == TAU {
                longer.extend(visible.iter().map(|step| (step.label, step.target)));
            }
        }
        let is_needed = |step: &Step| !longer.contains(&(step.label, step.target));
        kept.push(own.iter().copied().filter(is_needed));
    }
    kept
}
