//! The measurements of single steps, each kept in a small JSON file.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::formats::{aut, image};
use crate::mcrl2::Timings;
use crate::model::{Channel, Runs};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::{cleanup, output, signals};

/// A step that has taken this long in all is not repeated.
const ENOUGH_SECONDS: f64 = 5.0;

/// The run of median length among the repetitions of a command.
#[derive(Serialize, Deserialize)]
pub struct Timed {
    pub seconds: f64,
    pub repetitions: usize,
    /// Of the largest single process. Zero where the system does not tell.
    pub peak_bytes: u64,
    /// What the command itself reported.
    pub timings: Timings,
}

#[derive(Serialize, Deserialize)]
pub struct AutSize {
    pub states: u64,
    pub transitions: u64,
    pub bytes: u64,
}

pub fn save(path: &Path, record: &impl Serialize) -> Result<()> {
    output::write_bytes(path, serde_json::to_string(record)? + "\n")
}

pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T> {
    Input::open(path, &Monitor::default())?
        .named(|input| Ok(serde_json::from_str(&input.into_text(usize::MAX)?)?))
}

/// The record is saved after each repetition, so that it exists whenever the step's outputs do.
pub fn time(
    command: &[OsString],
    repetitions: usize,
    record: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let (program, arguments) = command.split_first().context("there is no command")?;
    let name = program.to_string_lossy();
    let mut runs: Vec<(f64, Timings)> = Vec::new();
    while runs.is_empty()
        || (runs.len() < repetitions && runs.iter().map(|run| run.0).sum::<f64>() < ENOUGH_SECONDS)
    {
        let start = Instant::now();
        let spawn = || {
            Command::new(program)
                .args(arguments)
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
        };
        let (child, _listed) = cleanup::register(spawn, signals::child)
            .with_context(|| format!("cannot run {name}"))?;
        let finished = child.wait_with_output()?;
        let seconds = start.elapsed().as_secs_f64();
        let printed = String::from_utf8_lossy(&finished.stderr);
        if !finished.status.success() {
            bail!(
                "{name} failed ({}):\n{}",
                finished.status,
                printed.trim_end()
            );
        }
        printed
            .lines()
            .filter(|line| runs.is_empty() && line.starts_with("warning"))
            .for_each(|line| monitor.detail(line));
        runs.push((seconds, Timings::parse(&printed)));
        runs.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (seconds, timings) = runs[(runs.len() - 1) / 2].clone();
        save(
            record,
            &Timed {
                seconds,
                repetitions: runs.len(),
                peak_bytes: peak_bytes_of_children(),
                timings,
            },
        )?;
    }
    Ok(())
}

fn peak_bytes_of_children() -> u64 {
    #[cfg(unix)]
    if let Ok(usage) = nix::sys::resource::getrusage(nix::sys::resource::UsageWho::RUSAGE_CHILDREN)
    {
        return usage.max_rss() as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 };
    }
    0
}

pub fn aut_size(path: &Path) -> Result<AutSize> {
    let (states, transitions) = aut::read_size(Input::open(path, &Monitor::default())?)?;
    Ok(AutSize {
        states: states.into(),
        transitions,
        bytes: std::fs::metadata(path)?.len(),
    })
}

/// The first pixel that is black in one mask and not in the other.
pub fn first_difference(one: &Path, other: &Path, monitor: &Monitor) -> Result<Option<String>> {
    let read = |path: &Path| {
        image::read(Input::open(path, monitor)?)?.runs(monitor, |pixel| {
            (pixel.channel(Channel::Intensity) != 0.0).into()
        })
    };
    let (first, second): (Runs, Runs) = (read(one)?, read(other)?);
    ensure!(
        first.shape == second.shape,
        "{} is {}, but {} is {}",
        one.display(),
        first.shape,
        other.display(),
        second.shape
    );
    let differences = first.overlay(&second, |first, second| first ^ second);
    Ok(differences
        .spans()
        .find(|&(_, differs)| differs == 1)
        .map(|(span, _)| first.shape.point_name(span.start)))
}
