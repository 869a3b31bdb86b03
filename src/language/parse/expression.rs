//! Reads one expression. Every operator takes all that stands to its right.

use super::{Parser, Token};
use crate::language::precedence;
use crate::language::scan::Word;
use crate::language::source::{Remark, Span};
use crate::limits;
use crate::text::on_one_line;

/// Operators in a row, past which a hint that spells them out would help nobody.
const MOST_RESPELT: usize = 12;

#[derive(Clone, Debug)]
pub enum Term {
    Number(f64),
    Truth(bool),
    Text(Box<str>),
    /// Takes its arguments from before it. Those of `a OP[c] b` stand as a, c, b.
    Call(Mention),
}

/// A name or an operator, as it stands in an expression.
#[derive(Clone, Debug, Default)]
pub struct Mention {
    pub name: String,
    pub arguments: usize,
    pub is_infix: bool,
    /// For the `&` in `i >. 1 & i <. 2`, that text with the brackets that it lacks.
    pub bracketed: Option<Box<str>>,
}

impl Term {
    fn of_name(name: &str) -> Self {
        Self::Call(Mention {
            name: name.to_owned(),
            ..Mention::default()
        })
    }
}

pub struct Expression {
    pub terms: Vec<(Term, Span)>,
    pub span: Span,
}

impl Expression {
    /// The names and operators that it uses.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().filter_map(|(term, _)| match term {
            Term::Call(mention) => Some(mention.name.as_str()),
            _ => None,
        })
    }

    /// One that is only a name.
    pub fn of_name(name: &Token) -> Self {
        Self {
            terms: vec![(Term::of_name(&name.text), name.span)],
            span: name.span,
        }
    }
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

/// A bracket or an operator that waits for the expression that is being read.
struct Open<'a> {
    kind: Kind,
    word: Word<'a>,
    /// Where its own expression starts.
    start: u32,
    /// Counting the one that is being read.
    arguments: usize,
    /// Where its last argument starts, if a reader who assumes precedence would take less for it.
    misleading_from: Option<u32>,
}

/// What must come next.
#[derive(PartialEq)]
enum Next {
    Operand,
    /// An operator, a comma, a closing bracket, or nothing.
    Continuation,
    Nothing,
}

struct Reading<'p, 'a> {
    parser: &'p mut Parser<'a>,
    terms: Vec<(Term, Span)>,
    open: Vec<Open<'a>>,
    /// Where the last operand started.
    operand_start: u32,
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression, Remark> {
        let start = self.scanner.position();
        let mut reading = Reading {
            parser: self,
            terms: Vec::new(),
            open: Vec::new(),
            operand_start: start,
        };
        let mut next = Next::Operand;
        while next != Next::Nothing {
            next = if next == Next::Operand {
                reading.operand()?
            } else {
                reading.continuation()?
            };
        }
        Ok(Expression {
            terms: reading.terms,
            span: self.scanner.span_from(start),
        })
    }
}

impl<'a> Reading<'_, 'a> {
    /// Reads a whole simple operand, or the opening of something larger.
    fn operand(&mut self) -> Result<Next, Remark> {
        let start = self.parser.scanner.position();
        self.operand_start = start;
        let term = if let Some((value, _)) = self.parser.scanner.number() {
            Term::Number(value)
        } else if let Some(word) = self.parser.optional_string()? {
            Term::Text(word.text.into())
        } else if let Some(word) = self.parser.scanner.symbol('(') {
            return self.begin(Kind::Brackets, word, 1);
        } else if let Some(word) = self.parser.scanner.operator() {
            return self.begin(Kind::Prefix, word, 1);
        } else {
            let name = self.parser.name();
            let word = name.map_err(|_| self.parser.scanner.expected("an expression"))?;
            match word.text {
                "true" | "false" => Term::Truth(word.text == "true"),
                _ if self.parser.scanner.symbol('(').is_some() => {
                    return self.begin(Kind::Arguments, word, 1);
                }
                name => Term::of_name(name),
            }
        };
        self.terms
            .push((term, self.parser.scanner.span_from(start)));
        Ok(Next::Continuation)
    }

    /// Reads what follows an operand.
    fn continuation(&mut self) -> Result<Next, Remark> {
        if let Some(operator) = self.parser.scanner.operator() {
            return self.begin_infix(operator);
        }
        self.close_operators();
        let Some(mut bracket) = self.open.pop() else {
            return Ok(Next::Nothing);
        };
        if bracket.kind != Kind::Brackets && self.parser.scanner.symbol(',').is_some() {
            bracket.arguments += 1;
            self.open.push(bracket);
            return Ok(Next::Operand);
        }
        self.operand_start = bracket.start;
        if bracket.kind == Kind::ExtraArguments {
            self.parser.symbol(']')?;
            return self.begin(Kind::Infix, bracket.word, bracket.arguments + 1);
        }
        self.parser.symbol(')')?;
        if bracket.kind == Kind::Arguments {
            self.call(&bracket, None);
        }
        Ok(Next::Continuation)
    }

    fn begin(&mut self, kind: Kind, word: Word<'a>, arguments: usize) -> Result<Next, Remark> {
        if self.open.len() >= limits::NESTING {
            return Err(word.span.remark(format!(
                "the expression is nested past the limit of {}",
                limits::NESTING
            )));
        }
        self.open.push(Open {
            kind,
            word,
            start: self.operand_start,
            arguments,
            misleading_from: None,
        });
        Ok(Next::Operand)
    }

    fn begin_infix(&mut self, operator: Word<'a>) -> Result<Next, Remark> {
        if let Some(outer) = self.open.last_mut() {
            let misleads = match outer.kind {
                Kind::Prefix => precedence::misleads_after_prefix(operator.text),
                Kind::Infix => precedence::misleads_after_infix(outer.word.text, operator.text),
                _ => false,
            };
            outer.misleading_from = misleads.then_some(self.operand_start);
        }
        self.warn_of_fraction(operator);
        match self.parser.scanner.symbol('[') {
            Some(_) => self.begin(Kind::ExtraArguments, operator, 2),
            None => self.begin(Kind::Infix, operator, 2),
        }
    }

    /// To a C programmer, `i>.5` compares with a half.
    fn warn_of_fraction(&mut self, operator: Word) {
        let Some(symbol) = operator
            .text
            .strip_suffix('.')
            .filter(|symbol| !symbol.starts_with('.'))
        else {
            return;
        };
        let after = &self.parser.scanner.text[operator.span.end as usize..];
        let rest = after.trim_start_matches(|character: char| character.is_ascii_digit());
        let digits = &after[..after.len() - rest.len()];
        if digits.contains(|digit| digit != '0') && !rest.starts_with('.') {
            let message = format!("this is `{symbol}.` with the number {digits}");
            let hint = format!("write `{symbol}. {digits}` or `{symbol}. 0.{digits}`");
            self.parser
                .warnings
                .push(operator.span.remark(message).hint(hint));
        }
    }

    /// Ends every operator that is open within the innermost bracket.
    fn close_operators(&mut self) {
        let is_bracket = |open: &Open| !matches!(open.kind, Kind::Prefix | Kind::Infix);
        let first = self
            .open
            .iter()
            .rposition(is_bracket)
            .map_or(0, |bracket| bracket + 1);
        let operators = self.open.split_off(first);
        let bracketed = self.with_usual_brackets(&operators);
        for open in operators.iter().rev() {
            if let Some(from) = open.misleading_from {
                let (outer, inner) = (
                    self.text(open.start, from),
                    self.text(from, self.parser.scanner.last_end),
                );
                let message = format!("there is no precedence: this means `{outer}({inner})`");
                self.parser.warnings.push(open.word.span.remark(message));
            }
            let is_connective = precedence::is_connective(open.word.text);
            self.call(open, bracketed.as_deref().filter(|_| is_connective));
        }
    }

    /// A row of operators with brackets around each comparison, if one has an "and" or "or" after
    /// it.
    fn with_usual_brackets(&self, operators: &[Open]) -> Option<String> {
        let is_comparison = |open: &Open| precedence::is_comparison(open.word.text);
        let is_connective = |open: &Open| precedence::is_connective(open.word.text);
        let first_comparison = operators.iter().position(is_comparison)?;
        if operators.len() > MOST_RESPELT
            || !operators[first_comparison..].iter().any(is_connective)
        {
            return None;
        }
        let mut text = String::new();
        let mut start = operators[0].start;
        for part in operators.split_inclusive(is_connective).chain([&[][..]]) {
            let connective = part.last().filter(|open| is_connective(open));
            let end = connective.map_or(self.parser.scanner.last_end, |open| open.word.span.start);
            let operand = self.text(start, end);
            match part.iter().any(is_comparison) {
                true => text += &format!("({})", operand.trim()),
                false => text += operand.trim(),
            }
            let Some(connective) = connective else { break };
            text += &format!(" {} ", connective.word.text);
            start = connective.word.span.end;
        }
        Some(text)
    }

    fn call(&mut self, open: &Open<'a>, bracketed: Option<&str>) {
        let mention = Mention {
            name: open.word.text.into(),
            arguments: open.arguments,
            is_infix: open.kind == Kind::Infix,
            bracketed: bracketed.map(Box::from),
        };
        self.terms.push((Term::Call(mention), open.word.span));
    }

    /// A stretch of the text on one line, without its middle if it is long.
    fn text(&self, start: u32, end: u32) -> String {
        const KEPT: usize = 40;
        let text = &self.parser.scanner.text[start as usize..end as usize];
        let shown = match (
            text.char_indices().nth(KEPT),
            text.char_indices().nth_back(KEPT),
        ) {
            (Some((head, _)), Some((tail, _))) if head < tail => {
                format!("{} ... {}", &text[..head], &text[tail..])
            }
            _ => text.to_owned(),
        };
        on_one_line(&shown)
    }
}
