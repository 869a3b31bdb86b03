//! The tests that look at one point alone.
//!
//! Each has a name that can be an atom, such as `cFF0000`, `border` or `intensity_le_0p5`. A graph
//! that carries those atoms answers the tests by them, which is how the chain checks a
//! specification on a model that was minimised for it.

use super::Subject;
use crate::language::formula::{Formulas, Id, LoadId, Node};
use crate::model::{
    Atom, BORDER, COMPUTED, Channel, Graph, Relation, Threshold, number_in_name, number_of_name,
};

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
                name: name_of_computed(formulas, formula),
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
                let pixel = Atom::of_formula(text);
                let name = match pixel {
                    Some(pixel) if subject.is_of_image() => pixel.to_string(),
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

/// Whether the node is a computed set that the model was minimised for.
pub fn is_stored_atom(minimal: &Graph, formulas: &Formulas, id: Id) -> bool {
    formulas.is_computed(id) && minimal.origin.has_test(&name_of_computed(formulas, id))
}

fn name_of_computed(formulas: &Formulas, formula: Id) -> String {
    format!("{COMPUTED}{:016x}", formulas.fingerprint(formula))
}

fn name_of_threshold(load: LoadId, threshold: Threshold) -> String {
    let ordinal = (load.place > 0).then(|| load.place + 1);
    let mut owner = String::new();
    for (word, number) in [
        ("load", ordinal),
        ("frame", load.part.frame),
        ("channel", load.part.channel),
    ] {
        owner.extend(number.map(|number| format!("{word}{number}_")));
    }
    let number = number_in_name(threshold.number);
    format!(
        "{owner}{}_{}_{number}",
        threshold.channel.name(),
        threshold.relation.name()
    )
}

/// `None` also for one on a frame or a channel.
pub fn threshold_of_name(name: &str) -> Option<(LoadId, Threshold)> {
    let words: Vec<&str> = name.split('_').collect();
    let (load, [channel, relation, number]) = match words[..] {
        [channel, relation, number] => (0, [channel, relation, number]),
        [owner, channel, relation, number] => {
            let ordinal: u32 = owner.strip_prefix("load")?.parse().ok()?;
            (ordinal.checked_sub(1)?, [channel, relation, number])
        }
        _ => return None,
    };
    let threshold = Threshold {
        channel: Channel::ALL.into_iter().find(|own| own.name() == channel)?,
        relation: Relation::ALL
            .into_iter()
            .find(|own| own.name() == relation)?,
        number: number_of_name(number)?,
    };
    Some((LoadId::whole(load), threshold))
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
