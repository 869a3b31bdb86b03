//! Pieces of messages.

use std::fmt::Display;

/// The start of a piece of input, short enough to quote.
pub fn excerpt(bytes: &[u8]) -> String {
    const LENGTH: usize = 60;
    let text = String::from_utf8_lossy(bytes.trim_ascii());
    let shown: String = text
        .chars()
        .take(LENGTH)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{shown}{}`",
        if text.chars().count() > LENGTH {
            "..."
        } else {
            ""
        }
    )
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
