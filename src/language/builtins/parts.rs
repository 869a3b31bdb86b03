//! The operators that take a part of a loaded image. Which part must be known before it is read.

use crate::language::formula::{Formulas, Id, LoadId, Node, Type};
use crate::model::{Channel, Part};

pub const TAKES: &[Type] = &[Type::Model, Type::Number];

pub struct PartOperator {
    pub name: &'static str,
    pub gives: Type,
    pub help: &'static str,
    /// The node for a part of a load, unless it has no such parts.
    build: fn(LoadId, u32) -> Option<Node>,
}

pub static OPERATORS: &[PartOperator] = &[
    PartOperator {
        name: "channel",
        gives: Type::Image,
        help: "the channel or layer with this number, from 0",
        build: |load, number| {
            let part = Part {
                channel: Some(number),
                ..load.part
            };
            Some(Node::Channel(LoadId { part, ..load }, Channel::Intensity))
        },
    },
    PartOperator {
        name: "frame",
        gives: Type::Model,
        help: "the time with this number, from 0",
        build: |load, number| {
            let part = Part {
                frame: Some(number),
                channel: None,
            };
            load.part
                .frame
                .is_none()
                .then_some(Node::Model(LoadId { part, ..load }))
        },
    },
];

impl PartOperator {
    /// The arguments have the right types. The error says what else is wrong with them.
    pub fn node(&self, arguments: &[Id], formulas: &Formulas) -> Result<Node, &'static str> {
        let Node::Model(load) = formulas.node(arguments[0]) else {
            return Err("needs a loaded image; a computed one has `red`, `green` and `blue`");
        };
        let number = formulas
            .constant(arguments[1])
            .ok_or("needs a number that does not depend on an image")?;
        if f64::from(number as u32) != number {
            return Err("needs a whole number from 0");
        }
        (self.build)(load, number as u32).ok_or("is given a single frame")
    }
}
