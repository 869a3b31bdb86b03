//! Notes and warnings on standard error. They stay silent until a command turns them on, so that
//! the library prints nothing.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

static SHOWN: AtomicBool = AtomicBool::new(false);
static PIPE_IS_CLOSED: AtomicBool = AtomicBool::new(false);

pub fn show() {
    SHOWN.store(true, Ordering::Relaxed);
}

pub fn are_shown() -> bool {
    SHOWN.load(Ordering::Relaxed)
}

pub fn line(text: impl Display) {
    if are_shown() {
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(io::stderr(), "{text}");
    }
}

pub fn note_closed_pipe() {
    PIPE_IS_CLOSED.store(true, Ordering::Relaxed);
}

/// A line that only reports success, and so is left out once a reader has closed its pipe.
pub fn summary(text: impl Display) {
    if !PIPE_IS_CLOSED.load(Ordering::Relaxed) {
        line(text);
    }
}

pub fn note(text: impl Display) {
    line(format_args!("note: {text}"));
}

pub fn warning(text: impl Display) {
    line(format_args!("warning: {text}"));
}

/// The start of a piece of input, short enough to quote.
pub fn excerpt(bytes: &[u8]) -> String {
    const LENGTH: usize = 60;
    let text = String::from_utf8_lossy(bytes.trim_ascii());
    let shown: String = text.chars().take(LENGTH).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().count() > LENGTH { "..." } else { "" })
}

/// `1 class`, `2 classes`.
pub fn counted(count: impl Display, noun: &str) -> String {
    match count.to_string() {
        one if one == "1" => format!("1 {noun}"),
        many => format!("{many} {noun}{}", if noun.ends_with('s') { "es" } else { "s" }),
    }
}
