//! The tests that look at one point alone.
//!
//! Each has a name that can be an atom, such as `cFF0000`, `border` or `intensity_le_0p5`. A graph
//! that carries those atoms answers the tests by them, which is how the chain checks a
//! specification on a model that was minimised for it.

use super::Subject;
use crate::language::formula::{Formulas, Id, LoadId, Node};
use crate::model::{Atom, BORDER, COMPUTED, Threshold, number_in_name};

pub const NEEDS_GRID: &str = "this needs the grid of an image, and the model is a graph";

/// Atoms that no point has, past which more warnings would only bury the rest.
pub const MOST_ABSENT: usize = 20;

pub enum TestKind<'a> {
    Atom {
        /// What follows `ap`.
        text: &'a str,
        /// The colour or value that it can name.
        pixel: Option<Atom>,
    },
    Border,
    /// A set that takes the whole image to work out.
    Computed,
    Threshold {
        load: LoadId,
        threshold: Threshold,
    },
}

pub struct PointTest<'a> {
    pub kind: TestKind<'a>,
    pub name: String,
    pub formula: Id,
}

impl<'a> PointTest<'a> {
    /// The test as a graph knows it, where a computed set is an atom. `number_of` gives the number
    /// of a threshold.
    pub fn as_atom(
        formulas: &'a Formulas,
        subject: &Subject,
        formula: Id,
        number_of: impl Fn(Id) -> f64,
    ) -> Self {
        match formulas.is_computed(formula) {
            true => Self {
                kind: TestKind::Computed,
                name: format!("{COMPUTED}{:016x}", formulas.fingerprint(formula)),
                formula,
            },
            false => Self::on_points(formulas, subject, formula, number_of),
        }
    }

    /// The test itself, wherever its number comes from.
    pub fn on_points(
        formulas: &'a Formulas,
        subject: &Subject,
        formula: Id,
        number_of: impl Fn(Id) -> f64,
    ) -> Self {
        let (kind, name) = match formulas.node(formula) {
            Node::Atom(text) => {
                let text = formulas.text(text);
                let pixel = Atom::parse(text).or_else(|| Atom::parse(&format!("#{text}")));
                let name = match (pixel, subject.image()) {
                    (Some(pixel), Some(_)) => pixel.to_string(),
                    _ => text.to_owned(),
                };
                (TestKind::Atom { text, pixel }, name)
            }
            Node::Border => (TestKind::Border, BORDER.to_owned()),
            Node::Threshold {
                load,
                channel,
                relation,
                number,
            } => {
                let threshold = Threshold {
                    channel,
                    relation,
                    number: number_of(number),
                };
                (
                    TestKind::Threshold { load, threshold },
                    name_of_threshold(load, threshold),
                )
            }
            _ => unreachable!("the node is a test"),
        };
        Self {
            kind,
            name,
            formula,
        }
    }
}

fn name_of_threshold(
    load: LoadId,
    Threshold {
        channel,
        relation,
        number,
    }: Threshold,
) -> String {
    let owner = match load {
        LoadId::FIRST => String::new(),
        _ => format!("load{}_", load.0 + 1),
    };
    format!(
        "{owner}{}_{}_{}",
        channel.name(),
        relation.name(),
        number_in_name(number)
    )
}

/// The warning for a test that names an atom which no point has.
#[derive(Clone)]
pub struct Absence {
    pub message: String,
    pub hint: Option<String>,
}

impl Absence {
    pub fn of_atom(noun: &str, text: &str, closest: Option<String>) -> Self {
        Self {
            message: format!("no {noun} has the atom {text:?}, so it is false everywhere"),
            hint: closest.map(|atom| format!("the closest is {atom:?}")),
        }
    }
}

/// The answers to some tests, in their order, and what is to be said of them.
pub struct Answers<Set> {
    pub sets: Vec<Set>,
    pub absences: Vec<(Id, Absence)>,
}
