//! Says whether two files hold equivalent systems or models, and why not.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;

use super::explain::name_in_comment;
use super::{AtomSource, GridOptions};
use crate::check::compare::{SystemVerdict, compare_models, compare_systems, has_formulas};
use crate::check::explain::Explanation;
use crate::engine::{open_for_questions, systems};
use crate::formats::aut;
use crate::mcrl2::through_ltsconvert;
use crate::minimise::Equivalence;
use crate::model::OpenModel;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::text::{excerpt, on_one_line};

pub struct CompareJob<'a> {
    pub files: [&'a Path; 2],
    pub equivalence: Option<Equivalence>,
    pub hidden: &'a [Hidden],
    pub counter_example: Option<&'a Path>,
    pub specification: Option<&'a Path>,
    pub grid: GridOptions,
}

#[derive(Default, Serialize)]
pub struct Reply {
    pub equivalent: bool,
    #[serde(flatten)]
    explanation: Option<Explanation>,
    #[serde(flatten)]
    witness: Option<Witness>,
    /// The same for people.
    #[serde(skip)]
    pub text: String,
}

/// A point without an equivalent in the other model.
#[derive(Serialize)]
struct Witness {
    /// `A` or `B`, since the two files may have one name.
    model: char,
    point: String,
}

impl CompareJob<'_> {
    pub fn run(&self, monitor: &Monitor) -> Result<Reply> {
        ensure!(
            !self.files.into_iter().all(system::is_stream),
            "only one of the two can come from standard input"
        );
        let [first, second] = self
            .files
            .map(|path| through_ltsconvert(Input::open(path, monitor)?, None));
        let inputs = [first?, second?];
        match inputs.each_ref().map(aut::recognise) {
            [true, true] => self.systems(inputs, monitor),
            [false, false] => self.models(inputs, monitor),
            [is_first, _] => bail!(
                "{} is a transition system, and {} is none; img2aut and json2aut make one of a \
                 model",
                self.name(usize::from(!is_first)),
                self.name(usize::from(is_first)),
            ),
        }
    }

    /// It is fit for a comment, which ends with its line.
    fn name(&self, side: usize) -> String {
        on_one_line(&self.files[side].display().to_string())
    }

    fn both_names(&self) -> String {
        format!("{} and {}", self.name(0), self.name(1))
    }

    fn systems(&self, inputs: [Input; 2], monitor: &Monitor) -> Result<Reply> {
        ensure!(
            self.specification.is_none() && self.grid.adjacency_alone()?.is_none(),
            "--spec and --adjacency are for models, and {} are transition systems",
            self.both_names()
        );
        let equivalence = self.equivalence.unwrap_or_default();
        ensure!(
            self.counter_example.is_none() || has_formulas(equivalence),
            "--counter-example needs bisim or branching-bisim"
        );
        let target = Outputs::sparing(self.files).claim_optional(self.counter_example)?;
        let [first, second] = inputs;
        let read = |input: Input| {
            anyhow::Ok(systems::read_one_of_several(input, self.hidden, Some(equivalence))?.lts)
        };
        let (first, second) = (read(first)?, read(second)?);
        Hidden::warn_of_unmet(self.hidden, monitor);
        let verdict = monitor.during("comparing", || compare_systems(first, second, equivalence));
        let modulo = equivalence.name();
        let differ = format!("{} differ modulo {modulo}", self.both_names());
        let found = match verdict.with_context(|| self.both_names())? {
            SystemVerdict::Equivalent => {
                return Ok(Reply {
                    equivalent: true,
                    text: format!("{} are equivalent modulo {modulo}", self.both_names()),
                    ..Reply::default()
                });
            }
            SystemVerdict::Different => None,
            SystemVerdict::DifferentBy(found) if target.is_some() => {
                Some(found.with_context(|| format!("{differ}, but no formula was found"))?)
            }
            SystemVerdict::DifferentBy(found) => or_warn(found, monitor),
        };
        let Some(spelt) = found else {
            return Ok(Reply {
                text: differ,
                ..Reply::default()
            });
        };
        if let Some(target) = target {
            if let Some(label) = &spelt.foreign_label {
                bail!(
                    "{differ}, but no .mcf file can name the label {}: it is no mCRL2 action",
                    excerpt(label.as_bytes())
                );
            }
            output::commit([target.write(|out| Ok(writeln!(out, "{}", spelt.text)?))?])?;
        }
        let hiding = match self.hidden {
            [] => "",
            _ => ", once the --tau actions are hidden",
        };
        Ok(Reply {
            text: format!(
                "% {differ}. This holds in the first, and not in the second{hiding}.\n{}",
                spelt.text
            ),
            explanation: Some(Explanation {
                lets: String::new(),
                formula: spelt.text,
            }),
            ..Reply::default()
        })
    }

    /// An image takes the adjacency of a minimised model that it is compared with.
    fn shared_grid(&self, models: &[OpenModel; 2]) -> Result<GridOptions> {
        ensure!(
            self.grid.adjacency.is_none()
                || models
                    .iter()
                    .any(|model| model.origin().is_none_or(|origin| origin.image.is_some())),
            "--adjacency is for images, and {} are none",
            self.both_names()
        );
        let stored = |model: &OpenModel| Some(model.origin()?.image.as_ref()?.adjacency);
        Ok(GridOptions {
            adjacency: self.grid.adjacency.or(models.iter().find_map(stored)),
            ..self.grid.clone()
        })
    }

    fn models(&self, [first, second]: [Input; 2], monitor: &Monitor) -> Result<Reply> {
        ensure!(
            self.equivalence.is_none() && self.hidden.is_empty() && self.counter_example.is_none(),
            "-e, --tau and --counter-example are for transition systems, and {} are none",
            self.both_names()
        );
        let atom_source = AtomSource::open(self.specification, self.files[0], monitor)?;
        atom_source.ensure_uses(&self.grid)?;
        let open = |input: Input| open_for_questions(input, &[]);
        let opened = [open(first)?, open(second)?];
        let grid = self.shared_grid(&opened)?;
        let [first, second] =
            opened.map(|model| atom_source.label(model, &grid, monitor)?.minimise(monitor));
        let models = [first?, second?];
        let quotients = models.each_ref().map(|model| &model.quotient);
        let unmatched = monitor.during("comparing", || compare_models(quotients));
        let Some(unmatched) = unmatched.with_context(|| self.both_names())? else {
            return Ok(Reply {
                equivalent: true,
                text: format!(
                    "{} are equivalent: each point of one has an equivalent point in the other",
                    self.both_names()
                ),
                ..Reply::default()
            });
        };
        let (own, other) = (self.name(unmatched.side), self.name(1 - unmatched.side));
        let subject = &models[unmatched.side].original;
        let point = name_in_comment(subject, unmatched.point);
        let explanation = or_warn(unmatched.explanation, monitor);
        let text = match &explanation {
            Some(Explanation { lets, formula }) => {
                format!("// Holds at {point} in {own}, and nowhere in {other}.\n{lets}{formula}")
            }
            None => format!("{point} in {own} has no equivalent point in {other}"),
        };
        Ok(Reply {
            equivalent: false,
            explanation,
            witness: Some(Witness {
                model: ['A', 'B'][unmatched.side],
                point: subject.point_name(unmatched.point),
            }),
            text,
        })
    }
}

/// The verdict stands even where the search for a formula meets its limit.
fn or_warn<T>(found: Result<T>, monitor: &Monitor) -> Option<T> {
    found
        .map_err(|error| monitor.warning(format_args!("no formula: {error:#}")))
        .ok()
}
