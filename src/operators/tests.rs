//! Each operator on images against its definition.

mod objects;

use fastrand::Rng;

use super::correlation::CrossCorrelation;
use super::distance::{self, Inside};
use super::pointwise::{self, Operand};
use super::{Components, statistics};
use crate::model::{Adjacency, Arithmetic, Field, Grid, NumberImage, PixelSet, Relation, Shape};
use crate::testing::{random_shape, reach};

const RELATIONS: [Relation; 5] = [
    Relation::Equal,
    Relation::Less,
    Relation::AtMost,
    Relation::Greater,
    Relation::AtLeast,
];

struct Sample {
    random: Rng,
    shape: Shape,
    spacing: [f64; 3],
    set: Vec<bool>,
    images: [Field; 2],
}

fn samples(count: u64) -> impl Iterator<Item = (u64, Sample)> {
    (0..count).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let shape = match seed % 50 {
            // Taller than the bands that threads share.
            0 => Shape {
                width: 2,
                height: 300,
                depth: 1,
            },
            1 => Shape {
                width: 3,
                height: 37,
                depth: 3,
            },
            _ => random_shape(&mut random, seed % 2 == 0),
        };
        let spacing = [(); 3].map(|()| {
            *random
                .choice(&[1.0, 1.0, 0.5, 1.25, 2.0, 0.1, 0.93])
                .unwrap()
        });
        let density = *random
            .choice(&[0.0, 1.0, 0.03, 0.2, 0.5, 0.9, 0.97])
            .unwrap();
        let set = (0..shape.points())
            .map(|_| random.f64() < density)
            .collect();
        let images = [(); 2].map(|()| {
            let levels = random.i32(1..12);
            let value = |_| match random.u32(..40) {
                0 if seed % 3 == 0 => f32::NAN,
                1 => -0.0,
                2 => random.f32() * 9.0,
                _ => random.i32(-1..levels) as f32,
            };
            Field {
                shape,
                values: (0..shape.points()).map(value).collect(),
            }
        });
        (
            seed,
            Sample {
                random,
                shape,
                spacing,
                set,
                images,
            },
        )
    })
}

impl Sample {
    fn points(&self) -> std::ops::Range<usize> {
        0..self.set.len()
    }

    fn gaps(&self, one: usize, other: usize) -> [usize; 3] {
        let (width, height) = (self.shape.width as usize, self.shape.height as usize);
        let place = |point: usize| {
            [
                point % width,
                point / width % height,
                point / width / height,
            ]
        };
        [0, 1, 2].map(|axis| place(one)[axis].abs_diff(place(other)[axis]))
    }

    fn bits(&self, holds: impl Fn(usize) -> bool) -> PixelSet {
        let (mut set, width) = (PixelSet::empty(self.shape), self.shape.width);
        self.points()
            .filter(|&point| holds(point))
            .for_each(|point| {
                set.insert(
                    point as u32 / width,
                    point as u32 % width..point as u32 % width + 1,
                )
            });
        set
    }

    /// Each point's part, from 1, and 0 outside the set.
    fn numbered_parts(&self, set: &[bool], adjacency: Adjacency) -> Vec<usize> {
        let arcs_from = |point: u32| {
            self.shape
                .neighbours(point, adjacency)
                .map(move |other| (point, other))
        };
        let arcs: Vec<(u32, u32)> = (0..self.shape.points()).flat_map(arcs_from).collect();
        let (mut numbers, mut count) = (vec![0; set.len()], 0);
        while let Some(first) = self
            .points()
            .find(|&point| set[point] && numbers[point] == 0)
        {
            let seed: Vec<bool> = self.points().map(|point| point == first).collect();
            let part = reach(&arcs, &seed, set);
            count += 1;
            self.points()
                .filter(|&point| part[point])
                .for_each(|point| numbers[point] = count);
        }
        numbers
    }

    fn image(&self, place: usize) -> NumberImage {
        self.images[place].clone().into()
    }

    fn region(&self) -> PixelSet {
        self.bits(|point| self.set[point])
    }

    fn values_within(&self) -> Vec<f32> {
        self.points()
            .filter(|&point| self.set[point])
            .map(|point| self.images[0].values[point])
            .collect()
    }

    #[track_caller]
    fn assert_is(
        &self,
        found: impl Into<NumberImage>,
        expected: impl Fn(usize) -> f32,
        tolerance: f32,
        seed: u64,
    ) {
        for (point, &found) in found.into().rounded().values.iter().enumerate() {
            let expected = expected(point);
            let is_close = found == expected
                || (found - expected).abs() <= tolerance
                || (found.is_nan() && expected.is_nan());
            assert!(
                is_close,
                "seed {seed}, point {point}: {found} is not {expected}"
            );
        }
    }
}

#[test]
fn distances_and_their_tests_are_those_to_the_nearest_point() {
    for (seed, mut sample) in samples(500) {
        let Sample {
            ref set, spacing, ..
        } = sample;
        let adjacency = [Adjacency::Full, Adjacency::Face][seed as usize / 2 % 2];
        let grid = Grid {
            shape: sample.shape,
            spacing,
            adjacency,
        };
        let are_neighbours = |point: usize, other: usize| match adjacency {
            Adjacency::Full => sample.gaps(point, other).iter().all(|&gap| gap <= 1),
            Adjacency::Face => sample.gaps(point, other).iter().sum::<usize>() == 1,
        };
        let is_rim = |point: usize| {
            set[point]
                && sample
                    .points()
                    .any(|other| !set[other] && are_neighbours(point, other))
        };
        let rim: Vec<usize> = sample.points().filter(|&point| is_rim(point)).collect();
        let signed = |point: usize| {
            let sites = sample.points().filter(|other| {
                if set[point] {
                    rim.contains(other)
                } else {
                    set[*other]
                }
            });
            let squares = sites.map(|other| {
                (0..3)
                    .rev()
                    .map(|axis| (sample.gaps(point, other)[axis] as f64 * spacing[axis]).powi(2))
                    .sum::<f64>()
            });
            squares
                .reduce(f64::min)
                .map_or(1.844_674_3e19, |square| square.sqrt() as f32)
                * if set[point] { -1.0 } else { 1.0 }
        };
        let signed: Vec<f32> = sample.points().map(signed).collect();
        let radii = [
            0.0,
            -1.0,
            1.0,
            2.5,
            f32::NAN,
            1e30,
            signed[sample.random.usize(..signed.len())],
        ];
        for inside in [Inside::Negative, Inside::Zero] {
            let expected = |point: usize| {
                if inside == Inside::Zero {
                    signed[point].max(0.0)
                } else {
                    signed[point]
                }
            };
            sample.assert_is(
                distance::map(&sample.region(), grid, inside).unwrap(),
                expected,
                0.0,
                seed,
            );
            for (radius, relation) in radii
                .into_iter()
                .flat_map(|radius| RELATIONS.map(|relation| (radius, relation)))
            {
                let found =
                    distance::test(&sample.region(), grid, inside, relation, radius).unwrap();
                assert_eq!(
                    found,
                    sample.bits(|point| relation.holds(expected(point).into(), radius.into())),
                    "seed {seed}: {relation:?} {radius}"
                );
            }
        }
    }
}

#[test]
fn components_are_numbered_by_their_first_point() {
    for (seed, sample) in samples(400) {
        let adjacency = [Adjacency::Full, Adjacency::Face][seed as usize / 2 % 2];
        let numbers = sample.numbered_parts(&sample.set, adjacency);
        let size = |number: usize| numbers.iter().filter(|&&own| own == number).count();
        let sizes: Vec<usize> = (0..=sample.set.len())
            .map(|number| if number == 0 { 0 } else { size(number) })
            .collect();
        let components = Components::of(&sample.region(), adjacency);
        sample.assert_is(
            components.numbered().unwrap(),
            |point| numbers[point] as f32,
            0.0,
            seed,
        );
        assert_eq!(
            components.largest(),
            sample.bits(
                |point| sample.set[point] && Some(&sizes[numbers[point]]) == sizes.iter().max()
            ),
            "seed {seed}"
        );
    }
}

#[test]
fn pointwise_operators_follow_float32() {
    for (seed, sample) in samples(200) {
        let ([i, j], shape) = (&sample.images, sample.shape);
        let [first, second] = &[0, 1].map(|place| sample.image(place));
        for (operand, value) in [
            (
                Operand::Image(second),
                &(|point| j.values[point]) as &dyn Fn(usize) -> f32,
            ),
            (Operand::Number(1e-8), &|_| 1e-8),
        ] {
            type Definition = fn(f32, f32) -> f32;
            let rules: [(Arithmetic, Definition); 4] = [
                (Arithmetic::Add, |a, b| a + b),
                (Arithmetic::Subtract, |a, b| a - b),
                (Arithmetic::Multiply, |a, b| a * b),
                (Arithmetic::Divide, |a, b| {
                    if b.abs() <= 1.192_092_9e-8 {
                        3.402_823_5e38
                    } else {
                        a / b
                    }
                }),
            ];
            for (operation, rule) in rules {
                sample.assert_is(
                    pointwise::combine(shape, operation, Operand::Image(first), operand).unwrap(),
                    |point| rule(i.values[point], value(point)),
                    0.0,
                    seed,
                );
                sample.assert_is(
                    pointwise::combine(shape, operation, operand, Operand::Image(first)).unwrap(),
                    |point| rule(value(point), i.values[point]),
                    0.0,
                    seed,
                );
            }
            let chosen =
                pointwise::choose(&sample.region(), operand, Operand::Image(first)).unwrap();
            sample.assert_is(
                chosen,
                |point| {
                    if sample.set[point] {
                        i.values[point]
                    } else {
                        value(point)
                    }
                },
                0.0,
                seed,
            );
        }
        sample.assert_is(
            pointwise::absolute(first).unwrap(),
            |point| i.values[point].abs(),
            0.0,
            seed,
        );
        for axis in 0..3 {
            sample.assert_is(
                pointwise::coordinate(shape, axis).unwrap(),
                |point| sample.gaps(point, 0)[usize::from(axis)] as f32,
                0.0,
                seed,
            );
        }
        for relation in RELATIONS {
            assert_eq!(
                pointwise::threshold(first, relation, 0.0),
                sample.bits(|point| relation.holds(i.values[point].into(), 0.0)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn statistics_count_what_their_definitions_count() {
    for (seed, sample) in samples(400) {
        let (image, within) = (&sample.images[0], sample.values_within());
        let extremes =
            [f32::min, f32::max].map(|pick| image.values.iter().copied().fold(f32::NAN, pick));
        assert_eq!(
            format!(
                "{:?}",
                statistics::range(&image.values).map(|end| end + 0.0)
            ),
            format!("{:?}", extremes.map(|end| f64::from(end) + 0.0))
        );
        let mean = (!within.is_empty()).then(|| {
            within
                .iter()
                .fold(0.0, |sum, &value| sum + f64::from(value))
                / within.len() as f64
        });
        assert_eq!(
            format!(
                "{:?}",
                statistics::mean(&sample.image(0), &sample.region()).ok()
            ),
            format!("{mean:?}"),
            "seed {seed}"
        );
        let count = |passes: &dyn Fn(f32) -> bool| {
            within.iter().filter(|&&value| passes(value)).count() as f32
        };
        let rank = |own: f32| {
            (count(&|value| value < own || (value.is_nan() && !own.is_nan()))
                + 0.3 * count(&|value| value == own))
                / within.len() as f32
        };
        let ranks = statistics::percentiles(&sample.image(0), &sample.region(), 0.3).unwrap();
        sample.assert_is(
            ranks,
            |point| {
                if sample.set[point] {
                    rank(image.values[point])
                } else {
                    -1.0
                }
            },
            0.0,
            seed,
        );
    }
}

#[test]
fn otsu_cuts_where_the_variance_between_the_sides_is_largest() {
    for (seed, mut sample) in samples(400) {
        let (bins, image) = (sample.random.usize(2..20), &sample.images[0]);
        let values: Vec<f64> = sample
            .values_within()
            .into_iter()
            .filter(|value| !value.is_nan())
            .map(f64::from)
            .collect();
        let Ok(found) = statistics::otsu(&sample.image(0), &sample.region(), bins as f64 + 0.5)
        else {
            assert!(!sample.set.contains(&true));
            continue;
        };
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        let width = (high - low) * (1.0 + 0.01 / bins as f64) / bins as f64;
        let variance = |cut: usize| {
            let (below, above): (Vec<f64>, Vec<f64>) = values
                .iter()
                .map(|value| ((value - low) / width).floor())
                .partition(|&bin| bin < cut as f64);
            let mean = |side: &[f64]| side.iter().sum::<f64>() / side.len() as f64;
            (below.len() * above.len()) as f64 * (mean(&below) - mean(&above)).powi(2)
        };
        let most = (1..bins).map(variance).fold(0.0, f64::max);
        let threshold = (1..bins)
            .find(|&cut| variance(cut) > most * (1.0 - 1e-12))
            .map_or(f64::INFINITY, |cut| low + cut as f64 * width);
        assert_eq!(
            found,
            sample.bits(|point| sample.set[point] && image.values[point] > threshold as f32),
            "seed {seed}"
        );
    }
}

#[test]
fn cross_correlation_compares_the_histogram_of_each_box() {
    for (seed, mut sample) in samples(400) {
        let (radius, bins) = (
            *sample.random.choice(&[0.0, 1.0, 2.5, 3.0]).unwrap(),
            *sample.random.choice(&[1, 2, 8, 13, 900]).unwrap(),
        );
        let ([image, reference], low, high) = (&sample.images, -0.5, 8.0);
        let deviations = |values: &mut dyn Iterator<Item = f32>| {
            let mut counts = vec![0.0; bins];
            values
                .map(f64::from)
                .filter(|value| (low..high).contains(value))
                .for_each(|value| {
                    counts[((value - low) / ((high - low) / bins as f64)) as usize] += 1.0
                });
            let mean = counts.iter().sum::<f64>() / bins as f64;
            counts
                .into_iter()
                .map(|count| count - mean)
                .collect::<Vec<f64>>()
        };
        let theirs = deviations(
            &mut sample
                .points()
                .filter(|&point| sample.set[point])
                .map(|point| reference.values[point]),
        );
        let expected = |point: usize| {
            let is_near = |other: &usize| {
                (0..3).all(|axis| {
                    sample.gaps(point, *other)[axis] as f64
                        <= (radius / sample.spacing[axis]).round_ties_even().max(1.0)
                })
            };
            let ours = deviations(
                &mut sample
                    .points()
                    .filter(is_near)
                    .map(|other| image.values[other]),
            );
            let dot = |one: &[f64], other: &[f64]| {
                one.iter()
                    .zip(other)
                    .map(|(one, other)| one * other)
                    .sum::<f64>()
            };
            match [&ours, &theirs].map(|counts| dot(counts, counts) == 0.0) {
                [true, true] => 1.0,
                [false, false] => {
                    (dot(&ours, &theirs) / (dot(&ours, &ours) * dot(&theirs, &theirs)).sqrt())
                        as f32
                }
                _ => 0.0,
            }
        };
        let likeness = CrossCorrelation {
            radius,
            image: &sample.image(0),
            reference: &sample.image(1),
            region: &sample.region(),
            low,
            high,
            bins: bins as f64 + 0.9,
        };
        sample.assert_is(
            likeness.everywhere(sample.spacing).unwrap(),
            expected,
            1e-6,
            seed,
        );
    }
}

#[test]
fn distances_to_a_few_sites_are_right_near_and_far() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let [width, height, depth] =
            [[700, 3, 1], [150, 130, 2], [17, 400, 3], [40, 33, 4]][seed as usize % 4];
        let (shape, spacing) = (
            Shape {
                width,
                height,
                depth,
            },
            [(); 3].map(|()| 0.25 + random.f64()),
        );
        let sites: Vec<u32> = (0..1 << random.u32(..6))
            .map(|_| random.u32(..shape.points()))
            .collect();
        let mut set = PixelSet::empty(shape);
        sites
            .iter()
            .for_each(|site| set.insert(site / width, site % width..site % width + 1));
        let place = |point: u32| {
            [
                point % width,
                point / width % height,
                point / width / height,
            ]
            .map(f64::from)
        };
        for (&found, point) in distance::map(
            &set,
            Grid {
                shape,
                spacing,
                adjacency: Adjacency::Full,
            },
            Inside::Zero,
        )
        .unwrap()
        .values
        .iter()
        .zip(0..)
        {
            let square = |&site: &u32| -> f64 {
                (0..3)
                    .rev()
                    .map(|axis| ((place(site)[axis] - place(point)[axis]) * spacing[axis]).powi(2))
                    .sum()
            };
            let expected = sites
                .iter()
                .map(square)
                .fold(f64::INFINITY, f64::min)
                .sqrt() as f32;
            assert_eq!(found, expected, "seed {seed}, point {point}");
        }
    }
}

#[test]
fn nan_ranks_below_every_number() {
    let shape = Shape {
        width: 10,
        height: 1,
        depth: 1,
    };
    let values = [[f32::NAN; 5], [1.0, 2.0, 3.0, 4.0, 5.0]].concat();
    let everywhere = PixelSet::empty(shape).complement();
    let ranks = statistics::percentiles(&Field { shape, values }.into(), &everywhere, 0.5).unwrap();
    assert_eq!(ranks.values[4..], [0.0, 0.55, 0.65, 0.75, 0.85, 0.95]);
}

#[test]
fn parts_past_the_range_of_float32_keep_their_own_numbers() {
    let shape = Shape {
        width: 8194,
        height: 4096,
        depth: 1,
    };
    let mut board = PixelSet::empty(shape);
    for row in 0..shape.rows() {
        board.row_mut(row).fill(0x5555_5555_5555_5555 << (row % 2));
    }
    let numbers = Components::of(&board.trimmed(), Adjacency::Face)
        .numbered()
        .unwrap();
    let last_but_one = f64::from(shape.points() / 2 - 1);
    assert_eq!(
        pointwise::threshold(&numbers, Relation::Equal, last_but_one).count(),
        1
    );
}
