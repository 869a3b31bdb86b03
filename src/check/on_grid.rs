//! Applies an operator that needs the grid to the values of its operands.

use anyhow::Result;

use super::Value;
use crate::formats::image::ImageFile;
use crate::language::operator::GridOperator;
use crate::model::{Adjacency, Grid};
use crate::operators::correlation::CrossCorrelation;
use crate::operators::distance::{self, Inside};
use crate::operators::pointwise::{self, Operand};
use crate::operators::{Components, statistics};

/// All loads take the geometry of the `first`.
pub fn apply(
    operator: GridOperator,
    operands: &[&Value],
    first: &ImageFile,
    adjacency: Adjacency,
) -> Result<Value> {
    let (shape, spacing) = (first.shape, first.geometry.spacing);
    let grid = Grid {
        shape,
        spacing,
        adjacency,
    };
    let (image, number) = (
        |place: usize| operands[place].image(),
        |place: usize| operands[place].number(),
    );
    let set = |place: usize| operands[place].set().mask().bits();
    let either = |place: usize| match *operands[place] {
        Value::Number(number) => Operand::Number(number),
        _ => Operand::Image(image(place)),
    };
    let inside = |is_signed: bool| {
        if is_signed {
            Inside::Negative
        } else {
            Inside::Zero
        }
    };
    Ok(match operator {
        GridOperator::Constant => pointwise::constant(shape, number(0) as f32)?.into(),
        GridOperator::Coordinate(axis) => pointwise::coordinate(shape, axis)?.into(),
        GridOperator::Combine(operation) => {
            pointwise::combine(shape, operation, either(0), either(1))?.into()
        }
        GridOperator::Absolute => pointwise::absolute(image(0))?.into(),
        GridOperator::Choose => pointwise::choose(&set(0), either(1), either(2))?.into(),
        GridOperator::Rgb | GridOperator::Rgba => Value::Colours(
            operands
                .iter()
                .map(|channel| channel.image().clone())
                .collect(),
        ),
        GridOperator::Intensity => pointwise::brightness(
            [0, 1, 2]
                .map(|place| image(place).rounded())
                .each_ref()
                .map(|field| &**field),
        )?
        .into(),
        GridOperator::Compare(relation) => {
            pointwise::threshold(image(0), relation, number(1)).into()
        }
        GridOperator::Distance { is_signed } => {
            distance::map(&set(0), grid, inside(is_signed))?.into()
        }
        GridOperator::Within {
            is_signed,
            relation,
        } => distance::test(&set(0), grid, inside(is_signed), relation, number(1) as f32)?.into(),
        GridOperator::Components => Components::of(&set(0), adjacency).numbered()?.into(),
        GridOperator::Largest => Components::of(&set(0), adjacency).largest().into(),
        GridOperator::Minimum => Value::Number(statistics::extremes(image(0))[0]),
        GridOperator::Maximum => Value::Number(statistics::extremes(image(0))[1]),
        GridOperator::Mean => Value::Number(statistics::mean(image(0), &set(1))?),
        GridOperator::Percentiles => {
            statistics::percentiles(image(0), &set(1), number(2) as f32)?.into()
        }
        GridOperator::Otsu => statistics::otsu(image(0), &set(1), number(2))?.into(),
        GridOperator::CrossCorrelation => {
            let [radius, low, high, bins] = [0, 4, 5, 6].map(number);
            CrossCorrelation {
                radius,
                image: image(1),
                reference: image(2),
                region: &set(3),
                low,
                high,
                bins,
            }
            .everywhere(spacing)?
            .into()
        }
    })
}
