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
    drop(saturated);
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
    let mut after_taus = BoundedSets::new(most_steps);
    for state in 0..system.states() {
        for step in system.steps(state).filter(|step| step.label == TAU) {
            after_taus.add_earlier(step.target)?;
        }
        after_taus.add([state])?;
        after_taus.end_set()?;
    }

    let mut saturated = BoundedSets::new(most_steps);
    for state in 0..system.states() {
        for Step { label, target } in system.steps(state) {
            if label == TAU {
                saturated.add_earlier(target)?;
            } else {
                let ends = after_taus.sets[target].iter();
                saturated.add(ends.map(|&target| Step { label, target }))?;
            }
        }
        saturated.add([Step {
            label: silence,
            target: state,
        }])?;
        saturated.end_set()?;
    }
    Ok(saturated.sets)
}

/// Sorted sets with a limit on all their items together. One state alone may gather many times the
/// limit, or the same items many times, so the set that is open is tidied as it grows.
struct BoundedSets<T> {
    sets: Lists<T>,
    open: Vec<T>,
    /// The length of the open set when it was last without repeats.
    tidy_length: usize,
    most_items: usize,
}

impl<T: Copy + Default + Ord> BoundedSets<T> {
    /// So many items may be added to the open set at the least, before it is tidied.
    const SLACK: usize = if cfg!(test) { 2 } else { 1 << 22 };

    fn new(most_items: usize) -> Self {
        Self {
            sets: Lists::default(),
            open: Vec::new(),
            tidy_length: 0,
            most_items,
        }
    }

    fn add(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        self.open.extend(items);
        if self.open.len() > self.tidy_length + self.tidy_length / 4 + Self::SLACK {
            self.tidy()?;
        }
        Ok(())
    }

    fn add_earlier(&mut self, set: u32) -> Result<()> {
        self.open.extend_from_slice(&self.sets[set]);
        self.add([])
    }

    fn end_set(&mut self) -> Result<()> {
        self.tidy()?;
        self.sets.push(self.open.drain(..));
        self.open.shrink_to(Self::SLACK);
        self.tidy_length = 0;
        Ok(())
    }

    fn tidy(&mut self) -> Result<()> {
        // The stable sort merges lists that are in order already.
        self.open.sort();
        self.open.dedup();
        self.tidy_length = self.open.len();
        ensure!(
            self.sets.item_count() + self.open.len() <= self.most_items,
            "weak bisimilarity needs more than the limit of {} saturated transitions; \
             branching-bisim has no such limit",
            self.most_items
        );
        Ok(())
    }
}

/// Drops each step for which a longer path can stand. What is left is the same for all equivalent
/// systems. `paths` are the saturated steps.
fn without_shortcuts(steps: &Lists<Step>, paths: &Lists<Step>, silence: Label) -> Lists<Step> {
    let mut kept = Lists::default();
    for own in steps.iter() {
        let mut needed = FxHashSet::from_iter(own.iter().copied());
        for first in own {
            let rest = &paths[first.target];
            // `silence` is the last label.
            let (visible, silent) =
                rest.split_at(rest.partition_point(|step| step.label < silence));
            for &Step { target, .. } in silent.iter().filter(|step| step.target != first.target) {
                needed.remove(&Step { target, ..*first });
            }
            for step in visible.iter().filter(|_| first.label == TAU) {
                needed.remove(step);
            }
        }
        kept.push(own.iter().copied().filter(|step| needed.contains(step)));
    }
    kept
}
