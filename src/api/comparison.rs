//! Whether two transition systems or two models are equivalent.

use super::{Equivalence, Error, Explanation, Lts, Minimal};
use crate::check::compare::{SystemVerdict, compare_models, compare_systems};

/// What [`Lts::compare`] and [`Minimal::compare`] give.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the two are equivalent. If so, the other fields are empty.
    pub equivalent: bool,
    /// A formula that tells them apart. That of two systems is in mCRL2's language, has no `lets`,
    /// and holds in the first. That of two models holds at `point`, and nowhere in the other model.
    pub explanation: Option<Explanation>,
    /// For models: which one has a point without an equivalent, as 0 or 1, and that point.
    pub point: Option<(usize, u64)>,
    /// Says so if the search for a formula met its limit.
    pub warnings: Vec<String>,
}

impl Comparison {
    fn equivalent() -> Self {
        Self {
            equivalent: true,
            ..Self::default()
        }
    }

    fn explained(explanation: anyhow::Result<Explanation>) -> Self {
        let warning = explanation
            .as_ref()
            .err()
            .map(|error| format!("no formula: {error:#}"));
        Self {
            warnings: Vec::from_iter(warning),
            explanation: explanation.ok(),
            ..Self::default()
        }
    }
}

impl Lts {
    /// Compares the initial states, as mCRL2's `ltscompare` does. Strong and branching bisimilarity
    /// come with a formula.
    ///
    /// ```
    /// use copamin::{Equivalence, Lts};
    ///
    /// let slow = Lts::new(0, 3, [(0, "tau", 1), (1, "tea", 2)])?;
    /// let quick = Lts::new(0, 2, [(0, "tea", 1)])?;
    /// assert!(slow.compare(&quick, Equivalence::Branching)?.equivalent);
    /// let why = slow.compare(&quick, Equivalence::Strong)?.explanation.unwrap();
    /// assert_eq!(why.formula, "<tau>true");
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn compare(&self, other: &Self, equivalence: Equivalence) -> Result<Comparison, Error> {
        let verdict = compare_systems(
            self.system.clone(),
            other.system.clone(),
            equivalence.inner(),
        );
        Ok(match verdict.map_err(Error::new)? {
            SystemVerdict::Equivalent => Comparison::equivalent(),
            SystemVerdict::Different => Comparison::default(),
            SystemVerdict::DifferentBy(found) => {
                Comparison::explained(found.map(|spelt| Explanation {
                    lets: String::new(),
                    formula: spelt.text,
                }))
            }
        })
    }
}

impl Minimal {
    /// Two models are equivalent if each point of one has an equivalent point in the other.
    ///
    /// ```
    /// let row = |values: &[u8]| copamin::Model::from_values(&[values.len(), 1], values)?.minimise();
    /// assert!(row(&[1, 2])?.compare(&row(&[1, 1, 2, 2, 1])?)?.equivalent);
    /// assert_eq!(row(&[1, 2])?.compare(&row(&[1, 2, 3])?)?.point, Some((1, 2)));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn compare(&self, other: &Self) -> Result<Comparison, Error> {
        let unmatched = compare_models([&self.model.quotient, &other.model.quotient]);
        let Some(unmatched) = unmatched.map_err(Error::argument)? else {
            return Ok(Comparison::equivalent());
        };
        Ok(Comparison {
            point: Some((unmatched.side, unmatched.point.into())),
            ..Comparison::explained(unmatched.explanation.map(|found| Explanation {
                lets: found.lets,
                formula: found.formula,
            }))
        })
    }
}
