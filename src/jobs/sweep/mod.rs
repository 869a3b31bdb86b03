//! Checks a specification under many settings of its numbers, on its own models or on a cohort.

mod measure;
mod plot;

use std::path::Path;

use anyhow::{Context, Result};

pub use measure::Goal;

use super::check::CheckJob;
use super::cohort::Cohort;
use super::save::Finding;
use super::scores::{Scores, ensure_none_failed};
use super::{summarise, words};
use crate::check::Value;
use crate::engine::{Case, Engine, Settings, Sweeper};
use crate::formats::table::as_text;
use crate::system::output::{self, Outputs};
use crate::text::counted;
use measure::Measure;
use plot::Plot;

pub struct SweepJob<'a> {
    pub check: CheckJob<'a>,
    pub settings: Settings,
    pub goal: Option<Goal>,
    pub cases: Option<&'a Path>,
    pub table: &'a Path,
    pub plot: Option<&'a Path>,
    /// The print that the plot shows.
    pub plotted: Option<&'a str>,
}

/// What came of one case, or of the specification's own models.
struct Trial {
    name: Option<String>,
    /// For each setting its prints or its error; or the error of the whole case.
    outcomes: Result<Vec<Result<Vec<Value>, String>>, String>,
    /// The number of the setting that meets the goal.
    best: Option<usize>,
    saved: Vec<Finding>,
}

impl Trial {
    fn of(outcomes: Result<Vec<Result<Vec<Value>, String>>, String>) -> Self {
        Self {
            name: None,
            outcomes,
            best: None,
            saved: Vec::new(),
        }
    }

    /// None if the whole case failed.
    fn settings(&self) -> &[Result<Vec<Value>, String>] {
        self.outcomes.as_deref().unwrap_or_default()
    }

    fn failures(&self) -> impl Iterator<Item = (usize, &String)> {
        let outcomes = self.settings().iter().enumerate();
        outcomes.filter_map(|(number, outcome)| Some((number, outcome.as_ref().err()?)))
    }
}

/// A job whose specification has been read, and found to have what the options name.
struct Run<'a> {
    job: &'a SweepJob<'a>,
    engine: &'a Engine,
    /// Under one of the settings.
    typical: &'a Case,
    goal: Option<(&'a Goal, Measure)>,
    outputs: Outputs,
}

impl SweepJob<'_> {
    pub fn run(&self) -> Result<()> {
        let (engine, monitor) = (&Engine::forgetful(), self.check.monitor);
        let (typical, cohort) = &self.pose(engine)?;
        let specification = &*typical.specification;
        let measure_of = |name: &str| Measure::of(specification, name);
        let goal = self
            .goal
            .as_ref()
            .map(|goal| anyhow::Ok((goal, measure_of(&goal.print)?)))
            .transpose()?;
        let plotted = self
            .plotted
            .or(self.goal.as_ref().map(|goal| goal.print.as_str()));
        let plot = self
            .plot
            .map(|_| Plot::new(specification, &self.settings, plotted))
            .transpose()?;

        let mut outputs = Outputs::sparing(match cohort {
            Some(cohort) => cohort.inputs.clone(),
            None => typical.inputs()?,
        })
        .warning_to(monitor);
        let heading = cohort.as_ref().map(|cohort| cohort.cases.heading.as_str());
        let mut scores = Scores::new(
            outputs.claim(self.table)?,
            heading.into_iter().chain(self.settings.names()),
            specification,
            monitor,
        );
        let plot_target = outputs.claim_optional(self.plot)?;

        let run = Run {
            job: self,
            engine,
            typical,
            goal,
            outputs,
        };
        let trials = match cohort {
            Some(cohort) => run.each_case(cohort),
            None => vec![run.trial(typical)?],
        };
        trials
            .iter()
            .for_each(|trial| self.add_rows(trial, &mut scores));
        let drawn = plot_target
            .zip(plot)
            .map(|(target, plot)| target.write(|out| plot.write(out, &trials, self.goal.as_ref())));
        output::commit([scores.write()?].into_iter().chain(drawn.transpose()?))?;
        run.conclude(&trials)
    }

    /// A case with a number for each parameter, and the cohort if there is one.
    fn pose(&self, engine: &Engine) -> Result<(Case, Option<Cohort>)> {
        let (mut case, monitor) = (self.check.pose(engine)?, self.check.monitor);
        let swept = &Vec::from_iter(self.settings.names());
        let open = |table| Cohort::open(&case, table, swept, monitor);
        let cohort = self.cases.map(open).transpose()?;
        if let Some(cohort) = &cohort {
            case = cohort.typical(&case);
        }
        Ok((self.settings.typical(&case, monitor)?, cohort))
    }

    fn add_rows(&self, trial: &Trial, scores: &mut Scores) {
        let name = trial.name.as_deref().map(as_text);
        let outcomes = match &trial.outcomes {
            Ok(outcomes) => outcomes,
            Err(error) => {
                let blanks = self.settings.names().map(|_| String::new());
                return scores.add(name.into_iter().chain(blanks).collect(), Err(error));
            }
        };
        for (number, outcome) in outcomes.iter().enumerate() {
            if trial.best.is_none_or(|best| best == number) {
                let values = self
                    .settings
                    .setting(number)
                    .into_iter()
                    .map(|(_, value)| value.to_string());
                scores.add(
                    name.clone().into_iter().chain(values).collect(),
                    outcome.as_deref().map_err(String::as_str),
                );
            }
        }
    }

    /// Such as `lo=0.8 hi=0.9`.
    fn spell(&self, number: usize) -> String {
        let setting = self.settings.setting(number);
        Vec::from_iter(
            setting
                .iter()
                .map(|(name, value)| format!("{name}={value}")),
        )
        .join(" ")
    }
}

impl Run<'_> {
    fn each_case(&self, cohort: &Cohort) -> Vec<Trial> {
        let monitor = self.job.check.monitor;
        let outcomes = cohort.each_case(self.typical, "sweeping the cases", monitor, |case| {
            self.trial(case)
        });
        let named = |(name, outcome): (&str, Result<Trial, String>)| Trial {
            name: Some(name.to_owned()),
            ..outcome.unwrap_or_else(|error| Trial::of(Err(error)))
        };
        outcomes.into_iter().map(named).collect()
    }

    fn trial(&self, case: &Case) -> Result<Trial> {
        let SweepJob {
            check, settings, ..
        } = self.job;
        if self.goal.is_some() {
            // A save that has no place must not be noticed only after all the work.
            check.prepare(self.engine, case, &mut self.outputs.clone())?;
        }
        let sweeper = Sweeper {
            engine: self.engine,
            case,
            settings,
            purpose: check.purpose,
            route: check.route,
            monitor: check.monitor,
        };
        let in_words = |outcome: Result<_>| outcome.map_err(|error| words::in_one_line(&error));
        let mut trial = Trial::of(Ok(sweeper.run(drop)?.into_iter().map(in_words).collect()));
        let Some((goal, measure)) = &self.goal else {
            return Ok(trial);
        };
        let best = goal
            .best(&measure.along(&trial))
            .with_context(|| format!("no setting gives a number for `{}`", goal.print))?;
        trial.best = Some(best);
        if self.typical.specification.has_saves() {
            let case = &case.with_numbers(&settings.setting(best));
            trial.saved = check.run_case(self.engine, case, self.outputs.clone())?;
        }
        Ok(trial)
    }

    /// Says what the table does not, and fails if that has an error.
    fn conclude(&self, trials: &[Trial]) -> Result<()> {
        let SweepJob {
            check,
            settings,
            cases,
            ..
        } = self.job;
        let failed_cases = trials
            .iter()
            .filter(|trial| trial.outcomes.is_err())
            .count();
        let failures = || trials.iter().flat_map(Trial::failures);
        let tried = settings.count() * (trials.len() - failed_cases);
        let Some((goal, measure)) = &self.goal else {
            if self.typical.specification.has_saves() {
                check.monitor.note(
                    "a sweep saves nothing; `--best PRINT` writes the saves of the best setting",
                );
            }
            ensure_none_failed(failed_cases, trials.len(), "case")?;
            return ensure_none_failed(failures().count(), tried, "setting");
        };
        if let Some((number, error)) = failures().next() {
            check.monitor.warning(format_args!(
                "{} of {} failed and could not be the best, such as {}: {error}",
                failures().count(),
                counted(tried, "setting"),
                self.job.spell(number)
            ));
        }
        let say =
            |line: &str| summarise(line, [Some(self.job.table), self.job.plot], check.monitor);
        if cases.is_none() {
            for finding in &trials[0].saved {
                if let Finding::Saved { summary, .. } = finding {
                    say(summary)?;
                }
            }
        } else if failed_cases < trials.len() {
            let means = measure.means(trials);
            let over = counted(trials.len() - failed_cases, "case");
            say(&match goal.best(&means) {
                Some(best) => format!(
                    "the best mean of {} over {over} is {}, at {}",
                    goal.print,
                    means[best],
                    self.job.spell(best)
                ),
                None => format!(
                    "no one setting gives a number for {} in all {over}",
                    goal.print
                ),
            })?;
        }
        ensure_none_failed(failed_cases, trials.len(), "case")
    }
}
