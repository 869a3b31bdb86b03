//! Pieces of messages.

use std::fmt::Display;

/// The start of a piece of input, short enough to quote.
pub fn excerpt(bytes: &[u8]) -> String {
    const LENGTH: usize = 60;
    let text = String::from_utf8_lossy(bytes.trim_ascii());
    let shown = on_one_line(&String::from_iter(text.chars().take(LENGTH)));
    format!(
        "`{shown}{}`",
        if text.chars().count() > LENGTH {
            "..."
        } else {
            ""
        }
    )
}

/// Whether `written` looks like a slip for `meant`.
pub fn is_near_miss(written: &str, meant: &str) -> bool {
    written.len() > 2 && strsim::osa_distance(written, meant) <= written.len().div_ceil(4)
}

/// With a space for each line break or other control character.
pub fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `1 class`, `2 classes`.
pub fn counted(count: impl Display, noun: &str) -> String {
    match count.to_string() {
        one if one == "1" => format!("1 {noun}"),
        many => format!(
            "{many} {noun}{}",
            if noun.ends_with('s') { "es" } else { "s" }
        ),
    }
}

/// Whether it is a single name, and no formula.
pub fn is_word(text: &str) -> bool {
    text.chars().all(char::is_alphanumeric)
}
