//! What the text headers of NRRD and MetaImage share: named fields, and lists of data files.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, ensure};

use crate::diagnostic::at_line;
use crate::limits;
use crate::text::excerpt;

/// The lines at the start of a file, whose rest need not be text.
pub struct HeaderLines<'a> {
    bytes: &'a [u8],
    /// Where the next line starts.
    pub at: usize,
    pub number: usize,
}

impl<'a> HeaderLines<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: if bytes.starts_with("\u{FEFF}".as_bytes()) {
                3
            } else {
                0
            },
            number: 0,
        }
    }

    /// The error for the line that was read last.
    pub fn expected(&self, what: &str, line: &str) -> anyhow::Error {
        let cause = anyhow!("expected {what}, found {}", excerpt(line.as_bytes()));
        at_line(self.number as u64, cause)
    }
}

impl Iterator for HeaderLines<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let line = self.bytes[self.at..]
            .split_inclusive(|&byte| byte == b'\n')
            .next()?;
        (self.at, self.number) = (self.at + line.len(), self.number + 1);
        Some(
            String::from_utf8_lossy(line[..line.len().min(limits::LINE_BYTES)].trim_ascii())
                .into_owned(),
        )
    }
}

pub struct HeaderField {
    name: String,
    pub value: String,
    line: usize,
}

impl HeaderField {
    pub fn error(&self, cause: impl Display) -> anyhow::Error {
        let value = excerpt(self.value.as_bytes());
        at_line(
            self.line as u64,
            anyhow!("`{}` is {value}, {cause}", self.name),
        )
    }

    pub fn is_list(&self) -> bool {
        self.value.split_whitespace().next() == Some("LIST")
    }

    /// Exactly `count` of them.
    pub fn numbers<T: FromStr>(&self, count: usize) -> Result<Vec<T>> {
        self.numbers_within(count, count)
    }

    /// Brackets and commas only separate.
    pub fn numbers_within<T: FromStr>(&self, count: usize, most: usize) -> Result<Vec<T>> {
        let words = self
            .value
            .split(|c: char| c.is_whitespace() || "(),".contains(c));
        let numbers: Option<Vec<T>> = words
            .filter(|word| !["", "none"].contains(word))
            .map(|word| word.parse().ok())
            .collect();
        numbers
            .filter(|numbers| (count..=most).contains(&numbers.len()))
            .ok_or_else(|| {
                self.error(format!(
                    "but should be {}",
                    crate::text::counted(count, "number")
                ))
            })
    }

    pub fn number<T: FromStr>(&self) -> Result<T> {
        Ok(self.numbers(1)?.remove(0))
    }

    /// A pattern is one word, even with spaces before its `%`.
    fn words(&self) -> Vec<&str> {
        let (value, pattern) = (&self.value, self.value.find('%').unwrap_or(0));
        let end = value[pattern..]
            .find(char::is_whitespace)
            .map_or(value.len(), |length| pattern + length);
        [&value[..end]]
            .into_iter()
            .chain(value[end..].split_whitespace())
            .collect()
    }

    /// How many data files an array of these sides has at most. Each holds all axes but the last,
    /// unless a number after `LIST` or after the pattern says how many.
    pub fn files_needed(&self, sides: &[u64]) -> u64 {
        let stated = self
            .words()
            .into_iter()
            .nth(if self.is_list() { 1 } else { 4 });
        let axes_in_file = stated
            .and_then(|word| word.trim_end_matches(['D', 'd']).parse().ok())
            .filter(|axes| (1..sides.len()).contains(axes))
            .unwrap_or(sides.len() - 1);
        let across_files = sides[axes_in_file..].iter();
        across_files.fold(1, |files, &side| files.saturating_mul(side))
    }

    /// One name, `LIST` with the names on the `later` lines, or a pattern such as `s%03d.raw 1 20
    /// 1`.
    pub fn data_files(&self, later: HeaderLines) -> Result<Vec<PathBuf>> {
        let words = self.words();
        let range: Vec<i64> = words
            .iter()
            .skip(1)
            .take(3)
            .map_while(|word| word.parse::<i32>().ok().map(i64::from))
            .collect();
        let files: Vec<PathBuf> = match (words.first().copied().unwrap_or_default(), &range[..]) {
            ("LIST", _) => later
                .filter(|name| !name.is_empty())
                .take(limits::DATA_FILES + 1)
                .map(Into::into)
                .collect(),
            (pattern, &[first, last, step]) if pattern.contains('%') && step != 0 => {
                let parts = pattern
                    .split_once('%')
                    .and_then(|(before, rest)| Some((before, rest.split_once(['d', 'i', 'u'])?)));
                let (before, (digits, after)) =
                    parts.ok_or_else(|| self.error("but its pattern has no %d"))?;
                let width = digits
                    .trim_start_matches(['0', '.'])
                    .parse::<u8>()
                    .map_or(0, usize::from);
                let numbers = (0..=(last - first) / step)
                    .map(|count| first + count * step)
                    .take(limits::DATA_FILES + 1);
                numbers
                    .map(|number| format!("{before}{number:0width$}{after}").into())
                    .collect()
            }
            ("", _) => Vec::new(),
            _ => vec![self.value.clone().into()],
        };
        ensure!(
            (1..=limits::DATA_FILES).contains(&files.len()),
            self.error(format!(
                "but must name from 1 file to the limit of {}",
                limits::DATA_FILES
            ))
        );
        Ok(files)
    }
}

#[derive(Default)]
pub struct HeaderFields(Vec<HeaderField>);

impl HeaderFields {
    pub fn add(&mut self, name: &str, value: &str, line: usize) {
        self.0.push(HeaderField {
            name: name.trim().to_owned(),
            value: value.trim().to_owned(),
            line,
        });
    }

    /// The last field with one of these names. Case and spaces in a name mean nothing.
    pub fn find(&self, names: &[&str]) -> Option<&HeaderField> {
        let is_named = |field: &&HeaderField, name: &str| {
            field
                .name
                .replace(' ', "")
                .eq_ignore_ascii_case(&name.replace(' ', ""))
        };
        self.0
            .iter()
            .rfind(|field| names.iter().any(|name| is_named(field, name)))
    }

    pub fn get(&self, name: &str) -> Result<&HeaderField> {
        self.find(&[name])
            .with_context(|| format!("the header has no `{name}`; is the file cut short?"))
    }

    pub fn number_or<T: FromStr>(&self, name: &str, default: T) -> Result<T> {
        self.find(&[name]).map_or(Ok(default), HeaderField::number)
    }

    /// The bytes before the voxels; -1 says that the voxels are the end of the file.
    pub fn skip(&self, name: &str) -> Result<Option<u64>> {
        match self.find(&[name]) {
            Some(field) if field.value == "-1" => Ok(None),
            _ => self.number_or(name, 0).map(Some),
        }
    }
}

/// The first three of some numbers, with `rest` for those that are missing.
pub fn three(numbers: &[f64], rest: f64) -> [f64; 3] {
    [0, 1, 2].map(|place| numbers.get(place).copied().unwrap_or(rest))
}
