//! The operators that need the grid of an image: no minimal model can answer them.

use super::formula::Type;
use crate::model::{Arithmetic, Relation};

/// The most operands that one has.
pub const MOST_OPERANDS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GridOperator {
    Constant,
    Coordinate(u8),
    /// On images, or on an image and a number.
    Combine(Arithmetic),
    Absolute,
    /// A set, then an image or a number for outside it and for inside it.
    Choose,
    Rgb,
    Rgba,
    Intensity,
    Compare(Relation),
    Distance {
        is_signed: bool,
    },
    /// A distance compared with a radius, which needs no map.
    Within {
        is_signed: bool,
        relation: Relation,
    },
    Components,
    Largest,
    Minimum,
    Maximum,
    Mean,
    Percentiles,
    Otsu,
    CrossCorrelation,
}

impl GridOperator {
    /// The types of its operands and of its result.
    pub fn signature(self) -> (&'static [Type], Type) {
        use Type::{Image, Model, Number, Set};
        match self {
            Self::Constant => (&[Number], Image),
            Self::Coordinate(_) => (&[], Image),
            Self::Combine(_) => (&[Image, Image], Image),
            Self::Absolute => (&[Image], Image),
            Self::Choose => (&[Set, Image, Image], Image),
            Self::Rgb => (&[Image; 3], Model),
            Self::Rgba => (&[Image; 4], Model),
            Self::Intensity => (&[Image; 3], Image),
            Self::Compare(_) => (&[Image, Number], Set),
            Self::Distance { .. } | Self::Components => (&[Set], Image),
            Self::Within { .. } => (&[Set, Number], Set),
            Self::Largest => (&[Set], Set),
            Self::Minimum | Self::Maximum => (&[Image], Number),
            Self::Mean => (&[Image, Set], Number),
            Self::Percentiles => (&[Image, Set, Number], Image),
            Self::Otsu => (&[Image, Set, Number], Set),
            Self::CrossCorrelation => (&[Number, Image, Image, Set, Number, Number, Number], Image),
        }
    }

    /// Stored models have atoms that are named by these words, so they must never change.
    pub fn words(self) -> [&'static str; 2] {
        let distance = |is_signed: bool| if is_signed { "dt" } else { "pdt" };
        match self {
            Self::Coordinate(axis) => [["x", "y", "z"][usize::from(axis)], ""],
            Self::Combine(operation) => ["combine", operation.name()],
            Self::Compare(relation) => ["compare", relation.name()],
            Self::Distance { is_signed } => [distance(is_signed), ""],
            Self::Within {
                is_signed,
                relation,
            } => [distance(is_signed), relation.name()],
            Self::Constant => ["constant", ""],
            Self::Absolute => ["abs", ""],
            Self::Choose => ["overlayB", ""],
            Self::Rgb | Self::Rgba => ["rgb", ""],
            Self::Intensity => ["intensity", ""],
            Self::Components => ["lcc", ""],
            Self::Largest => ["maxvol", ""],
            Self::Minimum => ["min", ""],
            Self::Maximum => ["max", ""],
            Self::Mean => ["avg", ""],
            Self::Percentiles => ["percentiles", ""],
            Self::Otsu => ["otsu", ""],
            Self::CrossCorrelation => ["crossCorrelation", ""],
        }
    }
}
