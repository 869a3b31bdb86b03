//! Whether two transition systems or two models are equivalent.

use super::{Check, Equivalence, Error, Explanation, Lts, Minimal, Model, texts_of};
use crate::diagnostic::Diagnostic;
use crate::engine::{Comparer, Side, Text, Verdict};
use crate::model::actions::Hidden;
use crate::monitor::Monitor;

/// What [`Lts::compare`], [`Model::compare`] and [`Minimal::compare`] give.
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
    /// What a command would have remarked on, such as a search for a formula that met its limit.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

impl Comparison {
    pub(super) fn new((verdict, diagnostics): (Verdict, Vec<Diagnostic>)) -> Self {
        Self {
            equivalent: verdict.equivalent,
            explanation: verdict.explanation.map(Explanation::of),
            point: verdict
                .witness
                .map(|witness| (witness.side, witness.point.into())),
            warnings: texts_of(&diagnostics),
            diagnostics,
        }
    }
}

/// `sides` gives the two things. `options` has the adjacency, if one is asked for.
pub(super) fn compare(
    options: &Check,
    equivalence: Option<Equivalence>,
    hidden: &[Hidden],
    sides: impl FnOnce(&Monitor) -> anyhow::Result<[Side; 2]>,
) -> Result<(Verdict, Vec<Diagnostic>), Error> {
    options.pose(|engine, case, monitor| {
        let comparer = Comparer {
            engine,
            names: ["`first`", "`second`"],
            case: &case,
            equivalence: equivalence.map(Equivalence::inner),
            hidden,
            needs_formula: false,
            monitor,
        };
        comparer.compare(sides(monitor)?)
    })
}

impl Model {
    /// Minimises both, and compares them as [`Minimal::compare`] does. An image without an adjacency
    /// of its own takes that of the other.
    ///
    /// ```
    /// let row = |values: &[u8]| copamin::Model::from_values(&[values.len(), 1], values);
    /// assert!(row(&[1, 2])?.compare(&row(&[1, 1, 2])?)?.equivalent);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn compare(&self, other: &Self) -> Result<Comparison, Error> {
        let sides = [self, other].map(|model| Side::Model(model.open.clone()));
        compare(&Check::new(Text::Absent), None, &[], |_| Ok(sides)).map(Comparison::new)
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
        let sides = |monitor: &Monitor| {
            Hidden::warn_of_unmet(&[&self.hidden[..], &other.hidden].concat(), monitor);
            Ok([self, other].map(|lts| Side::System(lts.system.clone())))
        };
        compare(&Check::new(Text::Absent), Some(equivalence), &[], sides).map(Comparison::new)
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
        let sides = [self, other].map(|minimal| Side::Minimal(minimal.model.clone()));
        compare(&Check::new(Text::Absent), None, &[], |_| Ok(sides)).map(Comparison::new)
    }
}
