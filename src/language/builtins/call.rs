//! A call of an operator that needs the grid: as a node of a formula, and with its operands'
//! values.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use anyhow::Result;

use super::Builder;
use super::on_grid::{CONSTANT, GridOperator};
use crate::language::formula::{Id, Node};
use crate::model::{Field, Grid, NumberImage, PixelSet, Relation, Value};
use crate::operators::pointwise::Operand;

/// The most operands that an operator has.
const MOST_OPERANDS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GridCall {
    pub operator: &'static GridOperator,
    /// For a test, how it compares.
    pub relation: Option<Relation>,
    /// The operands, and then zeros.
    slots: [Id; MOST_OPERANDS],
}

impl GridCall {
    pub(super) fn new(
        operator: &'static GridOperator,
        relation: Option<Relation>,
        operands: &[Id],
    ) -> Self {
        let mut slots = [Id(0); MOST_OPERANDS];
        slots[..operands.len()].copy_from_slice(operands);
        Self {
            operator,
            relation,
            slots,
        }
    }

    pub fn operands(self) -> impl Iterator<Item = Id> + Clone {
        self.slots.into_iter().take(self.operator.takes.len())
    }

    pub(super) fn operand(self, place: usize) -> Id {
        self.slots[place]
    }

    /// What its fingerprint is made of.
    pub fn words(self) -> [&'static str; 2] {
        let [first, second] = self.operator.stored_as.unwrap_or([self.operator.name, ""]);
        [first, self.relation.map_or(second, Relation::name)]
    }

    /// `values` are those of its operands.
    pub fn evaluate(self, values: &[&Value], grid: Grid, is_16_bit: bool) -> Result<Value> {
        (self.operator.evaluate)(Operands {
            values,
            grid,
            is_16_bit,
            relation: self.relation,
        })
    }
}

impl Builder<'_> {
    pub(super) fn call(&mut self, operator: &'static GridOperator, arguments: &[Id]) -> Id {
        let operand = |&id: &Id| match self.formulas.node(id) {
            Node::OnGrid(call) if operator.takes_numbers && call.operator == &CONSTANT => {
                call.operand(0)
            }
            _ => id,
        };
        let operands: Vec<Id> = arguments.iter().map(operand).collect();
        self.add(Node::OnGrid(GridCall::new(operator, None, &operands)))
    }
}

/// The values that an operator works on, by their places. They have the types that it takes.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    values: &'a [&'a Value],
    pub grid: Grid,
    /// Whether the first operand is a loaded image whose channels go to 65535.
    pub is_16_bit: bool,
    relation: Option<Relation>,
}

impl<'a> Operands<'a> {
    pub fn number(self, place: usize) -> f64 {
        self.values[place].number()
    }

    pub fn image(self, place: usize) -> &'a NumberImage {
        self.values[place].image()
    }

    pub fn text(self, place: usize) -> &'a str {
        match self.values[place] {
            Value::Text(text) => text,
            _ => unreachable!("the formula was typed"),
        }
    }

    pub fn channels(self, place: usize) -> Vec<Arc<Field>> {
        self.values[place].channels()
    }

    pub fn images(self) -> Vec<NumberImage> {
        self.values
            .iter()
            .map(|value| value.image().clone())
            .collect()
    }

    pub fn image_or_number(self, place: usize) -> Operand<'a> {
        match self.values[place] {
            Value::Number(number) => Operand::Number(*number),
            value => Operand::Image(value.image()),
        }
    }

    pub fn set(self, place: usize) -> Arc<PixelSet> {
        self.values[place].set().mask().bits()
    }

    pub fn relation(self) -> Relation {
        self.relation.expect("the call is a test")
    }
}

// No two operators have one name.
impl PartialEq for GridOperator {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for GridOperator {}

impl Hash for GridOperator {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

impl fmt::Debug for GridOperator {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name)
    }
}
