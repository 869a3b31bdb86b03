//! The parser. It keeps its own stack, and gives expressions in postfix order, so that nothing
//! recurses on a deep formula.
//!
//! ```text
//! file    = { "load" name "=" string | "import" string | "save" string expr | "print" string expr
//!           | "let" (name | op) [ "(" name {"," name} ")" ] "=" expr }
//! expr    = operand op [ "[" expr {"," expr} "]" ] expr  |  op expr  |  operand
//! operand = number | "true" | "false" | string | name [ "(" expr {"," expr} ")" ] | "(" expr ")"
//!
//! let paths = zeta(ap("c00FF00"), floor) & !blocked
//! ```

use super::precedence;
use super::scan::{KEYWORDS, Scanner, Word};
use super::source::{Remark, Span};
use crate::limits;

#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    Number(f64),
    Truth(bool),
    Text(&'a str),
    /// Takes its arguments from before it. Those of `a OP[c] b` stand as a, c, b.
    Call {
        name: &'a str,
        arguments: usize,
        is_infix: bool,
    },
}

pub struct Expression<'a> {
    pub terms: Vec<(Term<'a>, Span)>,
    pub span: Span,
}

pub enum Statement<'a> {
    Load {
        name: Word<'a>,
        path: Word<'a>,
    },
    Import(Word<'a>),
    Save(Word<'a>, Expression<'a>),
    Print(Word<'a>, Expression<'a>),
    /// All there is in a text that is one expression.
    Value(Expression<'a>),
    Let {
        name: Word<'a>,
        parameters: Vec<Word<'a>>,
        body: Expression<'a>,
    },
}

/// The statements of a file, and the warnings about it.
pub fn parse(
    text: &str,
    file: u32,
    is_expression: bool,
) -> Result<(Vec<Statement<'_>>, Vec<Remark>), Remark> {
    let mut parser = Parser {
        scanner: Scanner::new(text, file),
        terms: Vec::new(),
        open: Vec::new(),
        warnings: Vec::new(),
    };
    let mut statements = Vec::new();
    if is_expression {
        statements.push(Statement::Value(parser.expression()?));
        if !parser.scanner.is_done() {
            return Err(parser
                .scanner
                .expected("an operator, or the end of the expression"));
        }
    }
    while !parser.scanner.is_done() {
        statements.push(parser.statement()?);
    }
    Ok((statements, parser.warnings))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Brackets,
    Arguments,
    /// The `[c]` of `a OP[c] b`.
    ExtraArguments,
    Prefix,
    Infix,
}

/// Something that waits for the expression that is being read.
struct Open<'a> {
    kind: Kind,
    word: Word<'a>,
    /// Where its own expression starts.
    start: u32,
    /// Counting the one that is being read.
    arguments: usize,
    /// Where the brackets would open that show how its last argument is read, if that is unusual.
    misleading_from: Option<u32>,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    terms: Vec<(Term<'a>, Span)>,
    open: Vec<Open<'a>>,
    warnings: Vec<Remark>,
}

impl<'a> Parser<'a> {
    fn statement(&mut self) -> Result<Statement<'a>, Remark> {
        let before = self.scanner.clone();
        Ok(match self.scanner.name().map(|word| word.text) {
            Some("load") => {
                let name = self.name()?;
                self.symbol('=')?;
                Statement::Load {
                    name,
                    path: self.string()?,
                }
            }
            Some("import") => Statement::Import(self.string()?),
            Some("save") => Statement::Save(self.string()?, self.expression()?),
            Some("print") => Statement::Print(self.string()?, self.expression()?),
            Some("let") => {
                let name = self.scanner.operator().map_or_else(|| self.name(), Ok)?;
                let mut parameters = Vec::new();
                if self.scanner.symbol('(').is_some() {
                    while parameters.is_empty() || self.scanner.symbol(',').is_some() {
                        parameters.push(self.name()?);
                    }
                    self.symbol(')')?;
                }
                if name.text.starts_with(char::is_uppercase)
                    && self.scanner.position() == name.span.end
                    && self.scanner.clone().name().is_some()
                {
                    return Err(name.span.remark(
                        "a name starts with a lower-case letter; capitals make an operator",
                    ));
                }
                self.symbol('=')?;
                Statement::Let {
                    name,
                    parameters,
                    body: self.expression()?,
                }
            }
            _ => return Err(before.expected("`load`, `import`, `let`, `save` or `print`")),
        })
    }

    fn name(&mut self) -> Result<Word<'a>, Remark> {
        let before = self.scanner.clone();
        self.scanner
            .name()
            .filter(|word| !KEYWORDS.contains(&word.text))
            .ok_or_else(|| before.expected("a name"))
    }

    fn symbol(&mut self, symbol: char) -> Result<Word<'a>, Remark> {
        self.scanner
            .symbol(symbol)
            .ok_or_else(|| self.scanner.expected(&format!("`{symbol}`")))
    }

    fn string(&mut self) -> Result<Word<'a>, Remark> {
        self.scanner
            .string()?
            .ok_or_else(|| self.scanner.expected("a string in double quotes"))
    }

    fn expression(&mut self) -> Result<Expression<'a>, Remark> {
        let start = self.scanner.position();
        loop {
            let operand_start = self.scanner.position();
            if self.operand()? && !self.continues_after(operand_start)? {
                return Ok(Expression {
                    terms: std::mem::take(&mut self.terms),
                    span: self.scanner.span_from(start),
                });
            }
        }
    }

    fn begin(
        &mut self,
        kind: Kind,
        word: Word<'a>,
        start: u32,
        arguments: usize,
    ) -> Result<(), Remark> {
        if self.open.len() >= limits::NESTING {
            return Err(word.span.remark(format!(
                "the expression is nested past the limit of {}",
                limits::NESTING
            )));
        }
        self.open.push(Open {
            kind,
            word,
            start,
            arguments,
            misleading_from: None,
        });
        Ok(())
    }

    /// Reads a whole simple operand (true), or the opening of something larger (false).
    fn operand(&mut self) -> Result<bool, Remark> {
        let before = self.scanner.clone();
        let start = before.position();
        let term = if let Some((value, _)) = self.scanner.number() {
            Term::Number(value)
        } else if let Some(word) = self.scanner.string()? {
            Term::Text(word.text)
        } else if let Some(word) = self.scanner.symbol('(') {
            return self.begin(Kind::Brackets, word, start, 1).map(|()| false);
        } else if let Some(word) = self.scanner.operator() {
            return self.begin(Kind::Prefix, word, start, 1).map(|()| false);
        } else {
            let word = self.name().map_err(|_| before.expected("an expression"))?;
            match word.text {
                "true" | "false" => Term::Truth(word.text == "true"),
                _ if self.scanner.symbol('(').is_some() => {
                    return self.begin(Kind::Arguments, word, start, 1).map(|()| false);
                }
                name => Term::Call {
                    name,
                    arguments: 0,
                    is_infix: false,
                },
            }
        };
        self.terms.push((term, self.scanner.span_from(start)));
        Ok(true)
    }

    /// Reads on from an operand that began at `start`. True if another must follow.
    fn continues_after(&mut self, mut start: u32) -> Result<bool, Remark> {
        loop {
            if let Some(operator) = self.scanner.operator() {
                if let Some(outer) = self.open.last_mut() {
                    let misleads = match outer.kind {
                        Kind::Prefix => precedence::misleads_after_prefix(operator.text),
                        Kind::Infix => {
                            precedence::misleads_after_infix(outer.word.text, operator.text)
                        }
                        _ => false,
                    };
                    outer.misleading_from = misleads.then_some(start);
                }
                let kind = if self.scanner.symbol('[').is_some() {
                    Kind::ExtraArguments
                } else {
                    Kind::Infix
                };
                return self.begin(kind, operator, start, 2).map(|()| true);
            }
            let Some(mut bracket) = self.close_operators() else {
                return Ok(false);
            };
            if bracket.kind != Kind::Brackets && self.scanner.symbol(',').is_some() {
                bracket.arguments += 1;
                self.open.push(bracket);
                return Ok(true);
            }
            if bracket.kind == Kind::ExtraArguments {
                self.symbol(']')?;
                return self
                    .begin(
                        Kind::Infix,
                        bracket.word,
                        bracket.start,
                        bracket.arguments + 1,
                    )
                    .map(|()| true);
            }
            self.symbol(')')?;
            if bracket.kind == Kind::Arguments {
                self.call(&bracket);
            }
            start = bracket.start;
        }
    }

    /// Ends every operator that is open, and gives the bracket around them.
    fn close_operators(&mut self) -> Option<Open<'a>> {
        loop {
            let open = self.open.pop()?;
            if !matches!(open.kind, Kind::Prefix | Kind::Infix) {
                return Some(open);
            }
            if let Some(from) = open.misleading_from {
                let text = |start: u32, end: u32| {
                    shortened(&self.scanner.text[start as usize..end as usize])
                };
                let reading = format!(
                    "{}({})",
                    text(open.start, from),
                    text(from, self.scanner.last_end)
                );
                self.warnings.push(
                    open.word
                        .span
                        .remark(format!("there is no precedence: this means `{reading}`")),
                );
            }
            self.call(&open);
        }
    }

    fn call(&mut self, open: &Open<'a>) {
        let term = Term::Call {
            name: open.word.text,
            arguments: open.arguments,
            is_infix: open.kind == Kind::Infix,
        };
        self.terms.push((term, open.word.span));
    }
}

/// Text on one line, without its middle if it is long.
fn shortened(text: &str) -> String {
    const END: usize = 40;
    let cut = text
        .char_indices()
        .nth(END)
        .zip(text.char_indices().nth_back(END))
        .filter(|((head, _), (tail, _))| head < tail);
    let text = cut.map_or_else(
        || text.to_owned(),
        |((head, _), (tail, _))| format!("{} ... {}", &text[..head], &text[tail..]),
    );
    text.replace(char::is_control, " ")
}
