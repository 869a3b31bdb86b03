//! The phases of a run, as mCRL2's `--timings` prints them.
//!
//! ```text
//! - tool: ltsconvert
//!   timing:
//!     reduction: 0.011s (user: 0.012s)
//!     total: 0.118s (user: 0.118s)
//! ```

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Timings {
    pub tool: String,
    /// Each phase, with its seconds.
    pub phases: Vec<(String, f64)>,
}

impl Timings {
    /// Picks the timings out of all that a tool printed.
    pub fn parse(printed: &str) -> Self {
        let phase = |line: &str| {
            let (name, rest) = line.strip_prefix("    ")?.split_once(": ")?;
            Some((name.to_owned(), rest.split('s').next()?.parse().ok()?))
        };
        let tool = printed
            .lines()
            .find_map(|line| line.strip_prefix("- tool: "))
            .unwrap_or_default();
        Self {
            tool: tool.to_owned(),
            phases: printed.lines().filter_map(phase).collect(),
        }
    }

    pub fn seconds(&self, phase: &str) -> Option<f64> {
        self.phases
            .iter()
            .find(|(name, _)| name == phase)
            .map(|&(_, seconds)| seconds)
    }

    /// As release 202106 printed them, which the paper's script reads. It takes 0 for a missing
    /// time.
    pub fn in_bare_seconds(&self) -> String {
        let lines = self
            .phases
            .iter()
            .map(|(name, seconds)| format!("\n    {name}: {:.6}", seconds.max(1e-6)));
        format!(
            "- tool: {}\n  timing:{}",
            self.tool,
            lines.collect::<String>()
        )
    }

    /// The paper's minimisation time without input and output.
    pub fn computation(&self) -> Option<f64> {
        Some(self.seconds("reduction")? + self.seconds("reachability check").unwrap_or(0.0))
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "- tool: {}\n  timing:", self.tool)?;
        self.phases.iter().try_for_each(|(name, seconds)| {
            write!(out, "\n    {name}: {}s", (seconds * 1e6).round() / 1e6)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phases_are_read_from_a_recording_and_from_our_own_output() {
        let timings = Timings::parse(include_str!("../../tests/data/mcrl2-202507/timings.txt"));
        assert_eq!(
            (timings.tool.as_str(), timings.seconds("total")),
            ("ltsconvert", Some(0.118))
        );
        assert_eq!(timings.computation(), Some(0.011 + 0.002));
        assert_eq!(Timings::parse(&timings.to_string()), timings);
        assert_eq!(Timings::parse(&timings.in_bare_seconds()), timings);
    }
}
