//! The operators that need the grid of an image: no minimal model can answer them.

use anyhow::{Result, bail};

use super::Operands;
use crate::language::formula::Type::{self, Image, Model, Number, Set, Text};
use crate::model::{Arithmetic, Atom, Value};
use crate::operators::correlation::CrossCorrelation;
use crate::operators::distance::{self, Inside};
use crate::operators::{Components, objects, pointwise, statistics};

pub struct GridOperator {
    pub name: &'static str,
    pub takes: &'static [Type],
    pub gives: Type,
    pub help: &'static str,
    /// What stands for it in a fingerprint, if not its name. Stored models hold fingerprints, so
    /// this must never change.
    pub stored_as: Option<[&'static str; 2]>,
    /// Whether it takes the number in place of `constant(n)`, which then need never be made.
    pub takes_numbers: bool,
    /// What tests its result with `<` or `>`, without making it. That takes one more number.
    pub when_tested: Option<&'static GridOperator>,
    /// Whether its result depends on the spacing.
    pub measures: bool,
    pub evaluate: fn(Operands) -> Result<Value>,
}

/// What an entry has unless it says otherwise.
const PLAIN: GridOperator = GridOperator {
    name: "",
    takes: &[],
    gives: Image,
    help: "",
    stored_as: None,
    takes_numbers: false,
    when_tested: None,
    measures: false,
    evaluate: |_| unreachable!("each entry has its own"),
};

pub static OPERATORS: &[&GridOperator] = &[
    &GridOperator {
        name: "dt",
        takes: &[Set],
        gives: Image,
        help: "signed distance: positive outside the set, 0 on its rim, negative further in",
        when_tested: Some(&TEST_OF_DT),
        measures: true,
        evaluate: |on| Ok(distance::map(&on.set(0), on.grid, Inside::Negative)?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "pdt",
        takes: &[Set],
        gives: Image,
        help: "the distance to the set",
        when_tested: Some(&TEST_OF_PDT),
        measures: true,
        evaluate: |on| Ok(distance::map(&on.set(0), on.grid, Inside::Zero)?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "lcc",
        takes: &[Set],
        gives: Image,
        help: "the number of each point's connected part, from 1",
        evaluate: |on| Ok(parts_of(on).numbered()?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "maxvol",
        takes: &[Set],
        gives: Set,
        help: "the largest connected parts",
        evaluate: |on| Ok(parts_of(on).largest().into()),
        ..PLAIN
    },
    &GridOperator {
        name: "parts",
        takes: &[Set],
        gives: Number,
        help: "the number of connected parts",
        evaluate: |on| Ok(Value::Number(parts_of(on).count() as f64)),
        ..PLAIN
    },
    &GridOperator {
        name: "partVolume",
        takes: &[Set],
        gives: Image,
        help: "the number of points in each point's connected part; 0 outside",
        when_tested: Some(&TEST_OF_PART_VOLUME),
        evaluate: |on| Ok(objects::volumes(&parts_of(on))?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "partMean",
        takes: &[Image, Set],
        gives: Image,
        help: "the mean over each point's connected part; 0 outside",
        evaluate: |on| over_parts(on, |values| values.mean),
        ..PLAIN
    },
    &GridOperator {
        name: "partMin",
        takes: &[Image, Set],
        gives: Image,
        help: "the least value in each point's connected part; 0 outside",
        evaluate: |on| over_parts(on, |values| values.min),
        ..PLAIN
    },
    &GridOperator {
        name: "partMax",
        takes: &[Image, Set],
        gives: Image,
        help: "the greatest value in each point's connected part; 0 outside",
        evaluate: |on| over_parts(on, |values| values.max),
        ..PLAIN
    },
    &GridOperator {
        name: "fillHoles",
        takes: &[Set],
        gives: Set,
        help: "the set and all that it encloses",
        evaluate: |on| Ok(objects::fill_holes(&on.set(0)).into()),
        ..PLAIN
    },
    &GridOperator {
        name: "colour",
        takes: &[Model, Text, Number],
        gives: Set,
        help: "the points within so many 8-bit steps of a colour such as \"#FF8000\"",
        evaluate: near_colour,
        ..PLAIN
    },
    &CONSTANT,
    &GridOperator {
        name: "x",
        takes: &[],
        gives: Image,
        help: "the point's column, from 0",
        evaluate: |on| Ok(pointwise::coordinate(on.grid.shape, 0)?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "y",
        takes: &[],
        gives: Image,
        help: "the point's row, from 0",
        evaluate: |on| Ok(pointwise::coordinate(on.grid.shape, 1)?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "z",
        takes: &[],
        gives: Image,
        help: "the point's slice, from 0",
        evaluate: |on| Ok(pointwise::coordinate(on.grid.shape, 2)?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "+",
        takes: &[Image, Image],
        gives: Image,
        help: "sum",
        stored_as: Some(["combine", "add"]),
        takes_numbers: true,
        evaluate: |on| combine(on, Arithmetic::Add),
        ..PLAIN
    },
    &GridOperator {
        name: "-",
        takes: &[Image, Image],
        gives: Image,
        help: "difference",
        stored_as: Some(["combine", "subtract"]),
        takes_numbers: true,
        evaluate: |on| combine(on, Arithmetic::Subtract),
        ..PLAIN
    },
    &GridOperator {
        name: "*",
        takes: &[Image, Image],
        gives: Image,
        help: "product",
        stored_as: Some(["combine", "multiply"]),
        takes_numbers: true,
        evaluate: |on| combine(on, Arithmetic::Multiply),
        ..PLAIN
    },
    &GridOperator {
        name: "/",
        takes: &[Image, Image],
        gives: Image,
        help: "quotient; the greatest float32 where the divisor is 0",
        stored_as: Some(["combine", "divide"]),
        takes_numbers: true,
        evaluate: |on| combine(on, Arithmetic::Divide),
        ..PLAIN
    },
    &GridOperator {
        name: "abs",
        takes: &[Image],
        gives: Image,
        help: "absolute value",
        evaluate: |on| Ok(pointwise::absolute(on.image(0))?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "overlayB",
        takes: &[Set, Image, Image],
        gives: Image,
        help: "the first image outside the set, the second inside",
        takes_numbers: true,
        evaluate: |on| {
            let (outside, inside) = (on.image_or_number(1), on.image_or_number(2));
            Ok(pointwise::choose(&on.set(0), outside, inside)?.into())
        },
        ..PLAIN
    },
    &GridOperator {
        name: "rgb",
        takes: &[Image, Image, Image],
        gives: Model,
        help: "a colour image",
        evaluate: |on| Ok(Value::Colours(on.images())),
        ..PLAIN
    },
    &GridOperator {
        name: "rgba",
        takes: &[Image, Image, Image, Image],
        gives: Model,
        help: "a colour image with alpha",
        evaluate: |on| Ok(Value::Colours(on.images())),
        ..PLAIN
    },
    &GridOperator {
        name: "min",
        takes: &[Image],
        gives: Number,
        help: "the least value",
        evaluate: |on| Ok(Value::Number(statistics::extremes(on.image(0))[0])),
        ..PLAIN
    },
    &GridOperator {
        name: "max",
        takes: &[Image],
        gives: Number,
        help: "the greatest value",
        evaluate: |on| Ok(Value::Number(statistics::extremes(on.image(0))[1])),
        ..PLAIN
    },
    &GridOperator {
        name: "avg",
        takes: &[Image, Set],
        gives: Number,
        help: "the mean within the set",
        evaluate: |on| Ok(Value::Number(statistics::mean(on.image(0), &on.set(1))?)),
        ..PLAIN
    },
    &GridOperator {
        name: "percentiles",
        takes: &[Image, Set, Number],
        gives: Image,
        help: "the rank within the set, with this weight for ties; -1 outside",
        evaluate: |on| {
            let ties = on.number(2) as f32;
            Ok(statistics::percentiles(on.image(0), &on.set(1), ties)?.into())
        },
        ..PLAIN
    },
    &GridOperator {
        name: "otsu",
        takes: &[Image, Set, Number],
        gives: Set,
        help: "the points of the set above Otsu's threshold, with so many bins",
        evaluate: |on| Ok(statistics::otsu(on.image(0), &on.set(1), on.number(2))?.into()),
        ..PLAIN
    },
    &GridOperator {
        name: "crossCorrelation",
        takes: &[Number, Image, Image, Set, Number, Number, Number],
        gives: Image,
        help: "how much each box resembles the second image in the set",
        measures: true,
        evaluate: |on| {
            let correlation = CrossCorrelation {
                radius: on.number(0),
                image: on.image(1),
                reference: on.image(2),
                region: &on.set(3),
                low: on.number(4),
                high: on.number(5),
                bins: on.number(6),
            };
            Ok(correlation.everywhere(on.grid.spacing)?.into())
        },
        ..PLAIN
    },
];

pub static CONSTANT: GridOperator = GridOperator {
    name: "constant",
    takes: &[Number],
    gives: Image,
    help: "the number everywhere",
    evaluate: |on| Ok(pointwise::constant(on.grid.shape, on.number(0) as f32)?.into()),
    ..PLAIN
};

// No text can call the rest by name. Tests and channels of computed images turn into them.

pub static TEST: GridOperator = GridOperator {
    name: "compare",
    takes: &[Image, Number],
    gives: Set,
    help: "the points where the image compares so with the number",
    evaluate: |on| Ok(pointwise::threshold(on.image(0), on.relation(), on.number(1)).into()),
    ..PLAIN
};

pub static INTENSITY: GridOperator = GridOperator {
    name: "intensity",
    takes: &[Image, Image, Image],
    gives: Image,
    help: "the brightness of a red, a green and a blue",
    evaluate: |on| {
        let [red, green, blue] = [0, 1, 2].map(|place| on.image(place).rounded());
        Ok(pointwise::brightness([&red, &green, &blue])?.into())
    },
    ..PLAIN
};

static TEST_OF_DT: GridOperator = GridOperator {
    name: "test of dt",
    takes: &[Set, Number],
    gives: Set,
    help: "the points whose signed distance compares so with the number",
    stored_as: Some(["dt", ""]),
    measures: true,
    evaluate: |on| test_distance(on, Inside::Negative),
    ..PLAIN
};

static TEST_OF_PDT: GridOperator = GridOperator {
    name: "test of pdt",
    takes: &[Set, Number],
    gives: Set,
    help: "the points whose distance compares so with the number",
    stored_as: Some(["pdt", ""]),
    measures: true,
    evaluate: |on| test_distance(on, Inside::Zero),
    ..PLAIN
};

static TEST_OF_PART_VOLUME: GridOperator = GridOperator {
    name: "test of partVolume",
    takes: &[Set, Number],
    gives: Set,
    help: "the points whose part's volume compares so with the number",
    stored_as: Some(["partVolume", ""]),
    evaluate: |on| {
        Ok(
            objects::test_volumes(&on.set(0), on.grid.adjacency, on.relation(), on.number(1))
                .into(),
        )
    },
    ..PLAIN
};

fn over_parts(on: Operands, pick: fn(objects::Values) -> f64) -> Result<Value> {
    let parts = Components::of(&on.set(1), on.grid.adjacency);
    Ok(objects::spread(&parts, on.image(0), pick)?.into())
}

fn near_colour(on: Operands) -> Result<Value> {
    /// An 8-bit step in 16 bits.
    const STEP: f64 = 257.0;
    let text = on.text(1);
    let Some(Atom::Colour(colour)) = Atom::of_formula(text) else {
        bail!("{text:?} is no colour; write it as in \"#FF8000\"");
    };
    let step = if on.is_16_bit { STEP } else { 1.0 };
    let wanted = colour.map(|part| f64::from(part) * step / STEP);
    let channels = on.channels(0);
    // A grey image has one channel, which stands for all three.
    let channels = [0, 1, 2].map(|part| &**channels.get(part).unwrap_or(&channels[0]));
    Ok(pointwise::near_colour(channels, wanted, on.number(2) * step).into())
}

fn parts_of(on: Operands) -> Components {
    Components::of(&on.set(0), on.grid.adjacency)
}

fn combine(on: Operands, operation: Arithmetic) -> Result<Value> {
    let (left, right) = (on.image_or_number(0), on.image_or_number(1));
    Ok(pointwise::combine(on.grid.shape, operation, left, right)?.into())
}

fn test_distance(on: Operands, inside: Inside) -> Result<Value> {
    let radius = on.number(1) as f32;
    Ok(distance::test(&on.set(0), on.grid, inside, on.relation(), radius)?.into())
}
