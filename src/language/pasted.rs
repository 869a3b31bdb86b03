//! Text from a word processor or a PDF has characters that look like ours, or like nothing. An
//! error that one of them causes is moved to that character.

use std::ops::Range;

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

/// What a character is, and what to do about it.
struct Oddity {
    what: &'static str,
    remedy: &'static str,
}

fn describe(character: char) -> Option<Oddity> {
    let (what, remedy) = match character {
        _ if is_curly_quote(character) => ("a curly quote", "strings take straight double quotes"),
        '\u{AD}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{2069}'
        | '\u{FEFF}' => ("invisible", "delete it"),
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' => ("a special space", "type a plain one"),
        '\u{2010}'..='\u{2015}' | '−' => ("a dash", "type `-`"),
        '\u{FB00}'..='\u{FB06}' => ("a ligature", "type its letters"),
        '∼' | '˜' => ("a tilde of another kind", "type `~`"),
        '∣' | '∨' | '¦' => ("no operator", "type `|`"),
        '∧' => ("no operator", "type `&`"),
        '¬' => ("no operator", "type `!`"),
        '∗' | '×' => ("no operator", "type `*`"),
        '≤' | '≥' => ("no operator", "type `<=` or `>=`"),
        _ if character.is_ascii() => return None,
        _ => ("no ASCII character", "delete or replace it"),
    };
    Some(Oddity { what, remedy })
}

/// Moves a remark to the pasted character that caused it, if there is one.
pub fn blame(text: &str, remark: Remark) -> Remark {
    let place = remark.span.range();
    let line_end = text[place.end..]
        .find(ends_line)
        .map_or(text.len(), |length| place.end + length);
    let suspect = zones(text, Zone::Code)
        .take_while(|&(at, ..)| at < line_end)
        .find(|&(at, character, zone)| {
            !character.is_ascii() && may_cause(text, &place, at, character, zone)
        });
    let Some((at, character, _)) = suspect else {
        return remark;
    };
    let Some(Oddity { what, remedy }) = describe(character) else {
        return remark;
    };
    let span = Span {
        file: remark.span.file,
        start: at as u32,
        end: (at + character.len_utf8()) as u32,
    };
    span.remark(format!("U+{:04X} is {what}", character as u32))
        .hint(format!("{remedy} ({})", remark.message))
}

/// Whether a character that is not ASCII can be the cause of a remark about `place`.
fn may_cause(text: &str, place: &Range<usize>, at: usize, character: char, zone: Zone) -> bool {
    match zone {
        Zone::Comment => false,
        // The string that it should have closed runs on, past its line or up to the error.
        Zone::String if is_curly_quote(character) => text[at..].find('"').is_none_or(|length| {
            let is_at_error = (place.start.saturating_sub(1)..=place.end).contains(&(at + length));
            text[at..at + length].contains(ends_line) || is_at_error
        }),
        Zone::String => {
            let is_ligature = ('\u{FB00}'..='\u{FB06}').contains(&character);
            place.contains(&at) && (!character.is_alphanumeric() || is_ligature)
        }
        // Accented letters are at home in a name.
        Zone::Code if character.is_alphanumeric() => {
            place.contains(&at) && !('À'..='ž').contains(&character)
        }
        Zone::Code => {
            !character.is_whitespace()
                && at <= place.end
                && !text[at..place.start.max(at)].contains(ends_line)
        }
    }
}
