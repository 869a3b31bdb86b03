//! One image's row of the tables, gathered from the records of its steps.

use std::path::Path;
use std::slice::from_ref;

use anyhow::{Context, Result};

use super::measure::{self, AutSize, Timed};

pub const PAPER_COLUMNS: [&str; 14] = [
    "label",
    "conversionimg2aut",
    "convWIOfull",
    "pixels",
    "transitions",
    "autSizeH",
    "min_computation",
    "minWIO",
    "statesMin",
    "transitionsMin",
    "convertBack",
    "modelCheckingFull",
    "modelCheckingMin",
    "speedupMC",
];

pub struct Row {
    pub label: String,
    pub full: AutSize,
    minimal: AutSize,
    fake_encoding: Timed,
    encoding: Timed,
    minimising: Timed,
    pub reduction_seconds: f64,
    minimiser_seconds: f64,
    /// Each step from a result graph to its picture, for each formula.
    back: Vec<Timed>,
    pub full_check: Timed,
    minimal_check: Timed,
    pub one_step: Timed,
}

impl Row {
    /// `stem` is the image's path without its extension, which is also the folder of its records.
    pub fn gather(stem: &Path) -> Result<Self> {
        let records = stem.join("records");
        let timed = |step: &str| measure::load::<Timed>(&records.join(format!("{step}.json")));
        let label = stem
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let minimising = timed("minimise")?;
        let reported = minimising
            .timings
            .computation()
            .zip(minimising.timings.seconds("total"));
        let (reduction_seconds, minimiser_seconds) =
            reported.with_context(|| format!("{label}: the minimiser reported no timings"))?;
        let mut back_records: Vec<_> = std::fs::read_dir(records.join("back"))?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<_>>()?;
        back_records.sort();
        Ok(Self {
            full: measure::load(&records.join("size.json"))?,
            minimal: measure::aut_size(&stem.with_file_name(format!("{label}.min.aut")))?,
            fake_encoding: timed("fake-encode")?,
            encoding: timed("encode")?,
            back: back_records
                .iter()
                .map(|path| measure::load(path))
                .collect::<Result<_>>()?,
            full_check: timed("check-full")?,
            minimal_check: timed("check-minimal")?,
            one_step: timed("one-step")?,
            label,
            minimising,
            reduction_seconds,
            minimiser_seconds,
        })
    }

    pub fn speed_up(&self) -> f64 {
        self.full_check.seconds / self.minimal_check.seconds
    }

    fn cells(
        &self,
        real: impl Fn(f64) -> String,
        scaled: impl Fn(u64, [&str; 3]) -> String,
    ) -> Vec<String> {
        vec![
            self.label.clone(),
            real(self.fake_encoding.seconds),
            real(self.encoding.seconds),
            scaled(self.full.states, ["K", "M", "G"]),
            scaled(self.full.transitions, ["K", "M", "G"]),
            scaled(self.full.bytes, ["KB", "MB", "GB"]),
            real(self.reduction_seconds),
            real(self.minimiser_seconds),
            self.minimal.states.to_string(),
            self.minimal.transitions.to_string(),
            real(self.back.iter().map(|step| step.seconds).sum()),
            real(self.full_check.seconds),
            real(self.minimal_check.seconds),
            real(self.speed_up()),
        ]
    }

    /// The paper's columns in the paper's formats, but with `decimals` for times.
    pub fn paper_cells(&self, decimals: usize) -> Vec<String> {
        self.cells(|real| format!("{real:.decimals$}"), in_powers_of_1024)
    }

    /// The paper's columns unrounded, then what it does not report; each with its name.
    pub fn raw_cells(&self) -> Vec<(String, String)> {
        let unrounded = self.cells(|real| real.to_string(), |count, _| count.to_string());
        let names = PAPER_COLUMNS.map(|name| name.replace("autSizeH", "autBytes"));
        let mut cells: Vec<(String, String)> = names.into_iter().zip(unrounded).collect();
        cells.push((
            "autminProcess".to_owned(),
            self.minimising.seconds.to_string(),
        ));
        cells.push(("oneStep".to_owned(), self.one_step.seconds.to_string()));
        for (name, steps) in [
            ("conversionimg2aut", from_ref(&self.fake_encoding)),
            ("convWIOfull", from_ref(&self.encoding)),
            ("minWIO", from_ref(&self.minimising)),
            ("convertBack", &self.back),
            ("modelCheckingFull", from_ref(&self.full_check)),
            ("modelCheckingMin", from_ref(&self.minimal_check)),
            ("oneStep", from_ref(&self.one_step)),
        ] {
            let repetitions = steps.iter().map(|step| step.repetitions as u64).min();
            let peak_bytes = steps.iter().map(|step| step.peak_bytes).max();
            for (column, count) in [("Repetitions", repetitions), ("PeakBytes", peak_bytes)] {
                cells.push((format!("{name}{column}"), count.unwrap_or(0).to_string()));
            }
        }
        cells
    }
}

fn in_powers_of_1024(count: u64, units: [&str; 3]) -> String {
    let power = (count.max(1).ilog(1024) as usize).clamp(1, units.len());
    format!(
        "{:.2} {}",
        count as f64 / 1024_f64.powi(power as i32),
        units[power - 1]
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_spelled_as_in_the_paper() {
        let spelled = [1_000_000, 1 << 20, 603_881_476]
            .map(|count| in_powers_of_1024(count, ["K", "M", "G"]));
        assert_eq!(spelled, ["976.56 K", "1.00 M", "575.91 M"]);
        assert_eq!(
            in_powers_of_1024(14_634_276_385, ["KB", "MB", "GB"]),
            "13.63 GB"
        );
    }
}
