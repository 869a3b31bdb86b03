//! The connected parts of a set, measured.

use anyhow::ensure;

use super::{Check, Error, texts_of};
use crate::check::measure_objects;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::bad_argument;
use crate::engine::Purpose;
use crate::language::formula::Type;
use crate::operators::objects::COLUMNS;

/// What [`Check::objects`] gives: the table that `save "objects.csv"` writes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Objects {
    /// Each column's name, and its number for each object. A later release may add columns.
    pub columns: Vec<(&'static str, Vec<f64>)>,
    /// What a command would have remarked on.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

impl Objects {
    /// The column of this name, such as `volume`, `x` or `mean`.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        let found = self.columns.iter().find(|(own, _)| *own == name);
        found.map(|(_, numbers)| &numbers[..])
    }
}

impl Check<'_> {
    /// Measures each connected part of a set: that of an expression, or a specification's only
    /// answer. The values are those of the first model.
    ///
    /// ```
    /// let row = copamin::Model::from_values(&[5, 1], &[2, 4, 0, 0, 9])?;
    /// let objects = copamin::Check::expression("i >. 0").load("i", &row).objects()?;
    /// assert_eq!(objects.column("mean"), Some(&[3.0, 9.0][..]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn objects(&self) -> Result<Objects, Error> {
        let mut check = self.clone();
        check.bindings.is_strict = true;
        let (rows, diagnostics) = check.ask(Purpose::AnswersAtPoints, |question| {
            let roots = question.specification.roots();
            let formulas = &question.specification.formulas;
            ensure!(
                matches!(roots[..], [root] if formulas.type_of(root) == Type::Set),
                bad_argument("objects are the parts of one set of points")
            );
            let values = question.evaluator().values(&roots)?;
            measure_objects(
                &question.subject,
                (formulas, roots[0]),
                values[0].set(),
                &question.monitor,
            )
        })?;
        let column = |place: usize| rows.iter().map(|row| row[place]).collect();
        Ok(Objects {
            columns: COLUMNS
                .into_iter()
                .zip((0..COLUMNS.len()).map(column))
                .collect(),
            warnings: texts_of(&diagnostics),
            diagnostics,
        })
    }
}
