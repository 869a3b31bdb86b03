//! `glcheck` under the names `VoxLogicA` and `GraphLogicA`: their log, their exit codes and
//! `--json`.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use anyhow::anyhow;
use clap::{Arg, ArgAction, FromArgMatches};
use serde_json::json;

use super::glcheck::GlCheck;
use super::runner;
use crate::check::Value;
use crate::diagnostic::{Diagnostic, Severity};
use crate::jobs::save::Finding;
use crate::jobs::words::{errors_in_words, worded};
use crate::language::formula::Type;
use crate::monitor::{Monitor, Observer};
use crate::system::{self, output};

pub fn is_our_name() -> bool {
    let name = runner::called_as();
    ["VoxLogicA", "GraphLogicA"]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(&name))
}

struct Log {
    start: Instant,
    /// The lines so far, if they are kept for `--json`.
    kept: Option<Mutex<String>>,
    /// Whether a line could not be written.
    is_lost: AtomicBool,
}

impl Log {
    fn line(&self, tag: &str, text: &str) {
        let text = text.replace('\n', &format!("\n{:22}", ""));
        let line = format!(
            "[{:>10}ms] [{tag}] {text}\n",
            self.start.elapsed().as_millis()
        );
        match &self.kept {
            Some(kept) => *kept.lock().unwrap_or_else(PoisonError::into_inner) += &line,
            None => {
                _ = self
                    .is_lost
                    .fetch_or(output::print(line).is_err(), Ordering::Relaxed)
            }
        }
    }
}

impl Observer for Log {
    fn report(&self, diagnostic: Diagnostic) {
        let tag = if diagnostic.severity == Severity::Note {
            "info"
        } else {
            "warn"
        };
        self.line(tag, &worded(diagnostic).to_string());
    }

    fn detail(&self, text: &str) {
        self.line("info", text);
    }
}

pub fn run() -> ExitCode {
    let json = Arg::new("json")
        .long("json")
        .action(ArgAction::SetTrue)
        .help("Write one JSON object in place of the log");
    let mut command = runner::definition::<GlCheck>().arg(json);
    let matches = match command.try_get_matches_from_mut(std::env::args_os()) {
        Err(_) if std::env::args_os().len() == 1 => {
            return u8::from(command.print_help().is_err()).into();
        }
        Err(error) if !error.use_stderr() => error.exit(),
        matches => matches,
    };
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let log = Arc::new(Log {
        start: Instant::now(),
        kept: wants_json.then(Mutex::default),
        is_lost: false.into(),
    });
    let arguments = matches.and_then(|matches| GlCheck::from_arg_matches(&matches));
    let outcome = arguments
        .map_err(|error| anyhow!(error.to_string().trim().to_owned()))
        .and_then(|arguments| runner::guarded(|| arguments.findings(&Monitor::new(log.clone()))));

    let (mut prints, mut layers) = (Vec::new(), Vec::new());
    for finding in outcome.iter().flatten() {
        match finding {
            Finding::Printed { name, value } => {
                let (kind, shown, exact) = spellings(value);
                log.line("user", &format!("{name}={shown}"));
                prints.push(json!({"name": name, "vltype": kind, "value": exact}));
            }
            Finding::Saved {
                path,
                kind,
                range: [min, max],
                summary,
            } => {
                log.line("info", summary);
                let kind = match kind {
                    Type::Set => "valuation(bool)",
                    Type::Image => "valuation(number)",
                    _ => "model",
                };
                let extension = format!(".{}", system::extension(path));
                layers.push(
                    json!({"name": system::stem(path), "extension": extension, "vltype": kind, "min": min, "max": max}),
                );
            }
        }
    }
    let error = outcome
        .as_ref()
        .err()
        .map(|error| errors_in_words(error).join("\n"));
    error.iter().for_each(|error| log.line("fail", error));
    let last = log.kept.as_ref().map_or(String::new(), |kept| {
        let lines = kept.lock().unwrap_or_else(PoisonError::into_inner);
        format!("{:#}\n", json!({"print": prints, "layers": layers, "log": *lines, "error": error.unwrap_or_default()}))
    });
    u8::from(
        output::print(last).is_err() || outcome.is_err() || log.is_lost.load(Ordering::Relaxed),
    )
    .into()
}

/// A value's type, its text in the log, and its text with all digits.
fn spellings(value: &Value) -> (&'static str, String, String) {
    let exact = value.printed().unwrap_or_default();
    match *value {
        Value::Number(number) => (
            "number",
            ten_digits(number),
            exact.replace("inf", "Infinity"),
        ),
        Value::Truth(_) => ("bool", exact.clone(), exact),
        _ => ("string", format!("\"{exact}\""), exact),
    }
}

/// As F# shows a number.
fn ten_digits(number: f64) -> String {
    let scientific = format!("{number:.9e}");
    let Some((digits, exponent)) = scientific
        .split_once('e')
        .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
    else {
        return scientific.to_lowercase().replace("inf", "infinity");
    };
    match (exponent, scientific.parse::<f64>()) {
        (-4..10, Ok(rounded)) if rounded.fract() == 0.0 => format!("{rounded:.1}"),
        (-4..10, Ok(rounded)) => rounded.to_string(),
        _ => format!(
            "{}e{exponent:+03}",
            digits.trim_end_matches('0').trim_end_matches('.')
        ),
    }
}
