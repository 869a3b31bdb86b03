//! A specification or an expression, with the models that it is about.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::{
    Adjacency, Answer, Checker, Error, Minimal, Model, Outcome, Unit, texts_of, with_warnings,
};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::bad_argument;
use crate::engine::{Atoms, Bindings, Case, Engine, Operand, Purpose, Question, Text};
use crate::model::Spacing;
use crate::monitor::Monitor;

/// A question, put together step by step. Running it writes and prints nothing.
///
/// ```
/// use copamin::{Check, Model, Value};
///
/// let mask = Model::from_values(&[5, 1], &[true, false, false, true, false])?;
/// let scan = Model::from_values(&[5, 1], &[0.0, 0.0, 0.0, 0.0, 2.5])?;
/// let outcome = Check::expression("touch(a, i >. 1)").load("a", &mask).load("i", &scan).run()?;
/// assert_eq!(outcome.answers[0].value(), Value::Mask(&[false, false, false, true, false]));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Check<'a> {
    text: Text<'a>,
    pub(super) bindings: Bindings,
    pub(super) stop: Arc<AtomicBool>,
    has_one_model: bool,
    /// The checker that answers it. Without one, each run opens the files anew.
    checker: Option<&'a Checker>,
}

impl<'a> Check<'a> {
    pub(super) fn new(text: Text<'a>) -> Self {
        Self {
            text,
            bindings: Bindings::default(),
            stop: Arc::default(),
            has_one_model: false,
            checker: None,
        }
    }

    /// The text of a specification. Each `load` that is not replaced reads its file.
    ///
    /// ```
    /// let text = r#"load maze = "examples/maze.png"  save "exit" ap("c00FF00")"#;
    /// assert!(copamin::Check::specification(text).run()?.answers[0].count() > Some(0));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn specification(text: &'a str) -> Self {
        Self::new(Text::Specification(text))
    }

    /// A specification in a file. What it names is also looked for beside it.
    ///
    /// ```
    /// let outcome = copamin::Check::file("examples/maze.imgql").run()?;
    /// assert!(outcome.answers.iter().any(|answer| answer.name() == "paths.png"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn file(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self::new(Text::File(path.as_ref()))
    }

    /// One expression of any type.
    ///
    /// ```
    /// assert_eq!(copamin::Check::expression("2 .*. 21").run()?.answers[0].printed(), Some("42"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn expression(text: &'a str) -> Self {
        Self::new(Text::Expression(text))
    }

    /// Replaces the first `load`, which may then be left out. An expression calls it `model`.
    ///
    /// ```
    /// let graph = copamin::Model::from_arcs([["r"], ["b"]], [(0, 1)])?;
    /// assert_eq!(copamin::Check::expression(r#"N ap("r")"#).model(&graph).run()?.answers[0].count(), Some(2));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn model(mut self, model: &'a Model) -> Self {
        self.bindings.bind_first(Operand::Model(model.open.clone()));
        self
    }

    /// The same with a file, which is read when the check runs.
    ///
    /// ```
    /// let check = copamin::Check::expression("volume(tt)").model_file("examples/maze.png");
    /// assert_eq!(check.run()?.answers[0].printed(), Some("16384"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn model_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.bindings.bind_first(Operand::File(path.into()));
        self
    }

    /// Replaces the `load` of this name. In an expression it defines the name: as a set for a slice
    /// of `bool`, as a number image for a grey image, and else as a model.
    ///
    /// ```
    /// let scan = copamin::Model::from_values(&[2, 1], &[3, 8])?;
    /// let check = copamin::Check::specification(r#"load t1 = "t1.nii"  print "top" max(intensity(t1))"#);
    /// assert_eq!(check.load("t1", &scan).run()?.answers[0].printed(), Some("8"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn load(mut self, name: &'a str, model: &'a Model) -> Self {
        self.bindings.bind(name, Operand::Model(model.open.clone()));
        self
    }

    /// The same with a file, which is read when the check runs.
    ///
    /// ```
    /// let check = copamin::Check::expression("max(red(maze))").load_file("maze", "examples/maze.png");
    /// assert_eq!(check.run()?.answers[0].printed(), Some("255"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn load_file(mut self, name: &'a str, path: impl Into<PathBuf>) -> Self {
        self.bindings.bind(name, Operand::File(path.into()));
        self
    }

    /// Defines a name as a number, in place of any `let` that does so. A question that neither
    /// defines nor uses it gets a warning.
    ///
    /// ```
    /// assert_eq!(copamin::Check::expression("r .*. r").number("r", 3.0).run()?.answers[0].printed(), Some("9"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn number(mut self, name: &'a str, number: f64) -> Self {
        self.bindings.bind(name, Operand::Number(number));
        self
    }

    /// Sets which pixels are neighbours, in place of what the first model says.
    ///
    /// ```
    /// let dot = copamin::Model::from_values(&[2, 2], &[true, false, false, false])?;
    /// let check = copamin::Check::expression("N a").load("a", &dot).adjacency(copamin::Adjacency::Face);
    /// assert_eq!(check.run()?.answers[0].count(), Some(3));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn adjacency(mut self, adjacency: Adjacency) -> Self {
        self.bindings.adjacency = Some(adjacency.inner());
        self
    }

    /// Sets the distance between neighbours in every image, in place of what those say: one number
    /// for all axes, or one each for x, y and, in a volume, z.
    ///
    /// ```
    /// let dot = copamin::Model::from_values(&[2, 1], &[true, false])?;
    /// let check = copamin::Check::expression("max(pdt(a))").load("a", &dot).spacing(&[0.5]);
    /// assert_eq!(check.run()?.answers[0].printed(), Some("0.5"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn spacing(mut self, spacing: &[f64]) -> Self {
        self.bindings.spacing = Some(Spacing::Given(spacing.to_vec()));
        self
    }

    /// Sets the unit of distances, by the spacing that the first image states. It takes the place
    /// of any [`spacing`](Self::spacing).
    pub fn unit(mut self, unit: Unit) -> Self {
        self.bindings.spacing = Some(unit.inner());
        self
    }

    /// Once another thread sets the flag, the check fails before its next operator.
    ///
    /// ```
    /// let stop = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(true));
    /// let error = copamin::Check::expression("1").stop_when(stop).run().err().unwrap();
    /// assert_eq!(error.kind(), copamin::ErrorKind::Stopped);
    /// ```
    pub fn stop_when(self, stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..self }
    }

    /// Has a checker answer it, with its files, its memory and what it has for the names.
    pub(super) fn by(mut self, checker: &'a Checker) -> Self {
        self.checker = Some(checker);
        self
    }

    pub(super) fn with_one_model(self) -> Self {
        Self {
            has_one_model: true,
            ..self
        }
    }

    /// The name and the file of each `load` in a specification. No model is opened.
    ///
    /// ```
    /// let loads = copamin::Check::specification(r#"load t1 = "t1.nii""#).loads()?;
    /// assert_eq!(loads, [("t1".to_owned(), "t1.nii".into())]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn loads(&self) -> Result<Vec<(String, PathBuf)>, Error> {
        let (loads, _) = self.pose(|_, case, _| {
            case.specification
                .faults()
                .finish_with(Ok(case.specification.loads.clone()))
        })?;
        Ok(Vec::from_iter(
            loads.into_iter().map(|load| (load.name, load.path)),
        ))
    }

    /// Answers the question.
    ///
    /// ```
    /// let outcome = copamin::Check::specification(r#"print "a" 1  print "b" 2"#).run()?;
    /// assert_eq!(outcome.answers.len(), 2);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn run(&self) -> Result<Outcome, Error> {
        let ((answers, size), diagnostics) = self.ask(Purpose::Answers, |question| {
            let (specification, points) = (question.specification, question.subject.points());
            let values = question.evaluator().values(&specification.roots())?;
            let named = specification.commands.iter().zip(values);
            let answers = named.map(|(command, value)| Answer::new(&command.name, value, points));
            Ok((answers.collect(), question.size.clone()))
        })?;
        Ok(Outcome {
            answers,
            size,
            warnings: texts_of(&diagnostics),
            diagnostics,
        })
    }

    /// The minimal model whose atoms are the tests that the question makes, and no others.
    ///
    /// ```
    /// let ramp = copamin::Model::from_values(&[4, 1], &[1, 2, 3, 4])?;
    /// assert_eq!(copamin::Check::expression("i >. 2").load("i", &ramp).minimise()?.labels(), [0, 0, 1, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn minimise(&self) -> Result<Minimal, Error> {
        let minimal = self.ask(Purpose::Atoms, |question| question.minimise(Atoms::OfCase));
        minimal.map(Minimal::new)
    }

    /// Runs `work` on the question as a case for the engine. Also gives the warnings.
    pub(super) fn pose<T>(
        &self,
        work: impl FnOnce(&Engine, Case, &Monitor) -> Result<T>,
    ) -> Result<(T, Vec<Diagnostic>), Error> {
        let forgetful = Checker::forgetful();
        let Checker {
            engine,
            bindings: standing,
        } = self.checker.unwrap_or(&forgetful);
        let bindings = match self.text {
            Text::Expression(_) => self.bindings.over_in_expression(standing),
            _ => self.bindings.over(standing),
        };
        with_warnings(self.stop.clone(), |monitor| {
            work(engine, engine.pose(self.text, bindings, monitor)?, monitor)
        })
    }

    /// The same once it is bound to its models.
    pub(super) fn ask<T>(
        &self,
        purpose: Purpose,
        work: impl FnOnce(&Question) -> Result<T>,
    ) -> Result<(T, Vec<Diagnostic>), Error> {
        self.pose(|engine, case, monitor| {
            if self.has_one_model && case.specification.loads.len() > 1 {
                let refusal = bad_argument("the specification loads more than one model");
                return case.specification.faults().finish().and(Err(refusal));
            }
            work(&engine.ask(&case, purpose, monitor)?)
        })
    }
}
