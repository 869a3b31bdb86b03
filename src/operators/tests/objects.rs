//! The measures of connected parts against their definitions.

use super::{RELATIONS, Sample, samples};
use crate::model::{Adjacency, Grid};
use crate::operators::{Components, objects, pointwise};

fn adjacency_for(seed: u64) -> Adjacency {
    [Adjacency::Full, Adjacency::Face][seed as usize / 2 % 2]
}

/// The points of each part, after those outside the set.
fn members(sample: &Sample, numbers: &[usize]) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); numbers.iter().max().unwrap() + 1];
    sample
        .points()
        .for_each(|point| members[numbers[point]].push(point));
    members
}

/// The mean, the least and the greatest.
fn summary(sample: &Sample, points: &[usize]) -> [f64; 3] {
    let values = || {
        points
            .iter()
            .map(|&point| f64::from(sample.images[0].values[point]))
    };
    [
        values().sum::<f64>() / points.len() as f64,
        values().fold(f64::NAN, f64::min),
        values().fold(f64::NAN, f64::max),
    ]
}

#[test]
fn each_point_gets_the_volume_and_the_values_of_its_part() {
    for (seed, sample) in samples(300) {
        let adjacency = adjacency_for(seed);
        let numbers = sample.numbered_parts(&sample.set, adjacency);
        let members = members(&sample, &numbers);
        let within = |point: usize, value: &dyn Fn(&[usize]) -> f64| match sample.set[point] {
            true => value(&members[numbers[point]]) as f32,
            false => 0.0,
        };
        let parts = Components::of(&sample.region(), adjacency);
        assert_eq!(parts.count(), members.len() - 1, "seed {seed}");
        let volumes = objects::volumes(&parts).unwrap();
        sample.assert_is(
            volumes.clone(),
            |point| within(point, &|part| part.len() as f64),
            0.0,
            seed,
        );
        for relation in RELATIONS {
            for number in [-1.0, 0.0, 2.0, 2.000_000_001, 4.5, f64::NAN] {
                assert_eq!(
                    objects::test_volumes(&sample.region(), adjacency, relation, number),
                    pointwise::threshold(&volumes, relation, number),
                    "seed {seed}"
                );
            }
        }
        let picks: [fn(objects::Values) -> f64; 3] = [|own| own.mean, |own| own.min, |own| own.max];
        for (place, pick) in picks.into_iter().enumerate() {
            let found = objects::spread(&parts, &sample.image(0), pick).unwrap();
            let expected = |point| within(point, &|part| summary(&sample, part)[place]);
            sample.assert_is(found, expected, 1e-5, seed);
        }
    }
}

#[test]
fn a_hole_is_what_no_path_through_faces_leaves() {
    for (seed, sample) in samples(300) {
        let outside: Vec<bool> = sample.set.iter().map(|within| !within).collect();
        let numbers = sample.numbered_parts(&outside, Adjacency::Face);
        let is_on_edge = |&point: &usize| {
            let (place, sides) = (sample.gaps(point, 0), sample.shape.sides());
            (0..sample.shape.axes())
                .any(|axis| [0, sides[axis] as usize - 1].contains(&place[axis]))
        };
        let is_open: Vec<bool> = members(&sample, &numbers)
            .iter()
            .map(|part| part.iter().any(is_on_edge))
            .collect();
        let expected = sample.bits(|point| sample.set[point] || !is_open[numbers[point]]);
        assert_eq!(
            objects::fill_holes(&sample.region()),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn the_table_has_a_row_for_each_part() {
    for (seed, sample) in samples(300) {
        let (shape, spacing, adjacency) = (sample.shape, sample.spacing, adjacency_for(seed));
        let members = members(&sample, &sample.numbered_parts(&sample.set, adjacency));
        let grid = Grid {
            shape,
            spacing,
            adjacency,
        };
        let rows = objects::table(
            &sample.region(),
            grid,
            sample.shape.axes(),
            Some(&sample.image(0)),
        );
        assert_eq!(rows.len(), members.len() - 1, "seed {seed}");
        for ((row, part), number) in rows.iter().zip(&members[1..]).zip(1..) {
            let volume = part.len() as f64;
            let along = [0, 1, 2].map(|axis| {
                Vec::from_iter(part.iter().map(|&point| sample.gaps(point, 0)[axis] as f64))
            });
            let fold = |step: fn(f64, f64) -> f64| {
                along
                    .clone()
                    .map(|all| all.into_iter().reduce(step).unwrap())
            };
            let (lowest, highest) = (fold(f64::min), fold(f64::max));
            let depth = if shape.is_volume() { spacing[2] } else { 1.0 };
            let expected = [
                &[f64::from(number), volume][..],
                &fold(|one, other| one + other).map(|sum| sum / volume),
                &lowest,
                &highest,
                &[0, 1, 2].map(|axis| (highest[axis] - lowest[axis] + 1.0) * spacing[axis]),
                &[volume * spacing[0] * spacing[1] * depth],
                &summary(&sample, part),
            ]
            .concat();
            for ((found, expected), name) in row.iter().zip(expected).zip(objects::COLUMNS) {
                let is_close =
                    (found - expected).abs() < 1e-9 || (found.is_nan() && expected.is_nan());
                assert!(is_close, "seed {seed}, {name}: {found} is not {expected}");
            }
        }
    }
}

#[test]
fn a_colour_is_near_within_a_ball() {
    for (seed, sample) in samples(100) {
        let [red, green] = &sample.images;
        let is_near = |point: usize| {
            let (red, green) = (f64::from(red.values[point]), f64::from(green.values[point]));
            (red - 1.0).powi(2) + (green - 2.0).powi(2) + (red - 3.0).powi(2) <= 9.0
        };
        let found = pointwise::near_colour([red, green, red], [1.0, 2.0, 3.0], 3.0);
        assert_eq!(found, sample.bits(is_near), "seed {seed}");
    }
}
