//! A transition system that has been made smaller, with what became of each original state.

use anyhow::Result;

use super::{Equivalence, minimise_lts, weak};
use crate::limits;
use crate::model::{BitSet, Class, Lists, Lts, NONE, State, Step};

pub struct Reduction {
    pub lts: Lts,
    /// For each original state, its state in `lts`, or `NONE` if it was dropped. `None` if nothing
    /// changed.
    image_of: Option<Vec<u32>>,
}

impl Reduction {
    pub fn of(lts: Lts) -> Self {
        Self {
            lts,
            image_of: None,
        }
    }

    pub(super) fn mapped(lts: Lts, image_of: Vec<u32>) -> Self {
        Self {
            lts,
            image_of: Some(image_of),
        }
    }

    pub fn original_states(&self) -> u32 {
        self.image_of
            .as_ref()
            .map_or(self.lts.states, |images| images.len() as u32)
    }

    /// It is `NONE` for a state that was dropped.
    pub fn class_of(&self, state: u32) -> Class {
        Class(
            self.image_of
                .as_ref()
                .map_or(state, |images| images[state as usize]),
        )
    }

    /// For each original state in turn, unless it was dropped.
    pub fn classes(&self) -> impl Iterator<Item = Option<Class>> {
        (0..self.original_states())
            .map(move |state| Some(self.class_of(state)).filter(|&class| class != Class(NONE)))
    }

    /// `step` gives a smaller system, and what becomes of each of the present states.
    pub fn then<Fault>(
        self,
        step: impl FnOnce(Lts) -> Result<(Lts, Vec<Class>), Fault>,
    ) -> Result<Self, Fault> {
        let (lts, classes) = step(self.lts)?;
        let image_of = match self.image_of {
            Some(earlier) => earlier
                .into_iter()
                .map(|image| classes.get(image as usize).map_or(NONE, |class| class.0))
                .collect(),
            None => classes.into_iter().map(|class| class.0).collect(),
        };
        Ok(Self::mapped(lts, image_of))
    }

    fn after(self, step: impl FnOnce(Lts) -> (Lts, Vec<Class>)) -> Self {
        let Ok(next) = self.then(|lts| Ok::<_, std::convert::Infallible>(step(lts)));
        next
    }

    /// It fails only where a weak equivalence passes the limit of its saturation.
    pub fn minimised(self, equivalence: Equivalence) -> Result<Self> {
        self.minimised_within(equivalence, limits::SATURATED_STEPS)
    }

    pub fn minimised_within(
        self,
        equivalence: Equivalence,
        saturated_steps: usize,
    ) -> Result<Self> {
        let reduced = self.after(|lts| {
            let (minimal, classes) = minimise_lts(lts, equivalence);
            (minimal, classes.into_classes())
        });
        if !equivalence.is_weak() {
            return Ok(reduced);
        }
        reduced.then(|lts| {
            let (minimal, classes) = weak::minimise(lts, saturated_steps)?;
            Ok((minimal, classes.into_classes()))
        })
    }

    /// Without the states that the initial one cannot reach. The others keep their order.
    pub fn reachable(self) -> Self {
        self.after(|lts| {
            let (initial, (labels, steps)) = (lts.initial, lts.into_steps());
            let (mut reached, mut pending) =
                (BitSet::of(steps.len(), [initial.0]), vec![initial.0]);
            let mut done = 0;
            while let Some(&state) = pending.get(done) {
                done += 1;
                for &Step { target, .. } in &steps[state] {
                    if !reached.contains(target) {
                        reached.insert(target);
                        pending.push(target);
                    }
                }
            }
            let mut numbers = vec![Class(NONE); steps.len()];
            reached
                .members()
                .zip(0..)
                .for_each(|(state, number)| numbers[state as usize] = Class(number));
            if pending.len() == steps.len() {
                return (Lts::from_steps(initial, labels, steps), numbers);
            }
            let mut kept = Lists::default();
            for state in reached.members() {
                kept.push(steps[state].iter().map(|&step| Step {
                    target: numbers[step.target as usize].0,
                    ..step
                }));
            }
            (
                Lts::from_steps(State(numbers[initial.index()].0), labels, kept),
                numbers,
            )
        })
    }
}
