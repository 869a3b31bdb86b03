//! Expanded formulas as one graph in which equal subformulas are one node.

use std::fmt;

use super::operator::{GridOperator, MOST_OPERANDS};
use super::source::Span;
use crate::model::{Arithmetic, Channel, Direction, Interner, Relation};

/// The place of a node. Its operands have lower places.
pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Number,
    Truth,
    Text,
    Model,
    Image,
    Set,
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(
            [
                "a number",
                "a truth value",
                "a string",
                "a loaded or colour image",
                "a number image",
                "a set of points",
            ][*self as usize],
        )
    }
}

/// An operation on two numbers. Truth values count as 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Combine(Arithmetic),
    Compare(Relation),
    Both,
    Either,
}

impl Scalar {
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Combine(Arithmetic::Add) => left + right,
            Self::Combine(Arithmetic::Subtract) => left - right,
            Self::Combine(Arithmetic::Multiply) | Self::Both => left * right,
            Self::Combine(Arithmetic::Divide) => left / right,
            Self::Compare(relation) => f64::from(relation.holds(left, right)),
            Self::Either => left.max(right),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Truth(bool),
    Text(u32),
    /// The place of its `load`.
    Model(u32),
    Channel(u32, Channel),
    Scalar(Scalar, Id, Id),
    Volume(Id),

    /// The points with the atom that this text names.
    Atom(u32),
    Border,
    /// The points whose channel stands in the relation to the number.
    Threshold {
        model: u32,
        channel: Channel,
        relation: Relation,
        number: Id,
    },

    /// All points or none, by a truth value.
    Constant(Id),
    Not(Id),
    And(Id, Id),
    Or(Id, Id),
    Near(Direction, Id),
    Through {
        direction: Direction,
        target: Id,
        via: Id,
    },

    /// Its operands, and then zeros.
    OnGrid(GridOperator, [Id; MOST_OPERANDS]),
}

impl Node {
    pub fn on_grid(operator: GridOperator, operands: &[Id]) -> Self {
        Self::OnGrid(
            operator,
            std::array::from_fn(|place| operands.get(place).copied().unwrap_or(0)),
        )
    }

    pub fn operands(self) -> impl Iterator<Item = Id> + Clone {
        let (first, second) = match self {
            Self::Scalar(_, left, right) | Self::And(left, right) | Self::Or(left, right) => {
                (Some(left), Some(right))
            }
            Self::Through { target, via, .. } => (Some(target), Some(via)),
            Self::Volume(one) | Self::Constant(one) | Self::Not(one) | Self::Near(_, one) => {
                (Some(one), None)
            }
            Self::Threshold { number, .. } => (Some(number), None),
            _ => (None, None),
        };
        let (others, count) = match self {
            Self::OnGrid(operator, operands) => (operands, operator.signature().0.len()),
            _ => ([0; MOST_OPERANDS], 0),
        };
        first
            .into_iter()
            .chain(second)
            .chain(others.into_iter().take(count))
    }

    pub fn type_of(self) -> Type {
        match self {
            Self::Truth(_)
            | Self::Scalar(Scalar::Compare(_) | Scalar::Both | Scalar::Either, ..) => Type::Truth,
            Self::Number(_) | Self::Scalar(..) | Self::Volume(_) => Type::Number,
            Self::Text(_) => Type::Text,
            Self::Model(_) => Type::Model,
            Self::Channel(..) => Type::Image,
            Self::OnGrid(operator, _) => operator.signature().1,
            _ => Type::Set,
        }
    }

    /// Whether it looks at one point alone.
    pub fn is_test(self) -> bool {
        matches!(self, Self::Atom(_) | Self::Border | Self::Threshold { .. })
    }
}

#[derive(Default)]
pub struct Formulas {
    nodes: Interner<Node>,
    /// Where in the user's files each node first arose.
    origins: Vec<Span>,
    fingerprints: Vec<u64>,
    /// Whether each node depends on an operator that needs a grid.
    needs_grid: Vec<bool>,
    pub is_on_cells: bool,
    pub texts: Interner<String>,
}

impl Formulas {
    pub fn add(&mut self, node: Node, origin: Span) -> Id {
        let node = match node {
            Node::And(left, right) | Node::Or(left, right) if left == right => return left,
            Node::And(left, right) if self.is_on_cells => {
                match self.as_eta(left, right).or(self.as_eta(right, left)) {
                    Some(eta) => return eta,
                    None => Node::And(left.min(right), left.max(right)),
                }
            }
            Node::And(left, right) => Node::And(left.min(right), left.max(right)),
            Node::Or(left, right) => Node::Or(left.min(right), left.max(right)),
            Node::Not(inner) => match self.node(inner) {
                Node::Not(twice) => return twice,
                _ => node,
            },
            _ => node,
        };
        let id = self.nodes.intern(&node);
        if id as usize == self.origins.len() {
            self.origins.push(origin);
            self.fingerprints
                .push(super::fingerprint::of(node, self, |operand| {
                    self.fingerprint(operand)
                }));
            self.needs_grid.push(
                matches!(node, Node::OnGrid(..))
                    || node
                        .operands()
                        .any(|operand| self.needs_grid[operand as usize]),
            );
        }
        id
    }

    /// `v & gamma(v, t)` is `eta(v, t)`, which a minimal model preserves though `gamma` it does
    /// not.
    fn as_eta(&self, within: Id, closure: Id) -> Option<Id> {
        let Node::Near(Direction::Forward, parts) = self.node(closure) else {
            return None;
        };
        matches!(self.node(parts), Node::Through { via, .. } if via == within).then_some(parts)
    }

    pub fn node(&self, id: Id) -> Node {
        self.nodes.items()[id as usize]
    }

    pub fn nodes(&self) -> &[Node] {
        self.nodes.items()
    }

    pub fn fingerprint(&self, id: Id) -> u64 {
        self.fingerprints[id as usize]
    }

    /// Whether it is a set that only the image can give, and that a minimal model must have as an
    /// atom.
    pub fn is_computed(&self, id: Id) -> bool {
        let node = self.node(id);
        matches!(node, Node::OnGrid(..) | Node::Threshold { .. })
            && node.type_of() == Type::Set
            && self.needs_grid[id as usize]
    }

    /// The number that a test's name holds.
    pub fn number_in_name(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Threshold { number, .. } if !self.is_computed(id) => Some(number),
            _ => None,
        }
    }

    pub fn origin(&self, id: Id) -> Span {
        self.origins[id as usize]
    }

    pub fn text(&self, text: u32) -> &str {
        &self.texts.items()[text as usize]
    }

    /// The roots and all that they depend on, in rising order, without what lies under an
    /// `is_leaf`.
    pub fn under(
        &self,
        roots: impl IntoIterator<Item = Id>,
        is_leaf: impl Fn(Id) -> bool,
    ) -> Vec<Id> {
        let mut needed = vec![false; self.nodes().len()];
        roots
            .into_iter()
            .for_each(|root| needed[root as usize] = true);
        for id in (0..needed.len() as Id).rev() {
            if needed[id as usize] && !is_leaf(id) {
                self.node(id)
                    .operands()
                    .for_each(|operand| needed[operand as usize] = true);
            }
        }
        (0..needed.len() as Id)
            .filter(|&id| needed[id as usize])
            .collect()
    }
}
