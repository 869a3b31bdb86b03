//! Habits from other languages that derail the parser: their comments, quotes and names.
//!
//! `#`, `;`, `'`, `_` and capitals are all characters of operators, so a text that has them may be
//! right. Only once it has failed is it read again, mended, so that each habit gets one error that
//! names it, and the errors behind it are found too. Mending moves no byte.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice::CAPITALS;
use super::pasted::ends_line;
use super::scan::{KEYWORDS, is_operator};
use super::source::{FileId, Remark, Span};
use crate::model::Atom;

const COLOUR_LENGTH: usize = "#RRGGBB".len();

pub struct Mended {
    pub text: String,
    pub errors: Vec<Remark>,
}

/// `defined` has the names and operators that the text and its imports define.
pub fn mend(text: &str, file: FileId, defined: &FxHashSet<String>) -> Mended {
    let mut mender = Mender {
        text,
        file,
        defined,
        mended: Mended {
            text: text.to_owned(),
            errors: Vec::new(),
        },
        reported: FxHashSet::default(),
        renamed: FxHashMap::default(),
        follows_definer: false,
    };
    let is_free = |mark: &str| !defined.iter().any(|name| name.contains(mark));
    let foreign_marks: Vec<&str> = ["#", "/*", ";", "'"]
        .into_iter()
        .filter(|mark| is_free(mark))
        .collect();
    let mut at = 0;
    while at < text.len() {
        at += match foreign_marks
            .iter()
            .find(|&mark| text[at..].starts_with(mark))
        {
            Some(mark) => mender.mend_mark(mark, at),
            None => mender.pass_word(at),
        };
    }
    mender.mended
}

struct Mender<'a> {
    text: &'a str,
    file: FileId,
    defined: &'a FxHashSet<String>,
    mended: Mended,
    /// The errors so far, since each is given only once.
    reported: FxHashSet<String>,
    /// The names that cannot be spelled, each with one of the same length that can.
    renamed: FxHashMap<&'a str, String>,
    /// Whether the last word was `let` or `load`.
    follows_definer: bool,
}

fn line_length(rest: &str) -> usize {
    rest.find(ends_line).unwrap_or(rest.len())
}

fn word_length(rest: &str) -> usize {
    rest.find(|character: char| !character.is_alphanumeric() && character != '_')
        .unwrap_or(rest.len())
}

impl<'a> Mender<'a> {
    /// Gives the number of bytes that it has dealt with.
    fn mend_mark(&mut self, mark: &str, at: usize) -> usize {
        let rest = &self.text[at..];
        let line = &rest[..line_length(rest)];
        let is_colour = self.text[..at].trim_end().ends_with('(')
            && Atom::parse(rest.get(..COLOUR_LENGTH).unwrap_or_default()).is_some();
        let (length, message, hint) = match mark {
            "#" if is_colour => return COLOUR_LENGTH,
            "#" => (line.len(), "`#` starts no comment", "write `//`"),
            "/*" => (
                rest.find("*/").map_or(line.len(), |end| end + 2),
                "`/*` starts no comment",
                "write `//` before each line",
            ),
            ";" => (1, "`;` ends no statement", "leave it out"),
            _ => return self.mend_quotes(line, at),
        };
        self.report(at..at + mark.len(), message.to_owned(), hint);
        let blank = rest[..length]
            .bytes()
            .map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        self.replace(at, &String::from_iter(blank));
        length
    }

    fn mend_quotes(&mut self, line: &str, at: usize) -> usize {
        let Some(length) = line[1..].find('\'').map(|inner| inner + 2) else {
            return 1;
        };
        self.report(
            at..at + length,
            "`'` starts no string".to_owned(),
            "strings take straight double quotes",
        );
        self.replace(
            at,
            &format!("\"{}\"", line[1..length - 1].replace('"', " ")),
        );
        length
    }

    /// Passes a string, a comment, a word or a character, and gives its length.
    fn pass_word(&mut self, at: usize) -> usize {
        let rest = &self.text[at..];
        if let Some(string) = rest.strip_prefix('"') {
            return string.find('"').map_or(rest.len(), |length| length + 2);
        }
        if rest.starts_with("//") {
            return line_length(rest);
        }
        let (word, after) = rest.split_at(word_length(rest));
        if word.is_empty() {
            self.follows_definer &= rest.starts_with(char::is_whitespace);
            return rest.chars().next().map_or(1, char::len_utf8);
        }
        let is_operator_with_parameters =
            word.chars().all(is_operator) && !after.trim_start().starts_with('=');
        if self.follows_definer && !is_operator_with_parameters {
            self.rename_if_unspellable(word, at);
        }
        let mended = self
            .renamed
            .get(word)
            .cloned()
            .or_else(|| self.in_lower_case(word, at));
        self.follows_definer = ["let", "load"].contains(&mended.as_deref().unwrap_or(word));
        if let Some(mended) = mended {
            self.replace(at, &mended);
        }
        word.len()
    }

    fn rename_if_unspellable(&mut self, name: &'a str, at: usize) {
        let hint = match name.chars().next() {
            _ if name.contains('_') => "a name has only letters and digits",
            Some(first) if first.is_ascii_uppercase() => CAPITALS,
            _ => return,
        };
        self.report(
            at..at + name.len(),
            format!("`{name}` cannot be a name"),
            &match in_camel_case(name).as_str() {
                "" => hint.to_owned(),
                better => format!("{hint}: write `{better}`"),
            },
        );
        let mut stand_in = name.replace('_', "x");
        stand_in[..name.chars().next().map_or(0, char::len_utf8)].make_ascii_lowercase();
        self.renamed.insert(name, stand_in);
    }

    /// `True`, `Print` or `Volume` as it is meant, unless it is an operator before a name.
    fn in_lower_case(&mut self, word: &str, at: usize) -> Option<String> {
        let name = word.trim_start_matches(char::is_uppercase);
        let operator = &word[..word.len() - name.len()];
        let is_sound =
            self.defined.contains(operator) && (name.len() <= 1 || self.defined.contains(name));
        if operator.is_empty() || is_sound || !word.is_ascii() {
            return None;
        }
        let is_known = |meant: &String| {
            self.defined.contains(meant)
                || KEYWORDS.contains(&meant.as_str())
                || meant == "true"
                || meant == "false"
        };
        let meant = Some(operator.to_lowercase() + name).filter(is_known)?;
        self.report(
            at..at + word.len(),
            format!("`{word}` is not defined"),
            &format!("write `{meant}`"),
        );
        Some(meant)
    }

    fn replace(&mut self, at: usize, new: &str) {
        self.mended.text.replace_range(at..at + new.len(), new);
    }

    fn report(&mut self, place: Range<usize>, message: String, hint: &str) {
        if self.reported.insert(message.clone()) {
            let span = Span {
                file: self.file,
                start: place.start as u32,
                end: place.end as u32,
            };
            self.mended.errors.push(span.remark(message).hint(hint));
        }
    }
}

/// `white_matter` and `WhiteMatter` become `whiteMatter`, and `WM` becomes `wm`.
fn in_camel_case(name: &str) -> String {
    let has_lower_case = name.contains(char::is_lowercase);
    let name = if has_lower_case {
        name.to_owned()
    } else {
        name.to_lowercase()
    };
    let mut spelt = String::new();
    for mut part in name.split('_').map(str::chars) {
        match part.next() {
            Some(first) if spelt.is_empty() => spelt.extend(first.to_lowercase()),
            Some(first) => spelt.extend(first.to_uppercase()),
            None => {}
        }
        spelt.extend(part);
    }
    spelt
}
