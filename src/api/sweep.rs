//! One question under many settings of its numbers.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::{Answer, Check, Error, texts_of};
use crate::check::Route;
use crate::diagnostic::Diagnostic;
use crate::engine::settings::{self, Parameter};
use crate::engine::{Purpose, Settings, Sweeper};

type OnProgress = Arc<dyn Fn(usize, usize) + Send + Sync + RefUnwindSafe>;

/// The values to try for some numbers. [`Check::sweep`] tries every combination.
///
/// ```
/// use copamin::{Check, Sweep};
///
/// let text = r#"let a = 1  let b = 1  print "sum" a .+. b"#;
/// let sweep = Sweep::new().over("a", [10.0, 20.0]).over("b", Sweep::range(0.7, 0.9, 0.1)?);
/// let swept = Check::specification(text).sweep(&sweep)?;
/// assert_eq!(swept.rows[4].setting, [20.0, 0.8]);
/// assert_eq!(swept.rows[4].answers.as_ref().unwrap()[0].printed(), Some("20.8"));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Sweep {
    pub(super) parameters: Vec<Parameter>,
    on_progress: Option<OnProgress>,
}

impl Sweep {
    /// One without parameters, which has a single setting.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a parameter, as for [`Check::number`]. The last one changes fastest.
    pub fn over(mut self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.parameters.push(Parameter {
            name: name.to_owned(),
            values: values.into_iter().collect(),
            doubt: None,
        });
        self
    }

    /// Has a function called after each setting, with how many are done and how many there are.
    pub fn on_progress(
        self,
        tell: impl Fn(usize, usize) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            on_progress: Some(Arc::new(tell)),
            ..self
        }
    }

    /// The numbers a `step` apart, with both ends, and without rounding errors in their decimals.
    pub fn range(from: f64, to: f64, step: f64) -> Result<Vec<f64>, Error> {
        settings::range(from, to, step).map_err(Error::new)
    }
}

/// What [`Check::sweep`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Swept {
    /// The name of each `print`.
    pub prints: Vec<String>,
    /// One for each setting.
    pub rows: Vec<Row>,
    /// What a command would have remarked on, each once.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

/// One setting of a [`Sweep`], and what came of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// The value of each parameter, in their order.
    pub setting: Vec<f64>,
    /// One for each `print`, or what went wrong under this setting.
    pub answers: Result<Vec<Answer>, Error>,
}

impl Check<'_> {
    /// Answers each `print` of a specification under every setting. What no parameter touches is
    /// worked out once, and what one touches, once for each of its values.
    pub fn sweep(&self, sweep: &Sweep) -> Result<Swept, Error> {
        let settings = &Settings::new(sweep.parameters.clone()).map_err(Error::new)?;
        let tell = |done: usize| {
            sweep
                .on_progress
                .iter()
                .for_each(|tell| tell(done, settings.count()))
        };
        let ((prints, outcomes), diagnostics) = self.pose(|engine, case, monitor| {
            let case = &settings.typical(&case, monitor)?;
            let sweeper = Sweeper {
                engine,
                case,
                settings,
                purpose: Purpose::Answers,
                route: Route::Cheaper,
                monitor,
            };
            let names = case.specification.prints().map(|print| print.name.clone());
            Ok((Vec::from_iter(names), sweeper.run(tell)?))
        })?;
        let mut rows = Vec::new();
        for (number, outcome) in outcomes.into_iter().enumerate() {
            let answer = |(name, value): (&String, _)| Answer::new(name, value, 0);
            let answers = outcome.map(|values| prints.iter().zip(values).map(answer).collect());
            let setting = settings.setting(number).into_iter();
            rows.push(Row {
                setting: setting.map(|(_, value)| value).collect(),
                answers: answers.map_err(Error::new),
            });
        }
        Ok(Swept {
            prints,
            rows,
            warnings: texts_of(&diagnostics),
            diagnostics,
        })
    }
}
