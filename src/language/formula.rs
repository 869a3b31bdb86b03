//! Expanded formulas as one graph in which equal subformulas are one node.

use std::fmt;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::builtins::GridCall;
use super::source::Span;
use crate::model::{Arithmetic, Channel, Direction, Interner, Part, Relation, indices};

indices! {
    /// The place of a node. Its operands have lower places.
    Id
    /// The place of a string among those of a specification.
    TextId
}

/// A `load`, or one of its frames or channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoadId {
    /// Among the loads of the specification.
    pub place: u32,
    pub part: Part,
}

impl LoadId {
    /// The one that `ap` looks at, and whose geometry the others take.
    pub const FIRST: Self = Self::whole(0);

    pub const fn whole(place: u32) -> Self {
        Self {
            place,
            part: Part::WHOLE,
        }
    }

    pub fn index(self) -> usize {
        self.place as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Number,
    Truth,
    Text,
    Model,
    Image,
    Set,
}

impl Type {
    /// Whether `print` shows it. The others have a value at each point, and `save` takes them.
    pub fn is_printable(self) -> bool {
        matches!(self, Self::Number | Self::Truth | Self::Text)
    }

    /// One word for it, as in a signature.
    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Number => "a number",
            Self::Truth => "a truth value",
            Self::Text => "a string",
            Self::Model => "a loaded or colour image",
            Self::Image => "a number image",
            Self::Set => "a set of points",
        })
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
    Text(TextId),
    Model(LoadId),
    Channel(LoadId, Channel),
    Scalar(Scalar, Id, Id),
    Volume(Id),

    /// The points with the atom that this text names.
    Atom(TextId),
    Border,
    /// The points whose channel stands in the relation to the number.
    Threshold {
        load: LoadId,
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

    OnGrid(GridCall),
}

/// The nodes of one family get their values in the same way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// A number, a truth value or a string that stands in the text.
    Literal,
    /// The values of a `load`.
    Loaded,
    /// A set that looks at one point alone.
    Test,
    /// A set that is made of other sets, in any kind of space.
    Logic,
    /// A number or a truth value that is made of others, or that counts a set.
    Arithmetic,
    /// An operator that needs the grid of an image.
    OnGrid,
}

// What a new node means must be decided in each of these.
#[deny(clippy::wildcard_enum_match_arm)]
impl Node {
    pub fn number(value: f64) -> Self {
        Self::Number(value.to_bits())
    }

    pub fn family(self) -> Family {
        match self {
            Self::Number(_) | Self::Truth(_) | Self::Text(_) => Family::Literal,
            Self::Model(_) | Self::Channel(..) => Family::Loaded,
            Self::Atom(_) | Self::Border | Self::Threshold { .. } => Family::Test,
            Self::Constant(_) | Self::Not(_) | Self::And(..) | Self::Or(..) => Family::Logic,
            Self::Near(..) | Self::Through { .. } => Family::Logic,
            Self::Scalar(..) | Self::Volume(_) => Family::Arithmetic,
            Self::OnGrid(_) => Family::OnGrid,
        }
    }

    pub fn operands(self) -> impl Iterator<Item = Id> + Clone {
        let (first, second, call) = match self {
            Self::Scalar(_, left, right) | Self::And(left, right) | Self::Or(left, right) => {
                (Some(left), Some(right), None)
            }
            Self::Through { target, via, .. } => (Some(target), Some(via), None),
            Self::Volume(one) | Self::Constant(one) | Self::Not(one) | Self::Near(_, one) => {
                (Some(one), None, None)
            }
            Self::Threshold { number, .. } => (Some(number), None, None),
            Self::OnGrid(call) => (None, None, Some(call)),
            Self::Number(_) | Self::Truth(_) | Self::Text(_) => (None, None, None),
            Self::Model(_) | Self::Channel(..) | Self::Atom(_) | Self::Border => (None, None, None),
        };
        first
            .into_iter()
            .chain(second)
            .chain(call.into_iter().flat_map(GridCall::operands))
    }

    pub fn type_of(self) -> Type {
        match self {
            Self::Truth(_)
            | Self::Scalar(Scalar::Compare(_) | Scalar::Both | Scalar::Either, ..) => Type::Truth,
            Self::Number(_) | Self::Scalar(..) | Self::Volume(_) => Type::Number,
            Self::Text(_) => Type::Text,
            Self::Model(_) => Type::Model,
            Self::Channel(..) => Type::Image,
            Self::OnGrid(call) => call.operator.gives,
            Self::Atom(_) | Self::Border | Self::Threshold { .. } | Self::Constant(_) => Type::Set,
            Self::Not(_) | Self::And(..) | Self::Or(..) => Type::Set,
            Self::Near(..) | Self::Through { .. } => Type::Set,
        }
    }

    /// The `load` that it looks at by itself, and not through an operand.
    pub fn load(self) -> Option<LoadId> {
        match self {
            Self::Model(load) | Self::Channel(load, _) | Self::Threshold { load, .. } => Some(load),
            Self::Atom(_) => Some(LoadId::FIRST),
            Self::Number(_) | Self::Truth(_) | Self::Text(_) | Self::Border => None,
            Self::Scalar(..) | Self::Volume(_) | Self::Constant(_) | Self::OnGrid(_) => None,
            Self::Not(_) | Self::And(..) | Self::Or(..) => None,
            Self::Near(..) | Self::Through { .. } => None,
        }
    }
}

/// A table with an entry for each node.
#[derive(Clone, Debug)]
pub struct PerNode<T>(Vec<T>);

impl<T> Default for PerNode<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Index<Id> for PerNode<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id> for PerNode<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.0[id.index()]
    }
}

#[derive(Default)]
pub struct Formulas {
    nodes: Interner<Node>,
    /// Where in the user's files each node first arose.
    origins: PerNode<Span>,
    fingerprints: PerNode<u64>,
    /// Whether each node depends on an operator that needs a grid.
    needs_grid: PerNode<bool>,
    texts: Interner<String>,
    pub is_on_cells: bool,
}

impl Formulas {
    pub fn add(&mut self, node: Node, origin: Span) -> Id {
        if let Some(known) = self.simpler_form(node) {
            return known;
        }
        let node = match node {
            Node::And(left, right) => Node::And(left.min(right), left.max(right)),
            Node::Or(left, right) => Node::Or(left.min(right), left.max(right)),
            _ => node,
        };
        let id = Id(self.nodes.intern(&node));
        if id.index() == self.origins.0.len() {
            let fingerprint = super::fingerprint::of(node, self);
            let needs_grid = matches!(node, Node::OnGrid(_))
                || node.operands().any(|operand| self.needs_grid[operand]);
            self.origins.0.push(origin);
            self.fingerprints.0.push(fingerprint);
            self.needs_grid.0.push(needs_grid);
        }
        id
    }

    pub fn add_text(&mut self, text: &str) -> TextId {
        TextId(self.texts.intern(text))
    }

    /// An earlier node that means the same.
    fn simpler_form(&self, node: Node) -> Option<Id> {
        match node {
            Node::And(left, right) | Node::Or(left, right) if left == right => Some(left),
            Node::And(left, right) if self.is_on_cells => {
                self.as_eta(left, right).or(self.as_eta(right, left))
            }
            Node::Not(inner) => match self.node(inner) {
                Node::Not(twice) => Some(twice),
                _ => None,
            },
            _ => None,
        }
    }

    /// `v & gamma(v, t)` is `eta(v, t)`. A minimal model preserves `eta`, but not `gamma`.
    fn as_eta(&self, within: Id, closure: Id) -> Option<Id> {
        let Node::Near(Direction::Forward, parts) = self.node(closure) else {
            return None;
        };
        matches!(self.node(parts), Node::Through { via, .. } if via == within).then_some(parts)
    }

    pub fn node(&self, id: Id) -> Node {
        self.nodes.items()[id.index()]
    }

    pub fn find(&self, node: Node) -> Option<Id> {
        self.nodes.find(&node).map(Id)
    }

    pub fn family(&self, id: Id) -> Family {
        self.node(id).family()
    }

    pub fn type_of(&self, id: Id) -> Type {
        self.node(id).type_of()
    }

    pub fn count(&self) -> usize {
        self.nodes.items().len()
    }

    /// Every node, after its operands.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.count() as u32).map(Id)
    }

    pub fn table<T: Clone>(&self, value: T) -> PerNode<T> {
        PerNode(vec![value; self.count()])
    }

    /// A table in which each entry is worked out from those of the node's operands.
    pub fn tabulate<T>(&self, mut entry: impl FnMut(Id, &PerNode<T>) -> T) -> PerNode<T> {
        let mut table = PerNode(Vec::with_capacity(self.count()));
        for id in self.ids() {
            let own = entry(id, &table);
            table.0.push(own);
        }
        table
    }

    pub fn fingerprint(&self, id: Id) -> u64 {
        self.fingerprints[id]
    }

    /// Whether it is a set that only the image can give, and that a minimal model must have as an
    /// atom.
    pub fn is_computed(&self, id: Id) -> bool {
        let node = self.node(id);
        matches!(node, Node::OnGrid(_) | Node::Threshold { .. })
            && node.type_of() == Type::Set
            && self.needs_grid[id]
    }

    /// The tests and the computed sets that some formulas are made of.
    pub fn tests_under(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut ids = self.under(roots, |id| self.is_computed(id));
        ids.retain(|&id| self.family(id) == Family::Test || self.is_computed(id));
        ids
    }

    /// The number that a test's name holds.
    pub fn number_in_name(&self, id: Id) -> Option<Id> {
        match self.node(id) {
            Node::Threshold { number, .. } if !self.is_computed(id) => Some(number),
            _ => None,
        }
    }

    /// Its value, if it is worked out from numbers in the text alone.
    pub fn constant(&self, id: Id) -> Option<f64> {
        if let Node::Number(bits) = self.node(id) {
            return Some(f64::from_bits(bits));
        }
        let mut values = FxHashMap::default();
        for id in self.under([id], |_| false) {
            let value = match self.node(id) {
                Node::Number(bits) => f64::from_bits(bits),
                Node::Scalar(operation, left, right) => {
                    operation.apply(values[&left], values[&right])
                }
                _ => return None,
            };
            values.insert(id, value);
        }
        Some(values[&id])
    }

    /// Whether any of its formulas depends on the spacing.
    pub fn measures(&self) -> bool {
        let mut nodes = self.ids().map(|id| self.node(id));
        nodes.any(|node| matches!(node, Node::OnGrid(call) if call.operator.measures))
    }

    /// Whether it takes a frame or a channel of the `load` at this place.
    pub fn takes_part_of(&self, place: usize, is_meant: impl Fn(Part) -> bool) -> bool {
        let mut loads = self.ids().filter_map(|id| self.node(id).load());
        loads.any(|load| load.index() == place && load.part != Part::WHOLE && is_meant(load.part))
    }

    pub fn origin(&self, id: Id) -> Span {
        self.origins[id]
    }

    pub fn text(&self, text: TextId) -> &str {
        &self.texts.items()[text.index()]
    }

    /// The roots and all that they depend on, in rising order, without what lies under an
    /// `is_leaf`.
    pub fn under(
        &self,
        roots: impl IntoIterator<Item = Id>,
        is_leaf: impl Fn(Id) -> bool,
    ) -> Vec<Id> {
        let mut needed = self.table(false);
        roots.into_iter().for_each(|root| needed[root] = true);
        for id in self.ids().rev() {
            if needed[id] && !is_leaf(id) {
                self.node(id)
                    .operands()
                    .for_each(|operand| needed[operand] = true);
            }
        }
        self.ids().filter(|&id| needed[id]).collect()
    }
}
