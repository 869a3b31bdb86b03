//! The words of the language. The parser asks for the kind that it expects, since `-` and `.` may
//! start a number or an operator.

use super::advice;
use super::pasted::ends_line;
use super::source::{FileId, Remark, Span};

pub const KEYWORDS: [&str; 5] = ["load", "import", "save", "print", "let"];

pub fn is_operator(character: char) -> bool {
    character.is_uppercase() || "#;:_'.|!$%&/^=*-+<>?@~\\".contains(character)
}

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// It always stands at the start of a word, or at the end of the text.
#[derive(Clone)]
pub struct Scanner<'a> {
    pub text: &'a str,
    file: FileId,
    at: usize,
    /// Where the last word ended.
    pub last_end: u32,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        let mut scanner = Self {
            text,
            file,
            at: 0,
            last_end: 0,
        };
        scanner.take(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn position(&self) -> u32 {
        self.at as u32
    }

    pub fn is_done(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn span_from(&self, start: u32) -> Span {
        Span {
            file: self.file,
            start,
            end: self.last_end,
        }
    }

    /// Takes so many bytes as a word, and skips the spaces and comments after it.
    fn take(&mut self, length: usize) -> Word<'a> {
        let start = self.position();
        let (text, mut rest) = self.rest().split_at(length);
        while let Some(comment) = rest.trim_start().strip_prefix("//") {
            rest = &comment[comment.find(ends_line).unwrap_or(comment.len())..];
        }
        self.last_end = start + length as u32;
        self.at = self.text.len() - rest.trim_start().len();
        Word {
            text,
            span: self.span_from(start),
        }
    }

    /// Whether the next word starts a statement, or there is none.
    pub fn is_between_statements(&self) -> bool {
        self.is_done()
            || self
                .clone()
                .name()
                .is_some_and(|word| KEYWORDS.contains(&word.text))
    }

    /// Whether a line ends between the last word and the next.
    pub fn is_on_new_line(&self) -> bool {
        self.text[self.last_end as usize..self.at].contains(ends_line)
    }

    /// Skips a word, or a string up to its end or that of its line.
    pub fn skip_word(&mut self) {
        let Some(rest) = self.rest().strip_prefix('"') else {
            self.any_word();
            return;
        };
        let length = rest.find(|character| character == '"' || ends_line(character));
        let length = length.unwrap_or(rest.len());
        self.take(1 + length + usize::from(rest[length..].starts_with('"')));
    }

    fn take_while(&mut self, belongs: impl Fn(&str, char) -> bool) -> Option<Word<'a>> {
        let rest = self.rest();
        let length = rest
            .char_indices()
            .find(|&(at, character)| !belongs(&rest[at..], character))
            .map_or(rest.len(), |(at, _)| at);
        (length > 0).then(|| self.take(length))
    }

    pub fn symbol(&mut self, symbol: char) -> Option<Word<'a>> {
        self.rest().starts_with(symbol).then(|| self.take(1))
    }

    pub fn name(&mut self) -> Option<Word<'a>> {
        if self.rest().starts_with(char::is_lowercase) {
            self.take_while(|_, character| character.is_alphanumeric())
        } else {
            None
        }
    }

    pub fn operator(&mut self) -> Option<Word<'a>> {
        self.take_while(|rest, character| is_operator(character) && !rest.starts_with("//"))
    }

    /// Gives the text between the quotes.
    pub fn string(&mut self) -> Result<Option<Word<'a>>, Remark> {
        let Some(rest) = self.rest().strip_prefix('"') else {
            return Ok(None);
        };
        let length = rest.find('"').ok_or_else(|| {
            self.clone()
                .take(1)
                .span
                .remark("this string is never closed")
        })?;
        Ok(Some(Word {
            text: &rest[..length],
            ..self.take(length + 2)
        }))
    }

    pub fn number(&mut self) -> Option<(f64, Span)> {
        let rest = self.rest();
        let digits_end =
            |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
        let sign = usize::from(rest.starts_with(['-', '+']));
        let mut end = digits_end(sign);
        // In `5.<= i` the dot belongs to the operator.
        if rest[end..]
            .strip_prefix('.')
            .is_some_and(|after| !after.starts_with(is_operator))
        {
            end = digits_end(end + 1);
        }
        if rest[end..].starts_with(['e', 'E']) {
            let digits = end + 1 + usize::from(rest[end + 1..].starts_with(['-', '+']));
            end = Some(digits_end(digits))
                .filter(|&last| last > digits)
                .unwrap_or(end);
        }
        let value = rest[..end].parse().ok()?;
        Some((value, self.take(end).span))
    }

    /// A name, an operator or else one character. The text must not be done.
    pub fn any_word(&mut self) -> Word<'a> {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        self.name()
            .or_else(|| self.operator())
            .unwrap_or_else(|| self.take(length))
    }

    /// An error that says what stands here in place of `what`.
    pub fn expected(&self, what: &str) -> Remark {
        let before = &self.text[..self.last_end as usize];
        if self.is_done() {
            let remark = self
                .span_from(self.last_end)
                .remark(format!("expected {what}, but the file ends"));
            return remark.hints(advice::for_word(before, ""));
        }
        let word = self.clone().any_word();
        let found = crate::text::excerpt(word.text.as_bytes());
        word.span
            .remark(format!("expected {what}, found {found}"))
            .hints(advice::for_word(before, word.text))
    }
}
