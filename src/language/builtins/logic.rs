//! The operators that the checker itself understands: tests, Booleans, paths and arithmetic. Each
//! adds its nodes *to* the formulas, made *of* its arguments.

use super::on_grid::{CONSTANT, INTENSITY, TEST};
use super::{Builder, GridCall};
use crate::language::formula::Type::{self, Image, Model, Number, Set, Text, Truth};
use crate::language::formula::{Id, Node, Scalar};
use crate::model::Arithmetic::{Add, Divide, Multiply, Subtract};
use crate::model::Channel;
use crate::model::Direction::{self, Backward, Forward};
use crate::model::Relation::{self, AtLeast, AtMost, Equal, Greater, Less};

pub struct LogicOperator {
    pub name: &'static str,
    pub takes: &'static [Type],
    pub gives: Type,
    pub help: &'static str,
    pub(super) build: fn(&mut Builder, &[Id]) -> Id,
}

pub static OPERATORS: &[LogicOperator] = &[
    LogicOperator {
        name: "ap",
        takes: &[Text],
        gives: Set,
        help: "the points with this atom",
        build: |to, of| to.atom(of[0]),
    },
    LogicOperator {
        name: "tt",
        takes: &[],
        gives: Set,
        help: "every point",
        build: |to, _| to.everywhere(true),
    },
    LogicOperator {
        name: "ff",
        takes: &[],
        gives: Set,
        help: "no point",
        build: |to, _| to.everywhere(false),
    },
    LogicOperator {
        name: "bconstant",
        takes: &[Truth],
        gives: Set,
        help: "every point if true, else none",
        build: |to, of| to.add(Node::Constant(of[0])),
    },
    LogicOperator {
        name: "border",
        takes: &[],
        gives: Set,
        help: "the edge of the image",
        build: |to, _| to.add(Node::Border),
    },
    LogicOperator {
        name: "not",
        takes: &[Set],
        gives: Set,
        help: "complement",
        build: |to, of| to.add(Node::Not(of[0])),
    },
    LogicOperator {
        name: "and",
        takes: &[Set, Set],
        gives: Set,
        help: "intersection",
        build: |to, of| to.add(Node::And(of[0], of[1])),
    },
    LogicOperator {
        name: "or",
        takes: &[Set, Set],
        gives: Set,
        help: "union",
        build: |to, of| to.add(Node::Or(of[0], of[1])),
    },
    LogicOperator {
        name: "near",
        takes: &[Set],
        gives: Set,
        help: "the point or a predecessor is in the set",
        build: |to, of| to.add(Node::Near(Forward, of[0])),
    },
    LogicOperator {
        name: "bnear",
        takes: &[Set],
        gives: Set,
        help: "the point or a successor is in the set",
        build: |to, of| to.add(Node::Near(Backward, of[0])),
    },
    LogicOperator {
        name: "interior",
        takes: &[Set],
        gives: Set,
        help: "the point and all its predecessors are in the set",
        build: |to, of| to.interior(Forward, of[0]),
    },
    LogicOperator {
        name: "binterior",
        takes: &[Set],
        gives: Set,
        help: "the point and all its successors are in the set",
        build: |to, of| to.interior(Backward, of[0]),
    },
    LogicOperator {
        name: "through",
        takes: &[Set, Set],
        gives: Set,
        help: "a path from the point lies in the second set and ends in the first",
        build: |to, of| to.through(Forward, of[0], of[1]),
    },
    LogicOperator {
        name: "bthrough",
        takes: &[Set, Set],
        gives: Set,
        help: "a path to the point lies in the second set and starts in the first",
        build: |to, of| to.through(Backward, of[0], of[1]),
    },
    LogicOperator {
        name: "red",
        takes: &[Model],
        gives: Image,
        help: "the red channel",
        build: |to, of| to.channel(of[0], Channel::Red),
    },
    LogicOperator {
        name: "green",
        takes: &[Model],
        gives: Image,
        help: "the green channel",
        build: |to, of| to.channel(of[0], Channel::Green),
    },
    LogicOperator {
        name: "blue",
        takes: &[Model],
        gives: Image,
        help: "the blue channel",
        build: |to, of| to.channel(of[0], Channel::Blue),
    },
    LogicOperator {
        name: "alpha",
        takes: &[Model],
        gives: Image,
        help: "the alpha channel, 255 if there is none",
        build: |to, of| to.channel(of[0], Channel::Alpha),
    },
    LogicOperator {
        name: "intensity",
        takes: &[Model],
        gives: Image,
        help: "the grey value, or 0.2126 R + 0.7152 G + 0.0722 B",
        build: |to, of| to.channel(of[0], Channel::Intensity),
    },
    LogicOperator {
        name: ".=",
        takes: &[Number, Image],
        gives: Set,
        help: "the number equals the channel",
        build: |to, of| to.test(of[1], Equal, of[0]),
    },
    LogicOperator {
        name: ".<",
        takes: &[Number, Image],
        gives: Set,
        help: "the number is below the channel",
        build: |to, of| to.test(of[1], Greater, of[0]),
    },
    LogicOperator {
        name: ".<=",
        takes: &[Number, Image],
        gives: Set,
        help: "the number is at most the channel",
        build: |to, of| to.test(of[1], AtLeast, of[0]),
    },
    LogicOperator {
        name: ".>",
        takes: &[Number, Image],
        gives: Set,
        help: "the number is above the channel",
        build: |to, of| to.test(of[1], Less, of[0]),
    },
    LogicOperator {
        name: ".>=",
        takes: &[Number, Image],
        gives: Set,
        help: "the number is at least the channel",
        build: |to, of| to.test(of[1], AtMost, of[0]),
    },
    LogicOperator {
        name: "between",
        takes: &[Number, Number, Image],
        gives: Set,
        help: "the channel lies between the numbers, both included",
        build: |to, of| {
            let above = to.test(of[2], AtLeast, of[0]);
            let below = to.test(of[2], AtMost, of[1]);
            to.add(Node::And(above, below))
        },
    },
    LogicOperator {
        name: "volume",
        takes: &[Set],
        gives: Number,
        help: "the number of points in the set",
        build: |to, of| to.add(Node::Volume(of[0])),
    },
    LogicOperator {
        name: ".+.",
        takes: &[Number, Number],
        gives: Number,
        help: "sum",
        build: |to, of| to.scalar(Scalar::Combine(Add), of),
    },
    LogicOperator {
        name: ".-.",
        takes: &[Number, Number],
        gives: Number,
        help: "difference",
        build: |to, of| to.scalar(Scalar::Combine(Subtract), of),
    },
    LogicOperator {
        name: ".*.",
        takes: &[Number, Number],
        gives: Number,
        help: "product",
        build: |to, of| to.scalar(Scalar::Combine(Multiply), of),
    },
    LogicOperator {
        name: "./.",
        takes: &[Number, Number],
        gives: Number,
        help: "quotient",
        build: |to, of| to.scalar(Scalar::Combine(Divide), of),
    },
    LogicOperator {
        name: ".=.",
        takes: &[Number, Number],
        gives: Truth,
        help: "equal",
        build: |to, of| to.scalar(Scalar::Compare(Equal), of),
    },
    LogicOperator {
        name: ".<.",
        takes: &[Number, Number],
        gives: Truth,
        help: "less",
        build: |to, of| to.scalar(Scalar::Compare(Less), of),
    },
    LogicOperator {
        name: ".<=.",
        takes: &[Number, Number],
        gives: Truth,
        help: "less or equal",
        build: |to, of| to.scalar(Scalar::Compare(AtMost), of),
    },
    LogicOperator {
        name: ".>.",
        takes: &[Number, Number],
        gives: Truth,
        help: "greater",
        build: |to, of| to.scalar(Scalar::Compare(Greater), of),
    },
    LogicOperator {
        name: ".>=.",
        takes: &[Number, Number],
        gives: Truth,
        help: "greater or equal",
        build: |to, of| to.scalar(Scalar::Compare(AtLeast), of),
    },
    LogicOperator {
        name: ".&.",
        takes: &[Truth, Truth],
        gives: Truth,
        help: "and",
        build: |to, of| to.scalar(Scalar::Both, of),
    },
    LogicOperator {
        name: ".|.",
        takes: &[Truth, Truth],
        gives: Truth,
        help: "or",
        build: |to, of| to.scalar(Scalar::Either, of),
    },
    LogicOperator {
        name: "!.",
        takes: &[Truth],
        gives: Truth,
        help: "not",
        build: |to, of| {
            let falsehood = to.add(Node::Truth(false));
            to.scalar(Scalar::Compare(Equal), &[of[0], falsehood])
        },
    },
];

impl Builder<'_> {
    fn atom(&mut self, name: Id) -> Id {
        let Node::Text(text) = self.formulas.node(name) else {
            unreachable!("no operator gives a string")
        };
        self.add(Node::Atom(text))
    }

    fn everywhere(&mut self, truth: bool) -> Id {
        let truth = self.add(Node::Truth(truth));
        self.add(Node::Constant(truth))
    }

    fn interior(&mut self, direction: Direction, set: Id) -> Id {
        let outside = self.add(Node::Not(set));
        let near_outside = self.add(Node::Near(direction, outside));
        self.add(Node::Not(near_outside))
    }

    fn through(&mut self, direction: Direction, target: Id, via: Id) -> Id {
        self.add(Node::Through {
            direction,
            target,
            via,
        })
    }

    fn scalar(&mut self, operation: Scalar, of: &[Id]) -> Id {
        self.add(Node::Scalar(operation, of[0], of[1]))
    }

    /// A model is a `load`, or a colour image whose operands are its channels.
    fn channel(&mut self, model: Id, channel: Channel) -> Id {
        if let Node::Model(load) = self.formulas.node(model) {
            return self.add(Node::Channel(load, channel));
        }
        let parts: Vec<Id> = self.formulas.node(model).operands().collect();
        match (channel, parts.get(channel as usize)) {
            (Channel::Intensity, _) => self.call(&INTENSITY, &parts[..3]),
            (_, Some(&part)) => part,
            (_, None) => {
                let opaque = self.add(Node::number(255.0));
                self.call(&CONSTANT, &[opaque])
            }
        }
    }

    /// A test of a loaded channel, a distance or a part's volume needs no number image.
    fn test(&mut self, image: Id, relation: Relation, number: Id) -> Id {
        let node = self.formulas.node(image);
        let shortcut = match node {
            Node::Channel(load, channel) => {
                return self.add(Node::Threshold {
                    load,
                    channel,
                    relation,
                    number,
                });
            }
            Node::OnGrid(call) if relation != Equal => call.operator.when_tested,
            _ => None,
        };
        let (operator, mut operands) = match shortcut {
            Some(operator) => (operator, node.operands().collect()),
            None => (&TEST, vec![image]),
        };
        operands.push(number);
        self.add(Node::OnGrid(GridCall::new(
            operator,
            Some(relation),
            &operands,
        )))
    }
}
