//! Runs commands in a scratch folder, times them, and prints the rows of the table.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// Commands take turns until each has run this often, and the rounds have taken this long.
const FEWEST_ROUNDS: usize = 3;
const SECONDS: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    /// What the tool itself gave as the time of its reduction.
    pub reduction: Option<f64>,
}

pub struct Bench {
    folder: TempDir,
    only: Option<String>,
    /// The authors' images.
    pub data: Option<PathBuf>,
    /// Transition systems from real models.
    pub systems: Option<PathBuf>,
    pub has_mcrl2: bool,
}

impl Bench {
    pub fn new(only: Option<&str>) -> Result<Self> {
        let data = std::env::var_os("COPAMIN_DATA")
            .map(|data| Path::new(&data).join("benchmark").canonicalize());
        let data = data.transpose().context("COPAMIN_DATA")?;
        let version = Command::new("ltsconvert")
            .arg("--version")
            .output()
            .map(|output| output.stdout);
        let version = String::from_utf8_lossy(&version.unwrap_or_default()).into_owned();
        let mcrl2 = version.lines().find(|line| line.contains("mCRL2 toolset"));
        let systems =
            std::env::var_os("COPAMIN_SYSTEMS").map(|folder| Path::new(&folder).canonicalize());
        let systems = systems.transpose().context("COPAMIN_SYSTEMS")?;
        if systems.is_none() {
            println!(
                "Left out: real systems, since COPAMIN_SYSTEMS names no folder of .aut files."
            );
        }
        if data.is_none() {
            println!(
                "Left out: the authors' images, since COPAMIN_DATA is not set. Ours stand in for \
                 them."
            );
        }
        println!(
            "{}",
            mcrl2.unwrap_or("Left out: mCRL2's ltsconvert, which is not on PATH.")
        );
        println!(
            "\n| job | ours | yardstick | ratio | target | |\n| --- | --- | --- | --- | --- | --- |"
        );
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        Ok(Self {
            folder,
            only: only.map(str::to_owned),
            data,
            systems,
            has_mcrl2: mcrl2.is_some(),
        })
    }

    pub fn wants(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|only| name.contains(only))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs a line of words, in which `peer` is this program, and gives what it printed.
    pub fn run(&self, line: &str) -> Result<String> {
        let binaries = Path::new(env!("CARGO_BIN_EXE_copamin")).with_file_name("");
        let mut words = Vec::new();
        for word in shlex::split(line).unwrap_or_default() {
            words.extend((word == "peer").then(std::env::current_exe).transpose()?);
            words.push(match word.as_str() {
                "copamin" | "autmin" | "img2aut" | "json2aut" => binaries.join(word),
                "merc" => binaries.join("../peer/examples/merc"),
                _ => word.into(),
            });
        }
        let output = Command::new(&words[0])
            .args(&words[1..])
            .current_dir(self.folder.path())
            .output()?;
        ensure!(
            output.status.success(),
            "{line} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8(output.stdout)?)
    }

    /// The median time and the peak memory of each line. Line `i` writes `out{i}`, which is removed
    /// before it runs, and which is left for the comparison of answers.
    pub fn race(&self, lines: &[&str]) -> Result<Vec<Cost>> {
        self.race_at_least(FEWEST_ROUNDS, lines)
    }

    pub fn race_at_least(&self, rounds: usize, lines: &[&str]) -> Result<Vec<Cost>> {
        let mut costs: Vec<Vec<Cost>> = vec![Vec::new(); lines.len()];
        while costs[0].len() < rounds
            || costs.concat().iter().map(|cost| cost.seconds).sum::<f64>() < SECONDS
        {
            for (number, line) in lines.iter().enumerate() {
                costs[number].push(self.once(line, number)?);
            }
        }
        Ok(costs.into_iter().map(Cost::median).collect())
    }

    /// The cost of one run of a line that writes `out{number}`.
    pub fn once(&self, line: &str, number: usize) -> Result<Cost> {
        let _ = fs::remove_dir_all(self.path(&format!("out{number}")));
        fs::create_dir(self.path(&format!("out{number}")))?;
        // Started by a small process, since a child's peak memory is at least its parent's.
        self.run(&format!(
            "copamin experiment time --record cost.json -- {line}"
        ))?;
        let record: serde_json::Value = serde_json::from_slice(&fs::read(self.path("cost.json"))?)?;
        let field = |name: &str| record[name].as_f64().context("the record is incomplete");
        let timings =
            fs::read_to_string(self.path(&format!("out{number}/timings"))).unwrap_or_default();
        let reduction = timings
            .lines()
            .find_map(|line| line.trim().strip_prefix("reduction: "));
        Ok(Cost {
            seconds: field("seconds")?,
            megabytes: field("peak_bytes")? / f64::from(1 << 20),
            reduction: reduction.and_then(|text| text.split('s').next()?.parse().ok()),
        })
    }

    /// The answers agree if all these `.aut` files have the same numbers of transitions and states.
    pub fn ensure_same_size(&self, files: &[&str]) -> Result<()> {
        ensure!(files.len() > 1, "{files:?} is compared with nothing");
        let size = |file: &&str| {
            let header = BufReader::new(File::open(self.path(file))?)
                .lines()
                .next()
                .context("no header")??;
            Ok(header
                .split(',')
                .skip(1)
                .map(|field| field.trim_matches([' ', ')']).to_owned())
                .collect())
        };
        let sizes: Vec<Vec<String>> = files.iter().map(size).collect::<Result<_>>()?;
        ensure!(
            sizes.iter().all(|size| *size == sizes[0]),
            "the answers differ: {files:?} have {sizes:?}"
        );
        Ok(())
    }
}

impl Cost {
    /// A call within this process has no memory of its own.
    pub fn of_call(time: std::time::Duration) -> Self {
        Self {
            seconds: time.as_secs_f64(),
            megabytes: 0.0,
            reduction: None,
        }
    }

    /// The median time, with the peak memory.
    pub fn median(mut runs: Vec<Self>) -> Self {
        runs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
        let megabytes = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
        Self {
            megabytes,
            ..runs[runs.len() / 2]
        }
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let time = |seconds: f64| match seconds {
            ..0.1 => format!("{:.1} ms", seconds * 1e3),
            ..1.0 => format!("{:.0} ms", seconds * 1e3),
            _ => format!("{seconds:.2} s"),
        };
        let reduction = self
            .reduction
            .map(|seconds| format!(" ({})", time(seconds)))
            .unwrap_or_default();
        write!(out, "{}{reduction}", time(self.seconds))?;
        if self.megabytes > 0.0 {
            write!(out, ", {:.0} MB", self.megabytes)?;
        }
        Ok(())
    }
}

/// What a job is to achieve against its yardstick.
#[derive(Clone, Copy)]
pub enum Target {
    /// At most so many times its time.
    Within(f64),
    /// At least so many times faster.
    Faster(f64),
    /// At most 15 times the time and 11 times the memory, for ten times the input.
    Scales,
    AnyTime,
}

pub fn report(
    job: &str,
    ours: Cost,
    (peer, theirs): (&str, Cost),
    target: Target,
    most_megabytes: Option<f64>,
) {
    let (time, memory) = (
        ours.seconds / theirs.seconds,
        ours.megabytes / theirs.megabytes,
    );
    let (ratio, goal, is_met) = match target {
        Target::Within(factor) => (
            format!("{time:.2}x"),
            Some(format!("{factor}x")),
            time <= factor,
        ),
        Target::Faster(factor) => (
            format!("{:.1}x faster", 1.0 / time),
            Some(format!("{factor}x faster")),
            1.0 / time >= factor,
        ),
        Target::Scales => (
            format!("{time:.1}x, memory {memory:.1}x"),
            Some("15x, 11x".to_owned()),
            time <= 15.0 && memory <= 11.0,
        ),
        Target::AnyTime => (format!("{time:.2}x"), None, true),
    };
    let goals: Vec<String> = goal
        .into_iter()
        .chain(most_megabytes.map(|most| format!("{most:.0} MB")))
        .collect();
    let verdict = if is_met && most_megabytes.is_none_or(|most| ours.megabytes <= most) {
        "met"
    } else {
        "MISSED"
    };
    let verdict = if goals.is_empty() { "" } else { verdict };
    println!(
        "| {job} | {ours} | {peer} {theirs} | {ratio} | {} | {verdict} |",
        goals.join(", ")
    );
}
