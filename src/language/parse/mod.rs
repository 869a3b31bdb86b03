//! The parser. It keeps its own stack, and gives expressions in postfix order, so that nothing
//! recurses on a deep formula. After an error it goes on at the next statement.
//!
//! ```text
//! file    = { "load" name "=" string | "import" string | "save" string expr | "print" string expr
//!           | "let" (name | op) [ "(" name {"," name} ")" ] "=" expr }
//! expr    = operand op [ "[" expr {"," expr} "]" ] expr  |  op expr  |  operand
//! operand = number | "true" | "false" | string | name [ "(" expr {"," expr} ")" ] | "(" expr ")"
//!
//! let paths = zeta(ap("c00FF00"), floor) & !blocked
//! ```

mod expression;

use std::path::PathBuf;

pub use expression::{Expression, Mention, Term};

use super::pasted::ends_line;
use super::scan::{KEYWORDS, Scanner, Word};
use super::source::{FileId, Remark, Span};

/// A name or a string, which outlives the text that it was read from.
pub struct Token {
    pub text: String,
    pub span: Span,
}

impl From<Word<'_>> for Token {
    fn from(word: Word) -> Self {
        Self {
            text: word.text.to_owned(),
            span: word.span,
        }
    }
}

pub enum Statement {
    Load(Load),
    Import(Token),
    Save(Token, Expression),
    Print(Token, Expression),
    Let {
        name: Token,
        parameters: Vec<Token>,
        body: Expression,
    },
    /// All there is in a text that is one expression.
    Value(Expression),
    /// One that cannot be read, with the name that it was to define.
    Broken {
        error: Remark,
        name: Option<Token>,
    },
}

#[derive(Clone)]
pub struct Load {
    pub name: String,
    pub path: PathBuf,
    /// That of the path.
    pub span: Span,
}

impl Load {
    /// Without its folder, which differs from one machine to the next.
    pub fn file_name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}

pub struct Parsed {
    pub statements: Vec<Statement>,
    pub warnings: Vec<Remark>,
}

pub fn parse(text: &str, file: FileId, is_expression: bool) -> Parsed {
    let mut parser = Parser {
        scanner: Scanner::new(text, file),
        warnings: Vec::new(),
        defined: None,
        runaway: None,
    };
    let mut statements = Vec::new();
    if is_expression {
        let value = parser.whole_expression();
        statements.push(value.unwrap_or_else(|error| Statement::Broken { error, name: None }));
    }
    while !is_expression && !parser.scanner.is_done() {
        statements.push(parser.statement_or_error());
    }
    Parsed {
        statements,
        warnings: parser.warnings,
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    warnings: Vec<Remark>,
    /// The name that the current statement defines.
    defined: Option<Word<'a>>,
    /// Where its first string of several lines starts. If the statement is broken, that is why.
    runaway: Option<Scanner<'a>>,
}

impl<'a> Parser<'a> {
    fn whole_expression(&mut self) -> Result<Statement, Remark> {
        let expression = self.expression()?;
        match self.scanner.is_done() {
            true => Ok(Statement::Value(expression)),
            false => Err(self
                .scanner
                .expected("an operator, or the end of the expression")),
        }
    }

    fn statement_or_error(&mut self) -> Statement {
        (self.defined, self.runaway) = (None, None);
        let start = self.scanner.clone();
        let mut error = match self.statement() {
            Ok(statement) if self.scanner.is_between_statements() => return statement,
            Ok(statement) if self.scanner.is_on_new_line() && self.runaway.is_none() => {
                return statement;
            }
            Ok(_) => self.scanner.expected("an operator, or the next statement"),
            Err(error) => error,
        };
        if let Some(at_string) = self.runaway.take() {
            error = at_string
                .clone()
                .any_word()
                .span
                .remark("this string is never closed on its line");
            self.scanner = at_string;
        }
        self.skip_rest_of_statement(&start);
        Statement::Broken {
            error,
            name: self.defined.map(Token::from),
        }
    }

    fn skip_rest_of_statement(&mut self, start: &Scanner) {
        if self.scanner.position() == start.position() {
            self.scanner.skip_word();
        }
        // Within a line, a keyword may be a word of prose.
        let is_at_next = |scanner: &Scanner| {
            scanner.is_between_statements()
                && (scanner.is_on_new_line() || is_well_started(scanner))
                || (scanner.is_on_new_line() && assigned_name(scanner).is_some())
        };
        while !self.scanner.is_done() && !is_at_next(&self.scanner) {
            self.scanner.skip_word();
        }
    }

    fn statement(&mut self) -> Result<Statement, Remark> {
        if !self.scanner.is_between_statements() {
            self.defined = assigned_name(&self.scanner);
            let error = self
                .scanner
                .expected("`load`, `import`, `let`, `save` or `print`");
            let hint = self
                .defined
                .map(|name| format!("write `let {} = ...`", name.text));
            return Err(error.hints(hint));
        }
        Ok(match self.scanner.any_word().text {
            "load" => self.load().map_err(shown_as(r#"load scan = "scan.nii""#))?,
            "import" => Statement::Import(self.string_as_in(r#"import "other.imgql""#)?),
            "save" => {
                let name = self.string_as_in(r#"save "result.png" a"#)?;
                Statement::Save(name, self.expression()?)
            }
            "print" => {
                let name = self.string_as_in(r#"print "size" volume(a)"#)?;
                Statement::Print(name, self.expression()?)
            }
            _ => self.definition()?,
        })
    }

    fn string_as_in(&mut self, example: &str) -> Result<Token, Remark> {
        self.string().map(Token::from).map_err(shown_as(example))
    }

    fn load(&mut self) -> Result<Statement, Remark> {
        let name = self.name()?;
        self.defined = Some(name);
        self.symbol('=')?;
        let path = self.string()?;
        Ok(Statement::Load(Load {
            name: name.text.to_owned(),
            path: path.text.into(),
            span: path.span,
        }))
    }

    fn definition(&mut self) -> Result<Statement, Remark> {
        let name = self.scanner.operator().map_or_else(|| self.name(), Ok)?;
        self.defined = Some(name);
        let mut parameters = Vec::new();
        if self.scanner.symbol('(').is_some() {
            while parameters.is_empty() || self.scanner.symbol(',').is_some() {
                parameters.push(self.name()?.into());
            }
            self.symbol(')')?;
        }
        self.symbol('=')?;
        Ok(Statement::Let {
            name: name.into(),
            parameters,
            body: self.expression()?,
        })
    }

    fn name(&mut self) -> Result<Word<'a>, Remark> {
        let name = if self.scanner.is_between_statements() {
            None
        } else {
            self.scanner.name()
        };
        name.ok_or_else(|| self.scanner.expected("a name"))
    }

    fn symbol(&mut self, symbol: char) -> Result<Word<'a>, Remark> {
        self.scanner
            .symbol(symbol)
            .ok_or_else(|| self.scanner.expected(&format!("`{symbol}`")))
    }

    fn string(&mut self) -> Result<Word<'a>, Remark> {
        self.optional_string()?
            .ok_or_else(|| self.scanner.expected("a string in double quotes"))
    }

    fn optional_string(&mut self) -> Result<Option<Word<'a>>, Remark> {
        let before = self.scanner.clone();
        let string = self.scanner.string()?;
        if string.is_some_and(|string| string.text.contains(ends_line)) {
            self.runaway.get_or_insert(before);
        }
        Ok(string)
    }
}

/// Gives an error in a statement an example of one, in place of any other hint.
fn shown_as(example: &str) -> impl Fn(Remark) -> Remark {
    move |error| {
        error
            .span
            .remark(error.message)
            .hint(format!("write it as in `{example}`"))
    }
}

/// Whether a keyword stands here with what must follow it: a string, or a name and `=` or `(`.
fn is_well_started(scanner: &Scanner) -> bool {
    let mut ahead = scanner.clone();
    ahead.any_word();
    ahead.rest().starts_with('"')
        || (ahead.name().is_some() && ahead.rest().starts_with(['=', '(']))
}

/// The name in `name = ...`, which is a definition without its `let`.
fn assigned_name<'a>(scanner: &Scanner<'a>) -> Option<Word<'a>> {
    let mut ahead = scanner.clone();
    let name = ahead.name().filter(|name| !KEYWORDS.contains(&name.text))?;
    ahead
        .operator()
        .is_some_and(|operator| ["=", ":="].contains(&operator.text))
        .then_some(name)
}
