//! A labelled transition system (LTS).

use std::ops::Range;

use super::{Label, Lists, State};

/// The silent label.
pub const TAU: Label = Label(0);

/// A transition, seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub label: Label,
    pub target: u32,
}

/// Keeps transitions in the order in which they were added. Files mostly list them by source, so
/// a source is stored once for each burst of transitions that share it.
#[derive(Clone, Debug)]
pub struct Lts {
    pub initial: State,
    pub states: u32,
    /// The first is `tau`.
    pub labels: Vec<String>,
    steps: Vec<Step>,
    /// A source, and the number of its first step.
    bursts: Vec<(u32, u32)>,
}

impl Lts {
    pub fn new(initial: State, states: u32) -> Self {
        Self { initial, states, labels: vec!["tau".to_owned()], steps: Vec::new(), bursts: Vec::new() }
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
        if self.bursts.last().is_none_or(|&(last, _)| last != source) {
            self.bursts.push((source, self.steps.len() as u32));
        }
        self.steps.push(Step { label, target });
    }

    /// Moves the transitions of `other` to the end, turning its label `i` into `labels[i]`.
    pub fn append(&mut self, other: &mut Self, labels: &[Label]) {
        let offset = self.steps.len() as u32;
        self.bursts.extend(other.bursts.drain(..).map(|(source, first)| (source, first + offset)));
        self.steps.extend(other.steps.drain(..).map(|step| Step { label: labels[step.label.index()], ..step }));
    }

    pub fn transition_count(&self) -> usize {
        self.steps.len()
    }

    fn burst_ranges(&self) -> impl Iterator<Item = (u32, Range<usize>)> + Clone {
        let ends = self.bursts.iter().skip(1).map(|&(_, first)| first as usize).chain([self.steps.len()]);
        self.bursts.iter().zip(ends).map(|(&(source, first), end)| (source, first as usize..end))
    }

    pub fn transitions(&self) -> impl Iterator<Item = (u32, Step)> + Clone {
        self.burst_ranges().flat_map(|(source, steps)| self.steps[steps].iter().map(move |&step| (source, step)))
    }

    /// The labels, and the steps of each state.
    pub fn into_steps(self) -> (Vec<String>, Lists<Step>) {
        if !self.bursts.is_sorted_by_key(|&(source, _)| source) {
            let steps = Lists::group(self.states as usize, self.transitions());
            return (self.labels, steps);
        }
        let mut starts = Vec::with_capacity(self.states as usize + 1);
        for &(source, first) in &self.bursts {
            starts.resize(source as usize + 1, first as usize);
        }
        starts.resize(self.states as usize + 1, self.steps.len());
        (self.labels, Lists::from_parts(starts, self.steps))
    }

    /// The inverse of [`Self::into_steps`].
    pub fn from_steps(initial: State, labels: Vec<String>, steps: Lists<Step>) -> Self {
        let (starts, steps) = steps.into_parts();
        let busy = starts.windows(2).zip(0..).filter(|(bounds, _)| bounds[0] < bounds[1]);
        let bursts = busy.map(|(bounds, source)| (source, bounds[0] as u32)).collect();
        Self { initial, states: starts.len() as u32 - 1, labels, steps, bursts }
    }
}
