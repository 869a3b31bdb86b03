//! One print of a sweep, as a number for each setting. NaN stands for a setting that gave none.

use anyhow::{Context, Result, ensure};

use super::Trial;
use crate::language::Specification;
use crate::language::formula::Type;

/// What makes a setting the best.
pub struct Goal {
    pub print: String,
    pub is_least: bool,
}

impl Goal {
    /// The first wins a tie.
    pub(super) fn best(&self, scores: &[f64]) -> Option<usize> {
        let beats = |one: f64, other: f64| {
            if self.is_least {
                one < other
            } else {
                one > other
            }
        };
        let candidates = (0..scores.len()).filter(|&number| !scores[number].is_nan());
        candidates.reduce(|best, next| {
            if beats(scores[next], scores[best]) {
                next
            } else {
                best
            }
        })
    }
}

pub struct Measure {
    pub name: String,
    /// Among the prints.
    place: usize,
}

impl Measure {
    pub fn of(specification: &Specification, name: &str) -> Result<Self> {
        let file = &specification.name;
        let mut named = specification
            .prints()
            .enumerate()
            .filter(|(_, print)| print.name == name);
        let (place, print) = named.next().with_context(|| {
            let names = Vec::from_iter(
                specification
                    .prints()
                    .map(|print| format!("{:?}", print.name)),
            );
            format!(
                "{file}: there is no `print {name:?}`; it prints {}",
                names.join(", ")
            )
        })?;
        ensure!(
            named.next().is_none(),
            "{file}: two prints are called {name:?}"
        );
        ensure!(
            specification.formulas.type_of(print.formula) != Type::Text,
            "{file}: the print {name:?} is a string, and no number"
        );
        Ok(Self {
            name: name.to_owned(),
            place,
        })
    }

    /// Empty if the whole case failed.
    pub(super) fn along(&self, trial: &Trial) -> Vec<f64> {
        let outcomes = trial.settings().iter();
        outcomes
            .map(|outcome| {
                outcome
                    .as_ref()
                    .map_or(f64::NAN, |values| values[self.place].number())
            })
            .collect()
    }

    /// Over the cases that did not fail as a whole. A setting has a mean only if it has a number in
    /// each of those, since otherwise failing on a hard case would raise it.
    pub(super) fn means(&self, trials: &[Trial]) -> Vec<f64> {
        let sound = trials.iter().filter(|trial| trial.outcomes.is_ok());
        let scores: Vec<Vec<f64>> = sound.map(|trial| self.along(trial)).collect();
        let mean =
            |number: usize| scores.iter().map(|own| own[number]).sum::<f64>() / scores.len() as f64;
        (0..scores.first().map_or(0, Vec::len)).map(mean).collect()
    }
}
