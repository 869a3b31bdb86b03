//! Chooses what the plot of a sweep shows.

use std::io::Write;

use anyhow::{Context, Result, ensure};

use super::Trial;
use super::measure::{Goal, Measure};
use crate::engine::Settings;
use crate::engine::settings::Parameter;
use crate::language::Specification;
use crate::present::chart::{self, Axis, Line};

pub struct Plot<'a> {
    measure: Measure,
    /// The one or two parameters that vary.
    axes: Vec<Axis<'a>>,
}

impl<'a> Plot<'a> {
    /// Unless a print is named, it shows the last.
    pub fn new(
        specification: &Specification,
        settings: &'a Settings,
        print: Option<&str>,
    ) -> Result<Self> {
        let last = specification
            .prints()
            .last()
            .map(|print| print.name.as_str());
        let measure = Measure::of(
            specification,
            print.or(last).context("there is no `print`")?,
        )?;
        let varying = settings
            .parameters
            .iter()
            .filter(|parameter| parameter.values.len() > 1);
        let axes: Vec<Axis> = varying
            .map(|Parameter { name, values, .. }| Axis { name, values })
            .collect();
        ensure!(
            (1..=2).contains(&axes.len()),
            "--plot needs one or two parameters that vary, and this sweep has {}",
            axes.len()
        );
        Ok(Self { measure, axes })
    }

    pub(super) fn write(
        &self,
        out: &mut impl Write,
        trials: &[Trial],
        goal: Option<&Goal>,
    ) -> Result<()> {
        let (name, means) = (&self.measure.name, self.measure.means(trials));
        let best = goal
            .filter(|goal| goal.print == *name)
            .and_then(|goal| goal.best(&means));
        let svg = match self.axes[..] {
            [rows, columns] if trials.len() > 1 => {
                chart::heat_map(&format!("mean {name}"), [rows, columns], &means, best)?
            }
            [rows, columns] => chart::heat_map(name, [rows, columns], &means, best)?,
            _ => {
                let of_case = |trial: &Trial| Line {
                    name: trial.name.clone().unwrap_or_default(),
                    values: self.measure.along(trial),
                };
                let cases: Vec<Line> = trials
                    .iter()
                    .filter(|_| trials.len() > 1)
                    .map(of_case)
                    .collect();
                chart::lines(name, self.axes[0], &means, &cases)?
            }
        };
        Ok(out.write_all(svg.as_bytes())?)
    }
}
