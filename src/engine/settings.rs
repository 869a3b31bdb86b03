//! The values that a sweep tries for some numbers, and every combination of them.

use anyhow::{Result, bail, ensure};

use super::Case;
use crate::diagnostic::bad_argument;
use crate::limits;
use crate::monitor::Monitor;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub values: Vec<f64>,
    /// A warning, if the values may not be those that were meant.
    pub doubt: Option<String>,
}

impl Parameter {
    /// The text is `FROM:TO:STEP` or `A,B,C`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let numbers = |separator: char| text.split(separator).map(parse_number).collect();
        let (values, doubt) = if text.contains(':') {
            let numbers: Result<Vec<f64>> = numbers(':');
            let [from, to, step] = numbers?[..] else {
                bail!(bad_argument(
                    "expected FROM:TO:STEP, as in 0.7:0.9:0.05, or a list such as 1,2,5"
                ));
            };
            let doubt = format!(
                "`{name}` goes from {from} to {to} in steps of {step}; if {to} is the step, write \
                 {from}:{step}:{to}"
            );
            (
                range(from, to, step)?,
                is_step_in_the_middle(from, to, step).then_some(doubt),
            )
        } else {
            (numbers(',')?, None)
        };
        Ok(Self {
            name: name.to_owned(),
            values,
            doubt,
        })
    }
}

pub fn parse_number(text: &str) -> Result<f64> {
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| bad_argument(format_args!("{text:?} is no number")))
}

/// Whether a range looks like MATLAB's `FROM:STEP:TO`: its step overshoots it, or the other order
/// comes out even. That must then be downwards, or in more steps where this order does not come out
/// even or has only two values.
fn is_step_in_the_middle(from: f64, to: f64, step: f64) -> bool {
    let is_whole = |steps: f64| (steps - steps.round()).abs() < 1e-6;
    let (steps, steps_if_swapped) = (((to - from) / step).abs(), (step - from) / to);
    let fits_if_swapped = is_whole(steps_if_swapped) && steps_if_swapped > steps + 0.5;
    let descends_if_swapped =
        to < 0.0 && to < from && is_whole(steps_if_swapped) && steps_if_swapped > 1.5;
    (0.0 < steps && steps < 1.0 - 1e-6)
        || descends_if_swapped
        || (fits_if_swapped && (steps < 1.5 || !is_whole(steps)))
}

/// A number for each parameter, with its name.
pub type Setting = Vec<(String, f64)>;

/// They are numbered so that the last parameter changes fastest.
pub struct Settings {
    pub parameters: Vec<Parameter>,
    count: usize,
}

impl Settings {
    pub fn new(parameters: Vec<Parameter>) -> Result<Self> {
        let mut count: usize = 1;
        for (place, Parameter { name, values, .. }) in parameters.iter().enumerate() {
            let is_repeated = parameters[..place].iter().any(|other| other.name == *name);
            ensure!(
                !is_repeated,
                bad_argument(format_args!("`{name}` is swept twice"))
            );
            ensure!(
                !values.is_empty() && values.iter().all(|value| value.is_finite()),
                bad_argument(format_args!(
                    "`{name}` needs some values to try, all of them finite"
                ))
            );
            count = count.saturating_mul(values.len());
        }
        ensure_few_enough(count as f64)?;
        Ok(Self { parameters, count })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters
            .iter()
            .map(|parameter| parameter.name.as_str())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn setting(&self, number: usize) -> Setting {
        let mut period = self.count;
        let value = |Parameter { name, values, .. }: &Parameter| {
            period /= values.len();
            (name.clone(), values[number / period % values.len()])
        };
        self.parameters.iter().map(value).collect()
    }

    /// The case under the first setting that leaves it without errors. It has the loads and the
    /// commands that all settings have.
    pub fn typical(&self, case: &Case, monitor: &Monitor) -> Result<Case> {
        let under = |number: usize| case.with_numbers(&self.setting(number));
        // Few errors depend on a value, so a long search would only delay the report of a slip.
        let mut early = (0..self.count.min(100)).map(under);
        let sound = early.find(|case| case.specification.faults().is_empty());
        let typical = sound.unwrap_or_else(|| under(0));
        for Parameter { name, doubt, .. } in &self.parameters {
            ensure!(
                !case.specification.is_given(name),
                bad_argument(format_args!("`{name}` is both set and swept"))
            );
            typical.specification.ensure_takes(name)?;
            doubt.iter().for_each(|doubt| monitor.warning(doubt));
        }
        typical.vet(monitor)?;
        ensure!(
            typical.specification.prints().next().is_some(),
            bad_argument(format_args!(
                "{}: a sweep needs a `print`",
                case.specification.name
            ))
        );
        Ok(typical)
    }
}

fn ensure_few_enough(settings: f64) -> Result<()> {
    ensure!(
        settings <= limits::SETTINGS as f64,
        bad_argument(format_args!(
            "the sweep is past the limit of {} settings",
            limits::SETTINGS
        ))
    );
    Ok(())
}

/// The numbers a `step` apart, with both ends. Each has no more decimals than `from` and `step`
/// have, so that 0.7 and 0.1 make 0.8.
pub fn range(from: f64, to: f64, step: f64) -> Result<Vec<f64>> {
    ensure!(
        [from, to, step].iter().all(|number| number.is_finite()) && step != 0.0,
        bad_argument("a range needs finite ends, and a step that is not 0")
    );
    ensure!(
        step > 0.0 || from >= to,
        bad_argument("the step leads away from the end of the range")
    );
    let step = step.copysign(to - from);
    let steps = ((to - from) / step).ceil();
    ensure_few_enough(steps)?;
    let decimals_of = |number: f64| {
        number
            .to_string()
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len())
    };
    let decimals = decimals_of(from).max(decimals_of(step));
    let value = |taken: u32| {
        let rough = from + f64::from(taken) * step;
        // Adding 0 turns -0 into 0.
        format!("{rough:.decimals$}").parse().unwrap_or(rough) + 0.0
    };
    // A step such as a third must not end just short of the end.
    let is_before_end = |value: &f64| *value == from || (to - value) / step > 1e-9;
    Ok((0..steps as u32)
        .map(value)
        .filter(is_before_end)
        .chain([to])
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_in_matlabs_order_is_doubted() {
        let is_doubted = |text: &&str| Parameter::parse("t", text).unwrap().doubt.is_some();
        let swapped = [
            "0:2:10",
            "0:0.1:1",
            "1:1:10",
            "1:2:9",
            "-10:2:10",
            "-4:2:6",
            "10:-1:1",
            "0.9:-0.1:0.5",
            "0.5:0.05:0.9",
        ];
        assert!(swapped.iter().all(is_doubted));
        let meant = [
            "0:10:2",
            "0:1:0.4",
            "0.7:0.9:0.05",
            "2:2:1",
            "0:1:1",
            "-10:2:4",
            "-1:0.2:0.25",
            "5:0:2",
            "5:-5:1",
            "0,2,10",
        ];
        assert!(!meant.iter().any(is_doubted));
    }

    #[test]
    fn a_range_has_both_ends_and_short_numbers() {
        for ([from, to, step], expected) in [
            ([0.7, 0.9, 0.1], &[0.7, 0.8, 0.9][..]),
            ([0.0, 1.0, 0.4], &[0.0, 0.4, 0.8, 1.0]),
            ([0.3, -0.1, 0.1], &[0.3, 0.2, 0.1, 0.0, -0.1]),
            ([3.0, 1.0, -1.0], &[3.0, 2.0, 1.0]),
            ([2.0, 2.0, 1.0], &[2.0]),
            ([0.0, 1.0, 1e10], &[0.0, 1.0]),
            ([1e-9, 3e-9, 1e-9], &[1e-9, 2e-9, 3e-9]),
        ] {
            assert_eq!(range(from, to, step).unwrap(), expected);
        }
        assert_eq!(range(0.0, 1.0, 1.0 / 3.0).unwrap().len(), 4);
        for [from, to, step] in [[0.0, 1.0, 0.0], [0.0, 1.0, -1.0], [0.0, 1.0, 1e-9]] {
            assert!(range(from, to, step).is_err());
        }
    }
}
