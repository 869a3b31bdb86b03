//! Answers the prints of one specification under many settings of its numbers.

use anyhow::Result;
use rayon::prelude::*;

use super::{Case, Engine, Purpose, Question, Settings};
use crate::check::{Evaluator, Foresight, Memory, Route, Value};
use crate::faults;
use crate::language::formula::Id;
use crate::monitor::Monitor;

/// The most that is kept for later settings. Past it, some values are worked out again.
const MEMORY: usize = 2 << 30;

/// The most settings that are answered at a time. Each takes memory of its own.
const SIDE_BY_SIDE: usize = 4;

/// The value of each print under one setting, or why there are none.
pub type Prints = Result<Vec<Value>>;

pub struct Sweeper<'a> {
    pub engine: &'a Engine,
    /// As [`Settings::typical`] gives it.
    pub case: &'a Case,
    pub settings: &'a Settings,
    pub purpose: Purpose,
    pub route: Route,
    pub monitor: &'a Monitor,
}

impl Sweeper<'_> {
    /// Gives the outcome of each setting. An error that all of them have is the sweep's own.
    /// `tell` hears how many are done.
    pub fn run(&self, tell: impl Fn(usize)) -> Result<Vec<Prints>> {
        let (count, memory) = (self.settings.count(), &Memory::new(MEMORY));
        let mut progress = self.monitor.progress("sweeping", Some(count as u64));
        // A model that cannot be opened must fail once, and not for each setting.
        self.engine.ask(self.case, self.purpose, self.monitor)?;
        let mut foresight = Foresight::default();
        for turn in 0..count {
            self.monitor.proceed()?;
            // An error comes again in its turn.
            let _ = self.under(turn, memory, |evaluator, prints| {
                foresight.add(turn, evaluator, prints);
                Ok(())
            });
        }

        let sharing = foresight.share(memory);
        let answer = |turn: usize| {
            self.under(turn, memory, |evaluator, prints| {
                let roots = [prints, &sharing.sets_for_later(turn, evaluator, prints)].concat();
                let mut values = evaluator.values(&roots)?;
                values.truncate(prints.len());
                Ok(values)
            })
        };
        let mut outcomes = Vec::new();
        while outcomes.len() < count {
            let next = outcomes.len();
            let turns = sharing.independent(next..count.min(next + SIDE_BY_SIDE));
            outcomes.par_extend(turns.clone().into_par_iter().map(answer));
            self.monitor.proceed()?;
            for turn in turns {
                sharing.end(turn);
                progress.advance(1);
                tell(turn + 1);
            }
        }
        without_common_error(outcomes)
    }

    /// Does some work on the prints of the setting with this number.
    fn under<T>(
        &self,
        number: usize,
        memory: &Memory,
        work: impl FnOnce(Evaluator, &[Id]) -> Result<T>,
    ) -> Result<T> {
        let case = &self.case.with_numbers(&self.settings.setting(number));
        let question = Question {
            memory: Some(memory),
            ..self.engine.ask(case, self.purpose, self.monitor)?
        };
        let prints: Vec<Id> = question
            .specification
            .prints()
            .map(|print| print.formula)
            .collect();
        work(question.evaluator().by(self.route), &prints)
    }
}

fn without_common_error(mut outcomes: Vec<Prints>) -> Result<Vec<Prints>> {
    let errors = |outcome: &Prints| outcome.as_ref().err().map(faults::each);
    let first = errors(&outcomes[0]);
    if first.is_some() && outcomes.iter().all(|outcome| errors(outcome) == first) {
        outcomes.swap_remove(0)?;
    }
    Ok(outcomes)
}
