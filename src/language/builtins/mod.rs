//! The built-in operators. Each is one entry of a table, with its name, types, help and meaning.
//! The standard definitions in the `.imgql` files are written in terms of them.

mod call;
mod logic;
mod on_grid;
mod parts;

pub use call::{GridCall, Operands};

use super::formula::{Formulas, Id, Node, Type};
use super::source::Span;
use logic::LogicOperator;
use on_grid::GridOperator;
use parts::PartOperator;

/// The standard definitions, which every specification starts with.
pub const STANDARD: &str = include_str!("standard.imgql");
/// What follows them on a polyhedral model.
pub const ON_CELLS: &str = include_str!("cells.imgql");
/// The library that `import "RegionCalculus"` reads, unless there is such a file.
pub const REGION_CALCULUS: &str = include_str!("region_calculus.imgql");

#[derive(Clone, Copy)]
pub enum Builtin {
    Logic(&'static LogicOperator),
    Part(&'static PartOperator),
    OnGrid(&'static GridOperator),
}

/// How an operator is called, and what for.
pub struct Signature {
    pub name: &'static str,
    pub takes: &'static [Type],
    pub help: &'static str,
}

impl Signature {
    /// Such as `near(set)`.
    pub fn usage(&self) -> String {
        let types: Vec<String> = self.takes.iter().map(|kind| kind.word()).collect();
        match types.is_empty() {
            true => self.name.to_owned(),
            false => format!("{}({})", self.name, types.join(", ")),
        }
    }
}

/// Adds the nodes of one call in a user's text.
struct Builder<'a> {
    formulas: &'a mut Formulas,
    origin: Span,
}

impl Builder<'_> {
    fn add(&mut self, node: Node) -> Id {
        self.formulas.add(node, self.origin)
    }
}

impl Builtin {
    pub fn all() -> impl Iterator<Item = Self> {
        let logic = logic::OPERATORS.iter().map(Self::Logic);
        logic
            .chain(parts::OPERATORS.iter().map(Self::Part))
            .chain(on_grid::OPERATORS.iter().copied().map(Self::OnGrid))
    }

    pub fn signature(self) -> Signature {
        match self {
            Self::Logic(&LogicOperator {
                name, takes, help, ..
            })
            | Self::OnGrid(&GridOperator {
                name, takes, help, ..
            }) => Signature { name, takes, help },
            Self::Part(&PartOperator { name, help, .. }) => Signature {
                name,
                takes: parts::TAKES,
                help,
            },
        }
    }

    /// What is wrong with arguments that fit the signature.
    pub fn objection(self, arguments: &[Id], formulas: &Formulas) -> Option<&'static str> {
        match self {
            Self::Part(operator) => operator.node(arguments, formulas).err(),
            _ => None,
        }
    }

    /// The arguments must fit the signature, and meet no objection.
    pub fn build(self, arguments: &[Id], formulas: &mut Formulas, origin: Span) -> Id {
        let mut builder = Builder { formulas, origin };
        match self {
            Self::Logic(operator) => {
                let id = (operator.build)(&mut builder, arguments);
                debug_assert_eq!(builder.formulas.type_of(id), operator.gives);
                id
            }
            Self::Part(operator) => {
                let node = operator.node(arguments, builder.formulas);
                let id = builder.add(node.expect("there is no objection"));
                debug_assert_eq!(builder.formulas.type_of(id), operator.gives);
                id
            }
            Self::OnGrid(operator) => builder.call(operator, arguments),
        }
    }
}

/// Every built-in with its type, then the standard definitions.
pub fn describe_operators() -> String {
    let line = |builtin: Builtin| {
        let (Builtin::Logic(&LogicOperator { gives, .. })
        | Builtin::Part(&PartOperator { gives, .. })
        | Builtin::OnGrid(&GridOperator { gives, .. })) = builtin;
        let typed = format!("{}: {}", builtin.signature().usage(), gives.word());
        format!("{typed:<41} {}\n", builtin.signature().help)
    };
    let lines: String = Builtin::all().map(line).collect();
    format!("{lines}\n{STANDARD}\n{ON_CELLS}")
}

/// An operator or a standard definition, as an editor offers it.
#[derive(serde::Serialize)]
pub struct Offer {
    name: &'static str,
    usage: String,
    help: &'static str,
}

pub fn offers() -> Vec<Offer> {
    let built_in = Builtin::all()
        .map(Builtin::signature)
        .map(|signature| Offer {
            name: signature.name,
            usage: signature.usage(),
            help: signature.help,
        });
    let standard = STANDARD
        .lines()
        .zip(STANDARD.lines().skip(1))
        .filter_map(|(above, line)| {
            let (name, rest) = line.strip_prefix("let ")?.split_once('(')?;
            Some(Offer {
                name,
                usage: format!("{name}({})", rest.split_once(')')?.0),
                help: above.strip_prefix("// ")?,
            })
        });
    built_in.chain(standard).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::scan::Scanner;

    /// The names and operators that the tables of the manual show as code.
    fn in_manual() -> Vec<&'static str> {
        let pages = [
            include_str!("../../../docs/reference/language.md"),
            include_str!("../../../docs/reference/numbers.md"),
            include_str!("../../../docs/reference/polyhedra.md"),
        ];
        let rows = pages
            .into_iter()
            .flat_map(str::lines)
            .filter(|line| line.starts_with("| "));
        let mut words = Vec::new();
        for code in rows.flat_map(|row| row.split('`').skip(1).step_by(2)) {
            let mut scanner = Scanner::new(code, Default::default());
            while !scanner.is_done() {
                words.push(scanner.any_word().text);
            }
        }
        words
    }

    #[test]
    fn the_manual_has_every_operator_and_each_has_its_help() {
        let manual: Vec<String> = in_manual()
            .iter()
            .map(|word| word.replace("\\|", "|"))
            .collect();
        let mut names: Vec<&str> = Builtin::all()
            .map(|builtin| builtin.signature().name)
            .collect();
        for text in [STANDARD, ON_CELLS, REGION_CALCULUS] {
            for (before, line) in text.lines().zip(text.lines().skip(1)) {
                if let Some(definition) = line.strip_prefix("let ") {
                    assert!(before.starts_with("// "), "{line} has no help above it");
                    names.extend(definition.split('(').next());
                }
            }
        }
        names.retain(|name| !manual.iter().any(|word| word == name));
        assert!(names.is_empty(), "the manual's tables lack {names:?}");
    }
}
