//! The tests that look at one point alone.
//!
//! Each has a name that can be an atom, such as `cFF0000`, `border` or `intensity_le_0p5`. A graph
//! that carries those atoms answers the tests by them, which is how the chain checks a
//! specification on a model that was minimised for it.

use super::Subject;
use crate::language::Specification;
use crate::language::formula::{Id, Node};
use crate::model::{Atom, BORDER, COMPUTED, Threshold, number_in_name};

pub enum Question<'a> {
    /// The text after `ap`, and the colour or value that it can name.
    Atom(&'a str, Option<Atom>),
    Border,
    /// A set that takes the whole image to work out.
    Computed,
    Threshold {
        model: usize,
        threshold: Threshold,
    },
}

pub struct PointTest<'a> {
    pub question: Question<'a>,
    pub name: String,
    pub formula: Id,
}

impl<'a> PointTest<'a> {
    /// `number_of` gives the number of a threshold. With `as_atom`, only the name is wanted.
    pub fn new(
        specification: &'a Specification,
        subject: &Subject,
        formula: Id,
        as_atom: bool,
        number_of: impl Fn(Id) -> f64,
    ) -> Self {
        let (question, name) = match specification.formulas.node(formula) {
            _ if specification.formulas.is_computed(formula)
                && (subject.image().is_none() || as_atom) =>
            {
                (
                    Question::Computed,
                    format!(
                        "{COMPUTED}{:016x}",
                        specification.formulas.fingerprint(formula)
                    ),
                )
            }
            Node::Atom(text) => {
                let text = specification.formulas.text(text);
                let atom = Atom::parse(text).or_else(|| Atom::parse(&format!("#{text}")));
                let name = atom
                    .filter(|_| subject.image().is_some())
                    .map_or_else(|| text.to_owned(), |atom| atom.to_string());
                (Question::Atom(text, atom), name)
            }
            Node::Border => (Question::Border, BORDER.to_owned()),
            Node::Threshold {
                load,
                channel,
                relation,
                number,
            } => {
                let (model, number) = (load.index(), number_of(number));
                let owner = if model == 0 {
                    String::new()
                } else {
                    format!("load{}_", model + 1)
                };
                let name = format!(
                    "{owner}{}_{}_{}",
                    channel.name(),
                    relation.name(),
                    number_in_name(number)
                );
                (
                    Question::Threshold {
                        model,
                        threshold: Threshold {
                            channel,
                            relation,
                            number,
                        },
                    },
                    name,
                )
            }
            _ => unreachable!("the node is a test"),
        };
        Self {
            question,
            name,
            formula,
        }
    }
}

pub const NEEDS_GRID: &str = "this needs the grid of an image, and the model is a graph";

/// Atoms that no point has, past which more warnings would only bury the rest.
pub const MOST_ABSENT: usize = 20;

pub fn absence(noun: &str, text: &str, closest: Option<impl AsRef<str>>) -> String {
    let closest = closest.map_or(String::new(), |atom| {
        format!("; the closest is {:?}", atom.as_ref())
    });
    format!("no {noun} has the atom {text:?}, so it is false everywhere{closest}")
}
