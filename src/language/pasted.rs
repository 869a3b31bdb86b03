//! Text from a word processor or a PDF has characters that look like ours, or like nothing. An
//! error that one of them causes is moved to that character.

use super::source::{Remark, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone {
    Code,
    String,
    Comment,
}

/// Word processors have line breaks of their own.
pub fn ends_line(character: char) -> bool {
    matches!(character, '\n'..='\r' | '\u{2028}' | '\u{2029}')
}

/// Each character with its place, and the zone that it leaves the text in.
pub fn zones(text: &str, mut zone: Zone) -> impl Iterator<Item = (usize, char, Zone)> {
    text.char_indices().map(move |(at, character)| {
        zone = match (zone, character) {
            (Zone::Code, '"') => Zone::String,
            (Zone::Code, '/') if text[at..].starts_with("//") => Zone::Comment,
            (Zone::String, '"') => Zone::Code,
            (Zone::Comment, _) if ends_line(character) => Zone::Code,
            _ => zone,
        };
        (at, character, zone)
    })
}

fn is_curly_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201F}' | '«' | '»' | '″' | '＂')
}

/// What the character is, and what to do about it.
fn describe(character: char) -> Option<String> {
    let (what, plain) = match character {
        _ if is_curly_quote(character) => {
            ("a curly quote", "; strings take straight double quotes")
        }
        '\u{AD}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{2069}'
        | '\u{FEFF}' => ("invisible", "; delete it"),
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' => {
            ("a special space", "; type a plain one")
        }
        '\u{2010}'..='\u{2015}' | '−' => ("a dash", "; type `-`"),
        '\u{FB00}'..='\u{FB06}' => ("a ligature", "; type its letters"),
        '∼' | '˜' => ("a tilde of another kind", "; type `~`"),
        '∣' | '∨' | '¦' => ("no operator", "; type `|`"),
        '∧' => ("no operator", "; type `&`"),
        '¬' => ("no operator", "; type `!`"),
        '∗' | '×' => ("no operator", "; type `*`"),
        '≤' | '≥' => ("no operator", "; type `<=` or `>=`"),
        _ if character.is_ascii() => return None,
        _ => ("no ASCII character", ""),
    };
    Some(format!("U+{:04X} is {what}{plain}", character as u32))
}

pub fn blame(text: &str, remark: Remark) -> Remark {
    let Span { file, start, end } = remark.span;
    let (start, end) = (start as usize, end as usize);
    let line_end = text[end..]
        .find(ends_line)
        .map_or(text.len(), |length| end + length);
    let is_suspect = |&(at, character, zone): &(usize, char, Zone)| match zone {
        _ if character.is_ascii() => false,
        Zone::Comment => false,
        // The string that it should have closed runs on, past its line or up to the error.
        Zone::String if is_curly_quote(character) => {
            let length = text[at..].find('"');
            length.is_none_or(|length| {
                text[at..at + length].contains(ends_line)
                    || (start.saturating_sub(1)..=end).contains(&(at + length))
            })
        }
        Zone::String => {
            (start..end).contains(&at)
                && (!character.is_alphanumeric() || ('\u{FB00}'..='\u{FB06}').contains(&character))
        }
        Zone::Code if character.is_alphanumeric() => {
            (start..end).contains(&at) && !('À'..='ž').contains(&character)
        }
        Zone::Code => !character.is_whitespace() && at <= end,
    };
    let suspect = zones(text, Zone::Code)
        .take_while(|&(at, ..)| at < line_end)
        .find(is_suspect);
    match suspect.and_then(|(at, character, _)| Some((at, character, describe(character)?))) {
        Some((at, character, cause)) => {
            let span = Span {
                file,
                start: at as u32,
                end: (at + character.len_utf8()) as u32,
            };
            span.remark(format!("{cause} ({})", remark.message))
        }
        None => remark,
    }
}
