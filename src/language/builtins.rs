//! The built-in operators: their names, types and meanings.

use super::formula::{Formulas, Id, Node, Scalar, Type};
use super::source::Span;
use crate::model::Direction::{Backward, Forward};
use crate::model::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use crate::model::{Channel, Direction, Relation};

/// The standard definitions, which every specification starts with.
pub const STANDARD: &str = include_str!("standard.imgql");

/// VoxLogicA's operators that are outside the logic.
const QUANTITATIVE: &str = "dt pdt distleq distgeq distlt distgt smoothen flt percentiles crossCorrelation maxvol mask rgb rgba \
    avg min max constant otsu lcc Lcc norm abs booleanToNumber ifN overlayB overlayColor maskCC minCC maxCC collect \
    + - * / +. -. *. /. .+ .- .* ./ ~";

pub fn is_quantitative(name: &str) -> bool {
    QUANTITATIVE.split(' ').any(|known| known == name)
}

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
}

pub const BUILTINS: [(&str, Builtin, &str); 38] = [
    ("ap", Builtin::Atom, "the points with this atom"),
    ("tt", Builtin::Everywhere(true), "every point"),
    ("ff", Builtin::Everywhere(false), "no point"),
    ("bconstant", Builtin::Constant, "every point if true, else none"),
    ("border", Builtin::Border, "the edge of the image"),
    ("not", Builtin::Not, "complement"),
    ("and", Builtin::And, "intersection"),
    ("or", Builtin::Or, "union"),
    ("near", Builtin::Near(Forward), "the point or a predecessor is in the set"),
    ("bnear", Builtin::Near(Backward), "the point or a successor is in the set"),
    ("interior", Builtin::Interior(Forward), "the point and all its predecessors are in the set"),
    ("binterior", Builtin::Interior(Backward), "the point and all its successors are in the set"),
    ("through", Builtin::Through(Forward), "a path from the point lies in the second set and ends in the first"),
    ("bthrough", Builtin::Through(Backward), "a path to the point lies in the second set and starts in the first"),
    ("red", Builtin::Channel(Channel::Red), "the red channel"),
    ("green", Builtin::Channel(Channel::Green), "the green channel"),
    ("blue", Builtin::Channel(Channel::Blue), "the blue channel"),
    ("alpha", Builtin::Channel(Channel::Alpha), "the alpha channel, 255 if there is none"),
    ("intensity", Builtin::Channel(Channel::Intensity), "the grey value, or 0.2126 R + 0.7152 G + 0.0722 B"),
    (".=", Builtin::Threshold(Equal), "the number equals the channel"),
    (".<", Builtin::Threshold(Greater), "the number is below the channel"),
    (".<=", Builtin::Threshold(AtLeast), "the number is at most the channel"),
    (".>", Builtin::Threshold(Less), "the number is above the channel"),
    (".>=", Builtin::Threshold(AtMost), "the number is at least the channel"),
    ("between", Builtin::Between, "the channel lies between the numbers, both included"),
    ("volume", Builtin::Volume, "the number of points in the set"),
    (".+.", Builtin::Scalar(Scalar::Add), "sum"),
    (".-.", Builtin::Scalar(Scalar::Subtract), "difference"),
    (".*.", Builtin::Scalar(Scalar::Multiply), "product"),
    ("./.", Builtin::Scalar(Scalar::Divide), "quotient"),
    (".=.", Builtin::Scalar(Scalar::Compare(Equal)), "equal"),
    (".<.", Builtin::Scalar(Scalar::Compare(Less)), "less"),
    (".<=.", Builtin::Scalar(Scalar::Compare(AtMost)), "less or equal"),
    (".>.", Builtin::Scalar(Scalar::Compare(Greater)), "greater"),
    (".>=.", Builtin::Scalar(Scalar::Compare(AtLeast)), "greater or equal"),
    (".&.", Builtin::Scalar(Scalar::Both), "and"),
    (".|.", Builtin::Scalar(Scalar::Either), "or"),
    ("!.", Builtin::Negate, "not"),
];

impl Builtin {
    /// The types of its arguments and of its result.
    pub fn signature(self) -> (&'static [Type], Type) {
        use Type::{Channel, Model, Number, Set, Text, Truth};
        match self {
            Self::Atom => (&[Text], Set),
            Self::Everywhere(_) | Self::Border => (&[], Set),
            Self::Constant => (&[Truth], Set),
            Self::Not | Self::Near(_) | Self::Interior(_) => (&[Set], Set),
            Self::And | Self::Or | Self::Through(_) => (&[Set, Set], Set),
            Self::Channel(_) => (&[Model], Channel),
            Self::Threshold(_) => (&[Number, Channel], Set),
            Self::Between => (&[Number, Number, Channel], Set),
            Self::Volume => (&[Set], Number),
            Self::Scalar(Scalar::Both | Scalar::Either) => (&[Truth, Truth], Truth),
            Self::Scalar(Scalar::Compare(_)) => (&[Number, Number], Truth),
            Self::Scalar(_) => (&[Number, Number], Number),
            Self::Negate => (&[Truth], Truth),
        }
    }

    /// The arguments must fit the signature.
    pub fn build(self, arguments: &[Id], formulas: &mut Formulas, origin: Span) -> Id {
        let last = arguments.last().map(|&id| formulas.node(id));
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
            (Self::Through(direction), &[target, via], _) => Node::Through { direction, target, via },
            (Self::Channel(channel), _, Some(Node::Model(model))) => Node::Channel(model, channel),
            (Self::Threshold(relation), &[number, _], Some(Node::Channel(model, channel))) => {
                Node::Threshold { model, channel, relation, number }
            }
            (Self::Between, &[low, high, _], Some(Node::Channel(model, channel))) => Node::And(
                add(Node::Threshold { model, channel, relation: AtLeast, number: low }),
                add(Node::Threshold { model, channel, relation: AtMost, number: high }),
            ),
            (Self::Volume, &[set], _) => Node::Volume(set),
            (Self::Scalar(operation), &[left, right], _) => Node::Scalar(operation, left, right),
            (Self::Negate, &[truth], _) => Node::Scalar(Scalar::Compare(Equal), truth, add(Node::Truth(false))),
            _ => unreachable!("the arguments were checked against the signature"),
        };
        add(node)
    }
}

/// Every built-in with its type, then the standard definitions.
pub fn describe_operators() -> String {
    let name = |kind: &Type| format!("{kind:?}").to_lowercase();
    let lines = BUILTINS.map(|(operator, builtin, meaning)| {
        let (arguments, result) = builtin.signature();
        let arguments: Vec<String> = arguments.iter().map(name).collect();
        let arguments = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        format!("{:<42}{meaning}\n", format!("{operator}{arguments}: {}", name(&result)))
    });
    format!("{}\n{STANDARD}", lines.concat())
}
