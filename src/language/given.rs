//! Names that a program defines before the text of a specification is read.

use super::formula::{Formulas, LoadId, Node};
use super::scan::{KEYWORDS, Scanner};
use super::source::{FileId, Span};
use crate::model::{Channel, Relation};

/// All that the meaning of a text depends on, beside the text.
#[derive(Clone, Default)]
pub struct Premises {
    /// The names that are defined before the text is read.
    pub given: Vec<(String, Given)>,
    /// Whether to expand every `let` without parameters, and not only those that are used.
    pub is_surveyed: bool,
    pub is_on_cells: bool,
}

impl Premises {
    /// In their order. Of two for one name, the later counts.
    pub fn numbers(&self) -> impl DoubleEndedIterator<Item = (&str, f64)> {
        self.given.iter().filter_map(|(name, given)| match given {
            Given::Number(number) => Some((name.as_str(), *number)),
            _ => None,
        })
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers()
            .rfind(|&(own, _)| own == name)
            .map(|(_, number)| number)
    }
}

/// What such a name stands for. All but a number count as a `load`.
#[derive(Clone, Copy, Debug)]
pub enum Given {
    Number(f64),
    Model,
    /// The intensity of the model.
    Image,
    /// Where that is above 0.
    Set,
}

impl Given {
    pub(super) fn node(self, load: LoadId, formulas: &mut Formulas, span: Span) -> Node {
        let channel = Channel::Intensity;
        match self {
            Self::Number(number) => Node::number(number),
            Self::Model => Node::Model(load),
            Self::Image => Node::Channel(load, channel),
            Self::Set => {
                let number = formulas.add(Node::number(0.0), span);
                Node::Threshold {
                    load,
                    channel,
                    relation: Relation::Greater,
                    number,
                }
            }
        }
    }
}

/// Whether a formula can spell it.
pub fn is_name(text: &str) -> bool {
    Scanner::new(text, FileId::MAIN)
        .name()
        .is_some_and(|word| word.text == text && !KEYWORDS.contains(&text))
}
