//! A specification or an expression, with the models that it is about.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};

use super::model::size_of_subject;
use super::{Adjacency, Answer, Error, Listener, Minimal, Model, Outcome};
use crate::check::{Evaluator, Labeller, Preservation, Subject};
use crate::formats::{ModelFile, specification};
use crate::language::{Given, Script, Specification, is_name};
use crate::model::Graph;
use crate::monitor::Monitor;
use crate::place::bad_argument;

#[derive(Clone, Copy)]
enum Source<'a> {
    Specification(&'a str),
    Expression(&'a str),
    File(&'a Path),
}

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
    source: Source<'a>,
    first: Option<&'a Model>,
    named: Vec<(&'a str, &'a Model)>,
    numbers: Vec<(&'a str, f64)>,
    adjacency: Option<Adjacency>,
    stop: Arc<AtomicBool>,
    has_one_model: bool,
}

impl<'a> Check<'a> {
    fn new(source: Source<'a>) -> Self {
        let (named, numbers, stop) = Default::default();
        Self {
            source,
            first: None,
            named,
            numbers,
            adjacency: None,
            stop,
            has_one_model: false,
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
        Self::new(Source::Specification(text))
    }

    /// A specification in a file. What it names is also looked for beside it.
    ///
    /// ```
    /// let outcome = copamin::Check::file("examples/maze.imgql").run()?;
    /// assert!(outcome.answers.iter().any(|answer| answer.name() == "paths.png"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn file(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self::new(Source::File(path.as_ref()))
    }

    /// One expression of any type.
    ///
    /// ```
    /// assert_eq!(copamin::Check::expression("2 .*. 21").run()?.answers[0].printed(), Some("42"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn expression(text: &'a str) -> Self {
        Self::new(Source::Expression(text))
    }

    /// Replaces the first `load`, which may then be left out. An expression calls it `model`.
    ///
    /// ```
    /// let graph = copamin::Model::from_arcs([["r"], ["b"]], [(0, 1)])?;
    /// assert_eq!(copamin::Check::expression(r#"N ap("r")"#).model(&graph).run()?.answers[0].count(), Some(2));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn model(self, model: &'a Model) -> Self {
        Self {
            first: Some(model),
            ..self
        }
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
        self.named.push((name, model));
        self
    }

    /// Defines a name that the text does not define itself.
    ///
    /// ```
    /// assert_eq!(copamin::Check::expression("r .*. r").number("r", 3.0).run()?.answers[0].printed(), Some("9"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn number(mut self, name: &'a str, number: f64) -> Self {
        self.numbers.push((name, number));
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
    pub fn adjacency(self, adjacency: Adjacency) -> Self {
        Self {
            adjacency: Some(adjacency),
            ..self
        }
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
        let loads = self.read(&Monitor::default()).map_err(Error::new)?.loads;
        Ok(loads
            .into_iter()
            .map(|load| (load.name, load.path))
            .collect())
    }

    /// Answers the question.
    ///
    /// ```
    /// let outcome = copamin::Check::specification(r#"print "a" 1  print "b" 2"#).run()?;
    /// assert_eq!(outcome.answers.len(), 2);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn run(&self) -> Result<Outcome, Error> {
        let (answers, size, warnings) = self.with_subject(|specification, subject, monitor| {
            if subject.is_quotient() {
                Preservation::of(specification, subject.topology())
                    .ensure_fit_for_minimal_model()?;
            }
            let evaluator = Evaluator::new(specification, subject, monitor);
            let values = specification
                .commands
                .iter()
                .zip(evaluator.values(&specification.roots())?);
            Ok(values
                .map(|(command, value)| Answer::new(&command.name, value, subject.points()))
                .collect())
        })?;
        Ok(Outcome {
            answers,
            size,
            warnings,
        })
    }

    /// The minimal model whose atoms are the tests that the question makes, as with `--spec`.
    ///
    /// ```
    /// let ramp = copamin::Model::from_values(&[4, 1], &[1, 2, 3, 4])?;
    /// assert_eq!(copamin::Check::expression("i >. 2").load("i", &ramp).minimise()?.labels(), [0, 0, 1, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn minimise(&self) -> Result<Minimal, Error> {
        let (quotient, size, warnings) = self.with_subject(|specification, subject, monitor| {
            anyhow::ensure!(
                subject.points() > 0,
                bad_argument("there is no model to minimise")
            );
            Ok(
                Labeller::of(Evaluator::new(specification, subject, monitor))?
                    .label_for_writing()?
                    .minimise(monitor),
            )
        })?;
        Ok(Minimal::new(quotient, size, warnings))
    }

    /// What the work gives, the size of the subject, and the warnings.
    fn with_subject<T>(
        &self,
        work: impl FnOnce(&Specification, &Subject, &Monitor) -> Result<T>,
    ) -> Result<(T, Vec<usize>, Vec<String>), Error> {
        let ((result, size), warnings) = Listener {
            stop: self.stop.clone(),
            ..Listener::default()
        }
        .hear(|monitor| {
            let specification = self.read(monitor)?;
            let subject = self.subject(&specification, monitor)?;
            Ok((
                work(specification.on(subject.topology()), &subject, monitor)?,
                size_of_subject(&subject),
            ))
        })?;
        Ok((result, size, warnings))
    }

    fn read(&self, monitor: &Monitor) -> Result<Specification> {
        let mut names: Vec<(String, Given)> = Vec::new();
        let is_expression = matches!(self.source, Source::Expression(_));
        if is_expression {
            names.extend(self.first.map(|_| ("model".to_owned(), Given::Model)));
            for &(name, model) in &self.named {
                let is_grey = model.subject.image().map_or(Ok(false), |image| {
                    anyhow::Ok(image.own_channels()?.len() == 1)
                })?;
                let given = if model.is_set {
                    Given::Set
                } else if is_grey {
                    Given::Image
                } else {
                    Given::Model
                };
                names.push((name.to_owned(), given));
            }
        }
        names.extend(
            self.numbers
                .iter()
                .map(|&(name, number)| (name.to_owned(), Given::Number(number))),
        );
        if let Some((name, _)) = names.iter().find(|(name, _)| !is_name(name)) {
            bail!(bad_argument(format_args!(
                "a formula cannot spell the name `{name}`; start with a lower-case letter, then \
                 use letters and digits"
            )));
        }
        let script = match self.source {
            Source::Specification(text) => specification::from_text("specification", text),
            Source::Expression(text) => specification::from_text("expression", text),
            Source::File(path) => specification::read(path, monitor)?,
        };
        specification::parse(
            Script {
                given: names,
                is_expression,
                ..script
            },
            monitor,
        )
    }

    /// What replaces each `load`, if anything does.
    fn replacements(&self, specification: &Specification) -> Result<Vec<Option<&'a Model>>> {
        let loads = &specification.loads;
        if self.has_one_model && loads.len() > 1 {
            bail!(bad_argument("the specification loads more than one model"));
        }
        let mut models = vec![None; loads.len().max(1)];
        models[0] = self.first;
        for &(name, model) in &self.named {
            let Some(place) = loads.iter().position(|load| load.name == name) else {
                bail!(bad_argument(format_args!(
                    "{}: there is no `load {name}` to replace",
                    specification.name
                )));
            };
            if models[place].replace(model).is_some() {
                bail!(bad_argument(format_args!(
                    "two models are given for `{name}`"
                )));
            }
        }
        Ok(models)
    }

    fn subject(
        &self,
        specification: &Specification,
        monitor: &Monitor,
    ) -> Result<Cow<'a, Subject>> {
        let (models, loads) = (self.replacements(specification)?, &specification.loads);
        let open = |place: usize| specification.open_model(place, &loads[place].path, monitor);
        let mut subject = match (models[0], loads.first()) {
            // A graph in place of the first image stands for all of them, by the tests it carries.
            (Some(model), _)
                if model.subject.image().is_none() && models[1..].iter().all(Option::is_none) =>
            {
                return Ok(Cow::Borrowed(&model.subject));
            }
            (Some(model), _) => model.subject.clone(),
            (None, Some(load)) => {
                Subject::new(open(0)?, load.path.display(), Adjacency::Full.inner())?
            }
            (None, None) if specification.is_arithmetic() => {
                Subject::Graph(Graph::default().into())
            }
            (None, None) => bail!(bad_argument(format_args!(
                "{}: there is no model",
                specification.name
            ))),
        };
        let other =
            |(place, model): (usize, &Option<&Model>)| match model.map(|model| &model.subject) {
                Some(Subject::Images(images, _)) => Ok(ModelFile::Image(images[0].clone())),
                Some(Subject::Graph(_)) => Ok(ModelFile::Graph(Graph::default())),
                None => open(place),
            };
        let mut others: Vec<ModelFile> = models
            .iter()
            .enumerate()
            .skip(1)
            .map(other)
            .collect::<Result<_>>()?;

        if let Subject::Images(first, adjacency) = &mut subject {
            *adjacency = self.adjacency.map_or(*adjacency, Adjacency::inner);
            let rest = others.iter_mut().map(|file| {
                if let ModelFile::Image(image) = file {
                    Some(image)
                } else {
                    None
                }
            });
            let images = first
                .iter_mut()
                .map(Some)
                .chain(rest)
                .zip(&models)
                .enumerate();
            let (mut unplaced, mut geometry) = (Vec::new(), None);
            for (place, (image, model)) in
                images.filter_map(|(place, (image, model))| Some((place, (image?, model))))
            {
                if let Some(load) = loads.get(place).filter(|_| image.name == Model::SLICE) {
                    image.name = format!("`{}`", load.name);
                }
                match model.is_none_or(|model| model.has_spacing) {
                    true => geometry = geometry.or(Some(image.geometry)),
                    false => unplaced.push(image),
                }
            }
            unplaced
                .into_iter()
                .for_each(|image| image.geometry = geometry.unwrap_or_default());
        }
        for (file, place) in others.into_iter().zip(1..) {
            specification.add_model(&mut subject, place, || Ok(file), monitor)?;
        }
        Ok(Cow::Owned(subject))
    }
}
