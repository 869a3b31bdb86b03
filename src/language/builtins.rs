//! The built-in operators: their names, types and meanings.

use super::formula::{Formulas, Id, Node, Scalar, Type};
use super::operator::GridOperator;
use super::source::Span;
use crate::model::Arithmetic::{Add, Divide, Multiply, Subtract};
use crate::model::Direction::{Backward, Forward};
use crate::model::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use crate::model::{Arithmetic, Channel, Direction, Relation};

/// The standard definitions, which every specification starts with.
pub const STANDARD: &str = include_str!("standard.imgql");

/// What follows them on a polyhedral model.
pub const ON_CELLS: &str = include_str!("cells.imgql");
/// The library that `import "RegionCalculus"` reads, unless there is such a file.
pub const REGION_CALCULUS: &str = include_str!("region_calculus.imgql");

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Atom,
    Everywhere(bool),
    Constant,
    Border,
    Not,
    And,
    Or,
    Near(Direction),
    Interior(Direction),
    Through(Direction),
    Channel(Channel),
    /// `n OP channel`; the relation is that of the channel to the number.
    Threshold(Relation),
    Between,
    Volume,
    Scalar(Scalar),
    Negate,
    OnGrid(GridOperator),
    /// An image and a number; with `is_first`, the number comes first.
    WithNumber {
        operation: Arithmetic,
        is_first: bool,
    },
}

pub const BUILTINS: &[(&str, Builtin, &str)] = &[
    ("ap", Builtin::Atom, "the points with this atom"),
    ("tt", Builtin::Everywhere(true), "every point"),
    ("ff", Builtin::Everywhere(false), "no point"),
    (
        "bconstant",
        Builtin::Constant,
        "every point if true, else none",
    ),
    ("border", Builtin::Border, "the edge of the image"),
    ("not", Builtin::Not, "complement"),
    ("and", Builtin::And, "intersection"),
    ("or", Builtin::Or, "union"),
    (
        "near",
        Builtin::Near(Forward),
        "the point or a predecessor is in the set",
    ),
    (
        "bnear",
        Builtin::Near(Backward),
        "the point or a successor is in the set",
    ),
    (
        "interior",
        Builtin::Interior(Forward),
        "the point and all its predecessors are in the set",
    ),
    (
        "binterior",
        Builtin::Interior(Backward),
        "the point and all its successors are in the set",
    ),
    (
        "through",
        Builtin::Through(Forward),
        "a path from the point lies in the second set and ends in the first",
    ),
    (
        "bthrough",
        Builtin::Through(Backward),
        "a path to the point lies in the second set and starts in the first",
    ),
    ("red", Builtin::Channel(Channel::Red), "the red channel"),
    (
        "green",
        Builtin::Channel(Channel::Green),
        "the green channel",
    ),
    ("blue", Builtin::Channel(Channel::Blue), "the blue channel"),
    (
        "alpha",
        Builtin::Channel(Channel::Alpha),
        "the alpha channel, 255 if there is none",
    ),
    (
        "intensity",
        Builtin::Channel(Channel::Intensity),
        "the grey value, or 0.2126 R + 0.7152 G + 0.0722 B",
    ),
    (
        ".=",
        Builtin::Threshold(Equal),
        "the number equals the channel",
    ),
    (
        ".<",
        Builtin::Threshold(Greater),
        "the number is below the channel",
    ),
    (
        ".<=",
        Builtin::Threshold(AtLeast),
        "the number is at most the channel",
    ),
    (
        ".>",
        Builtin::Threshold(Less),
        "the number is above the channel",
    ),
    (
        ".>=",
        Builtin::Threshold(AtMost),
        "the number is at least the channel",
    ),
    (
        "between",
        Builtin::Between,
        "the channel lies between the numbers, both included",
    ),
    ("volume", Builtin::Volume, "the number of points in the set"),
    (".+.", Builtin::Scalar(Scalar::Combine(Add)), "sum"),
    (
        ".-.",
        Builtin::Scalar(Scalar::Combine(Subtract)),
        "difference",
    ),
    (".*.", Builtin::Scalar(Scalar::Combine(Multiply)), "product"),
    ("./.", Builtin::Scalar(Scalar::Combine(Divide)), "quotient"),
    (".=.", Builtin::Scalar(Scalar::Compare(Equal)), "equal"),
    (".<.", Builtin::Scalar(Scalar::Compare(Less)), "less"),
    (
        ".<=.",
        Builtin::Scalar(Scalar::Compare(AtMost)),
        "less or equal",
    ),
    (".>.", Builtin::Scalar(Scalar::Compare(Greater)), "greater"),
    (
        ".>=.",
        Builtin::Scalar(Scalar::Compare(AtLeast)),
        "greater or equal",
    ),
    (".&.", Builtin::Scalar(Scalar::Both), "and"),
    (".|.", Builtin::Scalar(Scalar::Either), "or"),
    ("!.", Builtin::Negate, "not"),
    (
        "dt",
        Builtin::OnGrid(GridOperator::Distance { is_signed: true }),
        "the distance to the set; inside, minus that to its rim",
    ),
    (
        "pdt",
        Builtin::OnGrid(GridOperator::Distance { is_signed: false }),
        "the distance to the set",
    ),
    (
        "lcc",
        Builtin::OnGrid(GridOperator::Components),
        "the number of each point's connected part, from 1",
    ),
    (
        "maxvol",
        Builtin::OnGrid(GridOperator::Largest),
        "the largest connected parts",
    ),
    (
        "constant",
        Builtin::OnGrid(GridOperator::Constant),
        "the number everywhere",
    ),
    (
        "x",
        Builtin::OnGrid(GridOperator::Coordinate(0)),
        "the point's column, from 0",
    ),
    (
        "y",
        Builtin::OnGrid(GridOperator::Coordinate(1)),
        "the point's row, from 0",
    ),
    (
        "z",
        Builtin::OnGrid(GridOperator::Coordinate(2)),
        "the point's slice, from 0",
    ),
    ("+", Builtin::OnGrid(GridOperator::Combine(Add)), "sum"),
    (
        "-",
        Builtin::OnGrid(GridOperator::Combine(Subtract)),
        "difference",
    ),
    (
        "*",
        Builtin::OnGrid(GridOperator::Combine(Multiply)),
        "product",
    ),
    (
        "/",
        Builtin::OnGrid(GridOperator::Combine(Divide)),
        "quotient; the greatest float32 where the divisor is 0",
    ),
    (
        "abs",
        Builtin::OnGrid(GridOperator::Absolute),
        "absolute value",
    ),
    (
        "overlayB",
        Builtin::OnGrid(GridOperator::Choose),
        "the first image outside the set, the second inside",
    ),
    ("rgb", Builtin::OnGrid(GridOperator::Rgb), "a colour image"),
    (
        "rgba",
        Builtin::OnGrid(GridOperator::Rgba),
        "a colour image with alpha",
    ),
    (
        "min",
        Builtin::OnGrid(GridOperator::Minimum),
        "the least value",
    ),
    (
        "max",
        Builtin::OnGrid(GridOperator::Maximum),
        "the greatest value",
    ),
    (
        "avg",
        Builtin::OnGrid(GridOperator::Mean),
        "the mean within the set",
    ),
    (
        "percentiles",
        Builtin::OnGrid(GridOperator::Percentiles),
        "the rank within the set, with this weight for ties; -1 outside",
    ),
    (
        "otsu",
        Builtin::OnGrid(GridOperator::Otsu),
        "the points of the set above Otsu's threshold, with so many bins",
    ),
    (
        "crossCorrelation",
        Builtin::OnGrid(GridOperator::CrossCorrelation),
        "how much each box resembles the second image in the set",
    ),
    (
        "+.",
        Builtin::WithNumber {
            operation: Add,
            is_first: false,
        },
        "sum",
    ),
    (
        "-.",
        Builtin::WithNumber {
            operation: Subtract,
            is_first: false,
        },
        "difference",
    ),
    (
        "*.",
        Builtin::WithNumber {
            operation: Multiply,
            is_first: false,
        },
        "product",
    ),
    (
        ".-",
        Builtin::WithNumber {
            operation: Subtract,
            is_first: true,
        },
        "difference",
    ),
    (
        "./",
        Builtin::WithNumber {
            operation: Divide,
            is_first: true,
        },
        "quotient",
    ),
];

impl Builtin {
    /// The types of its arguments and of its result.
    pub fn signature(self) -> (&'static [Type], Type) {
        use Type::{Image, Model, Number, Set, Text, Truth};
        match self {
            Self::Atom => (&[Text], Set),
            Self::Everywhere(_) | Self::Border => (&[], Set),
            Self::Constant => (&[Truth], Set),
            Self::Not | Self::Near(_) | Self::Interior(_) => (&[Set], Set),
            Self::And | Self::Or | Self::Through(_) => (&[Set, Set], Set),
            Self::Channel(_) => (&[Model], Image),
            Self::Threshold(_) => (&[Number, Image], Set),
            Self::Between => (&[Number, Number, Image], Set),
            Self::Volume => (&[Set], Number),
            Self::Scalar(Scalar::Both | Scalar::Either) => (&[Truth, Truth], Truth),
            Self::Scalar(Scalar::Compare(_)) => (&[Number, Number], Truth),
            Self::Scalar(_) => (&[Number, Number], Number),
            Self::Negate => (&[Truth], Truth),
            Self::OnGrid(operator) => operator.signature(),
            Self::WithNumber { is_first, .. } => (
                if is_first {
                    &[Number, Image]
                } else {
                    &[Image, Number]
                },
                Image,
            ),
        }
    }

    /// The arguments must fit the signature.
    pub fn build(self, arguments: &[Id], formulas: &mut Formulas, origin: Span) -> Id {
        let last = arguments.last().map(|&id| formulas.node(id));
        // Where a number will do, a constant image need never be made.
        let takes_numbers = matches!(
            self,
            Self::WithNumber { .. } | Self::OnGrid(GridOperator::Combine(_) | GridOperator::Choose)
        );
        let operand = |&id: &Id| match formulas.node(id) {
            Node::OnGrid(GridOperator::Constant, [number, ..]) if takes_numbers => number,
            _ => id,
        };
        let operands: Vec<Id> = arguments.iter().map(operand).collect();
        let mut add = |node: Node| formulas.add(node, origin);
        let node = match (self, arguments, last) {
            (Self::Atom, _, Some(Node::Text(text))) => Node::Atom(text),
            (Self::Everywhere(truth), ..) => Node::Constant(add(Node::Truth(truth))),
            (Self::Constant, &[truth], _) => Node::Constant(truth),
            (Self::Border, ..) => Node::Border,
            (Self::Not, &[set], _) => Node::Not(set),
            (Self::And, &[left, right], _) => Node::And(left, right),
            (Self::Or, &[left, right], _) => Node::Or(left, right),
            (Self::Near(direction), &[set], _) => Node::Near(direction, set),
            (Self::Interior(direction), &[set], _) => {
                let outside = add(Node::Not(set));
                Node::Not(add(Node::Near(direction, outside)))
            }
            (Self::Through(direction), &[target, via], _) => Node::Through {
                direction,
                target,
                via,
            },
            (Self::Channel(channel), _, Some(Node::Model(model))) => Node::Channel(model, channel),
            (Self::Channel(channel), _, Some(Node::OnGrid(colour, parts))) => {
                match (channel, colour) {
                    (Channel::Intensity, _) => Node::on_grid(GridOperator::Intensity, &parts[..3]),
                    (Channel::Alpha, GridOperator::Rgb) => Node::on_grid(
                        GridOperator::Constant,
                        &[add(Node::Number(255_f64.to_bits()))],
                    ),
                    _ => return parts[channel as usize],
                }
            }
            (Self::Threshold(relation), &[number, image], Some(node)) => {
                threshold(image, node, relation, number)
            }
            (Self::Between, &[low, high, image], Some(node)) => Node::And(
                add(threshold(image, node, AtLeast, low)),
                add(threshold(image, node, AtMost, high)),
            ),
            (Self::OnGrid(operator), ..) => Node::on_grid(operator, &operands),
            (Self::WithNumber { operation, .. }, ..) => {
                Node::on_grid(GridOperator::Combine(operation), &operands)
            }
            (Self::Volume, &[set], _) => Node::Volume(set),
            (Self::Scalar(operation), &[left, right], _) => Node::Scalar(operation, left, right),
            (Self::Negate, &[truth], _) => {
                Node::Scalar(Scalar::Compare(Equal), truth, add(Node::Truth(false)))
            }
            _ => unreachable!("the arguments were checked against the signature"),
        };
        add(node)
    }
}

/// A test of a loaded channel or of a distance needs no number image.
fn threshold(image: Id, node: Node, relation: Relation, number: Id) -> Node {
    match node {
        Node::Channel(model, channel) => Node::Threshold {
            model,
            channel,
            relation,
            number,
        },
        Node::OnGrid(GridOperator::Distance { is_signed }, [set, ..]) if relation != Equal => {
            Node::on_grid(
                GridOperator::Within {
                    is_signed,
                    relation,
                },
                &[set, number],
            )
        }
        _ => Node::on_grid(GridOperator::Compare(relation), &[image, number]),
    }
}

/// Every built-in with its type, then the standard definitions.
pub fn describe_operators() -> String {
    let name = |kind: &Type| format!("{kind:?}").to_lowercase();
    let lines = BUILTINS.iter().map(|(operator, builtin, meaning)| {
        let (arguments, result) = builtin.signature();
        let arguments: Vec<String> = arguments.iter().map(name).collect();
        let arguments = if arguments.is_empty() {
            String::new()
        } else {
            format!("({})", arguments.join(", "))
        };
        format!(
            "{:<41} {meaning}\n",
            format!("{operator}{arguments}: {}", name(&result))
        )
    });
    format!("{}\n{STANDARD}\n{ON_CELLS}", lines.collect::<String>())
}
