//! Many questions about the same models.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Adjacency, Check, Error, Model, Outcome, Unit};
use crate::engine::{Bindings, Engine, Operand};
use crate::model::Spacing;

const DEFAULT_MEMORY: usize = 1 << 30;

/// Opens its models once, and answers any number of specifications and expressions about them.
///
/// It keeps values by their formula, so a second question costs only what changed. A file that has
/// changed on disk is read again. Answers and warnings are always those that a [`Check`] would
/// give.
///
/// ```
/// let scan = copamin::Model::from_values(&[5, 1], &[0, 4, 9, 4, 0])?;
/// let checker = copamin::Checker::new().load("i", &scan);
/// assert_eq!(checker.evaluate("grow(i >. 8, i >. 3)")?.answers[0].count(), Some(3));
/// assert_eq!(checker.evaluate("grow(i >. 8, i >. 5)")?.answers[0].count(), Some(1));
/// # Ok::<(), copamin::Error>(())
/// ```
#[must_use]
pub struct Checker {
    pub(super) engine: Arc<Engine>,
    pub(super) bindings: Bindings,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Checker {
    /// One without models of its own, which keeps up to 1 GiB.
    pub fn new() -> Self {
        Self::with_memory(DEFAULT_MEMORY)
    }

    /// One that keeps about so many bytes between questions, besides the models of the last one.
    /// What was used longest ago goes first.
    ///
    /// ```
    /// assert_eq!(copamin::Checker::with_memory(0).evaluate("1 .+. 1")?.answers[0].printed(), Some("2"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn with_memory(bytes: usize) -> Self {
        Self {
            engine: Engine::remembering(bytes).into(),
            bindings: Bindings::default(),
        }
    }

    /// One for a single question, which caches no values.
    pub(super) fn forgetful() -> Self {
        Self {
            engine: Engine::forgetful().into(),
            bindings: Bindings::default(),
        }
    }

    /// As [`Check::model`], for every question.
    pub fn model(mut self, model: &Model) -> Self {
        self.bindings.bind_first(Operand::Model(model.open.clone()));
        self
    }

    /// As [`Check::model_file`], for every question.
    pub fn model_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.bindings.bind_first(Operand::File(path.into()));
        self
    }

    /// As [`Check::load`], for every question. A specification need not have this `load`; but if it
    /// then reads a file of its own, a warning says that this model is not used.
    pub fn load(mut self, name: &str, model: &Model) -> Self {
        self.bindings.bind(name, Operand::Model(model.open.clone()));
        self
    }

    /// The same with a file.
    pub fn load_file(mut self, name: &str, path: impl Into<PathBuf>) -> Self {
        self.bindings.bind(name, Operand::File(path.into()));
        self
    }

    /// As [`Check::number`], for every question.
    pub fn number(mut self, name: &str, number: f64) -> Self {
        self.bindings.bind(name, Operand::Number(number));
        self
    }

    /// As [`Check::adjacency`], for every question.
    pub fn adjacency(mut self, adjacency: Adjacency) -> Self {
        self.bindings.adjacency = Some(adjacency.inner());
        self
    }

    /// As [`Check::spacing`], for every question.
    pub fn spacing(mut self, spacing: &[f64]) -> Self {
        self.bindings.spacing = Some(Spacing::Given(spacing.to_vec()));
        self
    }

    /// As [`Check::unit`], for every question.
    pub fn unit(mut self, unit: Unit) -> Self {
        self.bindings.spacing = Some(unit.inner());
        self
    }

    /// Answers each `save` and `print` in the text of a specification.
    ///
    /// ```
    /// let checker = copamin::Checker::new().model_file("examples/maze.png");
    /// assert_eq!(checker.check(r#"print "all" volume(tt)"#)?.answers[0].printed(), Some("16384"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn check(&self, specification: &str) -> Result<Outcome, Error> {
        self.run(&Check::specification(specification))
    }

    /// The same for a specification in a file, which is read anew each time.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Outcome, Error> {
        self.run(&Check::file(path.as_ref()))
    }

    /// Answers one expression of any type.
    pub fn evaluate(&self, expression: &str) -> Result<Outcome, Error> {
        self.run(&Check::expression(expression))
    }

    /// Answers any question. What that gives for a name takes the place of what the checker has.
    ///
    /// ```
    /// let checker = copamin::Checker::new().number("r", 2.0);
    /// let square = copamin::Check::expression("r .*. r");
    /// assert_eq!(checker.run(&square)?.answers[0].printed(), Some("4"));
    /// assert_eq!(checker.run(&square.number("r", 3.0))?.answers[0].printed(), Some("9"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn run(&self, check: &Check) -> Result<Outcome, Error> {
        check.clone().by(self).run()
    }

    /// The files that the models of a question come from.
    ///
    /// ```
    /// let files = copamin::Checker::new().files(&copamin::Check::file("examples/maze.imgql"))?;
    /// assert_eq!(files, [std::path::Path::new("examples/maze.png")]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn files(&self, check: &Check) -> Result<Vec<PathBuf>, Error> {
        let (files, _) = check.clone().by(self).pose(|_, case, _| case.files())?;
        Ok(files)
    }
}
