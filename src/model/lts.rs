//! A labelled transition system (LTS).

use anyhow::{Result, ensure};

use super::{Label, Lists, State};
use crate::limits;

/// The silent label.
pub const TAU: Label = Label(0);

/// A transition, seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub label: Label,
    pub target: u32,
}

/// Transitions that follow each other and have the same source. It ends where the next starts.
#[derive(Clone, Copy, Debug)]
struct Burst {
    source: u32,
    first_step: u32,
}

/// Keeps transitions in the order in which they were added. Files mostly list them by source, so
/// a source is stored only once for each burst.
#[derive(Clone, Debug)]
pub struct Lts {
    pub initial: State,
    pub states: u32,
    /// The first is `tau`.
    pub labels: Vec<String>,
    steps: Vec<Step>,
    bursts: Vec<Burst>,
}

impl Lts {
    pub fn new(initial: State, states: u32) -> Self {
        Self {
            initial,
            states,
            labels: vec!["tau".to_owned()],
            steps: Vec::new(),
            bursts: Vec::new(),
        }
    }

    pub fn ensure_size(states: u64, transitions: u64) -> Result<()> {
        ensure!(
            states.max(transitions) <= limits::POINTS,
            "{states} states and {transitions} transitions are past the limit of {} each",
            limits::POINTS
        );
        ensure!(
            states <= 2 * transitions + limits::ISOLATED_STATES,
            "{states} states with {transitions} transitions are past the limit of {} states that no \
         transition names",
            limits::ISOLATED_STATES
        );
        Ok(())
    }

    pub fn add_label(&mut self, name: impl Into<String>) -> Label {
        self.labels.push(name.into());
        Label(self.labels.len() as u32 - 1)
    }

    pub fn name(&self, label: Label) -> &str {
        &self.labels[label.index()]
    }

    #[inline]
    pub fn add(&mut self, source: u32, label: Label, target: u32) {
        if self.bursts.last().is_none_or(|last| last.source != source) {
            let first_step = self.steps.len() as u32;
            self.bursts.push(Burst { source, first_step });
        }
        self.steps.push(Step { label, target });
    }

    pub fn reserve(&mut self, transitions: usize) {
        self.steps.reserve(transitions);
    }

    /// Moves the transitions of `other` to the end.
    pub fn append(&mut self, other: &mut Self) {
        let offset = self.steps.len() as u32;
        for mut burst in other.bursts.drain(..) {
            burst.first_step += offset;
            self.bursts.push(burst);
        }
        self.steps.append(&mut other.steps);
    }

    /// Drops its transitions, and keeps their room.
    pub fn clear(&mut self) {
        self.bursts.clear();
        self.steps.clear();
    }

    pub fn relabel(&mut self, new: impl Fn(Label) -> Label) {
        for step in &mut self.steps {
            step.label = new(step.label);
        }
    }

    pub fn renumber(&mut self, states: u32, new: impl Fn(u32) -> u32) {
        for burst in &mut self.bursts {
            burst.source = new(burst.source);
        }
        for step in &mut self.steps {
            step.target = new(step.target);
        }
        self.initial = State(new(self.initial.0));
        self.states = states;
    }

    pub fn transition_count(&self) -> usize {
        self.steps.len()
    }

    /// Each source with the steps that follow each other from it.
    pub fn bursts(&self) -> impl Iterator<Item = (u32, &[Step])> + Clone {
        let starts = self.bursts.iter().map(|burst| burst.first_step as usize);
        let ends = starts.skip(1).chain([self.steps.len()]);
        self.bursts
            .iter()
            .zip(ends)
            .map(|(burst, end)| (burst.source, &self.steps[burst.first_step as usize..end]))
    }

    pub fn transitions(&self) -> impl Iterator<Item = (u32, Step)> + Clone {
        self.bursts()
            .flat_map(|(source, steps)| steps.iter().map(move |&step| (source, step)))
    }

    /// The labels, and the steps of each state.
    pub fn into_steps(self) -> (Vec<String>, Lists<Step>) {
        if !self.bursts.is_sorted_by_key(|burst| burst.source) {
            let steps = Lists::group(self.states as usize, self.transitions());
            return (self.labels, steps);
        }
        let mut starts = Vec::with_capacity(self.states as usize + 1);
        for burst in &self.bursts {
            starts.resize(burst.source as usize + 1, burst.first_step as usize);
        }
        starts.resize(self.states as usize + 1, self.steps.len());
        (self.labels, Lists::from_parts(starts, self.steps))
    }

    /// The inverse of [`Self::into_steps`].
    pub fn from_steps(initial: State, labels: Vec<String>, steps: Lists<Step>) -> Self {
        let (starts, steps) = steps.into_parts();
        let busy = starts
            .windows(2)
            .zip(0..)
            .filter(|(bounds, _)| bounds[0] < bounds[1]);
        let bursts = busy
            .map(|(bounds, source)| Burst {
                source,
                first_step: bounds[0] as u32,
            })
            .collect();
        Self {
            initial,
            states: starts.len() as u32 - 1,
            labels,
            steps,
            bursts,
        }
    }
}
