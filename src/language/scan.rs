//! The words of the language. The parser asks for the kind that it expects, since `-` and `.` may
//! start a number or an operator.

use super::source::{Remark, Span};

pub const KEYWORDS: [&str; 5] = ["load", "import", "save", "print", "let"];

fn is_operator(character: char) -> bool {
    character.is_uppercase() || "#;:_'.|!$%&/^=*-+<>?@~\\".contains(character)
}

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// Always stands at the start of a word, or at the end.
#[derive(Clone)]
pub struct Scanner<'a> {
    pub text: &'a str,
    file: u32,
    at: usize,
    /// Where the last word ended.
    pub last_end: u32,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: u32) -> Self {
        let mut scanner = Self {
            text,
            file,
            at: 0,
            last_end: 0,
        };
        scanner.take(0);
        scanner
    }

    fn rest(&self) -> &'a str {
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

    fn take(&mut self, length: usize) -> Word<'a> {
        let (start, (text, mut rest)) = (self.position(), self.rest().split_at(length));
        self.last_end = start + length as u32;
        while let Some(comment) = rest.trim_start().strip_prefix("//") {
            rest = &comment[comment
                .find(super::pasted::ends_line)
                .unwrap_or(comment.len())..];
        }
        self.at = self.text.len() - rest.trim_start().len();
        Word {
            text,
            span: self.span_from(start),
        }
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
        let Some(next) = self.rest().chars().next() else {
            return self
                .span_from(self.last_end)
                .remark(format!("expected {what}, but the file ends"));
        };
        let word = self.clone().any_word();
        let hint = match next {
            '_' => "; a name has only letters and digits",
            '\'' => "; strings take straight double quotes",
            _ => "",
        };
        word.span.remark(format!(
            "expected {what}, found {}{hint}",
            crate::text::excerpt(word.text.as_bytes())
        ))
    }
}
