//! Random models. They have few colours and labels, and copies of their own parts, so that many
//! points are equivalent and many nearly so.

use std::collections::BTreeSet;

use anyhow::Result;
use fastrand::Rng;

use crate::formats::aut::{self, Spelling};
use crate::formats::{cells, image, json};
use crate::model::{Graph, Label, Lists, Lts, Shape, State, TAU};

pub const COLOURS: [[u8; 3]; 4] = [[255, 255, 255], [0, 0, 0], [255, 0, 0], [0, 0, 255]];
pub const ATOMS: [&str; 6] = ["p", "tau", "grey matter", "change", "cv", "a|\"b\")"];

/// An image, a graph and an LTS, as the names and contents of files.
pub fn files(seed: u64, number: u32) -> Result<[(String, Vec<u8>); 3]> {
    let mut random = Rng::with_seed(Rng::with_seed(seed).u64(..).wrapping_add(number.into()));
    let mut files = ["png", "json", "aut"]
        .map(|extension| (format!("random-{seed}-{number}.{extension}"), Vec::new()));
    let shape = Shape {
        width: random.u32(1..=24),
        height: random.u32(1..=24),
        depth: 1,
    };
    let pixels = pixels(&mut random, shape);
    image::write_indexed_png(&mut files[0].1, shape, &COLOURS, |row, bytes| {
        *bytes = pixels[(row * shape.width) as usize..][..shape.width as usize]
            .iter()
            .map(|&colour| colour as u8)
            .collect();
    })?;
    json::write(&mut files[1].1, &graph(&mut random, 30))?;
    aut::write(&mut files[2].1, &lts(&mut random, 40), Spelling::Quoted)?;
    Ok(files)
}

/// Places in [`COLOURS`]: noise, patches, and rows that repeat.
pub fn pixels(random: &mut Rng, shape: Shape) -> Vec<u32> {
    let (width, colours) = (shape.width as usize, random.u32(1..=COLOURS.len() as u32));
    let (stickiness, repeats) = (random.f64(), random.f64() * 0.6);
    let mut pixels: Vec<u32> = Vec::new();
    for row in 0..shape.rows() {
        let is_repeat = row > 0 && random.f64() < repeats;
        for _ in 0..width {
            let back = if is_repeat {
                width
            } else {
                [1, width, width * shape.height as usize][random.usize(..3)]
            };
            let copied = pixels
                .len()
                .checked_sub(back)
                .filter(|_| is_repeat || random.f64() < stickiness);
            pixels.push(copied.map_or_else(|| random.u32(..colours), |earlier| pixels[earlier]));
        }
    }
    pixels
}

/// Arcs among `points`, where point `p` mostly behaves like point `p % period`. Each comes with a
/// number that its copies share.
fn arcs(random: &mut Rng, points: u32, period: u32) -> Vec<(u32, u32, u32)> {
    let (is_local, is_acyclic) = (random.bool(), random.u32(..4) == 0);
    let mut arcs = Vec::new();
    for _ in 0..random.u32(..=3 * period) {
        let (source, kind) = (random.u32(..period), random.u32(..));
        let target = if is_local {
            (source + random.u32(..3)) % period
        } else {
            random.u32(..period)
        };
        let (source, target) = if is_acyclic {
            (source.min(target), source.max(target))
        } else {
            (source, target)
        };
        for copy in (source..points).step_by(period as usize) {
            if random.u32(..20) > 0 {
                arcs.push((
                    copy,
                    target + period * random.u32(..(points - target).div_ceil(period)),
                    kind,
                ));
            }
        }
    }
    random.shuffle(&mut arcs);
    arcs
}

/// Directed but for one in five, with self-loops, repeated arcs, and any number of atoms.
pub fn graph(random: &mut Rng, most_points: u32) -> Graph {
    let points = random.u32(1..=most_points);
    let period = random.u32(1..=points);
    let mut arcs: Vec<(u32, u32)> = arcs(random, points, period)
        .into_iter()
        .map(|(source, target, _)| (source, target))
        .collect();
    if random.u32(..5) == 0 {
        arcs.extend(
            arcs.clone()
                .into_iter()
                .map(|(source, target)| (target, source)),
        );
    }
    let sets: Vec<Vec<u32>> = (0..random.u32(1..=3))
        .map(|_| {
            (0..ATOMS.len() as u32)
                .filter(|_| random.u32(..4) == 0)
                .collect()
        })
        .collect();
    let set_of: Vec<usize> = (0..period).map(|_| random.usize(..sets.len())).collect();
    let mut atoms = Lists::default();
    for point in 0..points {
        let mut set = sets[set_of[(point % period) as usize]].clone();
        random.shuffle(&mut set);
        atoms.push(set);
    }
    let ids = (0..points).map(|point| format!("n{point}")).collect();
    Graph::new(Some(ids), ATOMS.map(str::to_owned).into(), atoms, arcs)
}

pub fn lts(random: &mut Rng, most_states: u32) -> Lts {
    let states = random.u32(1..=most_states);
    let mut lts = Lts::new(State(random.u32(..states)), states);
    let visible: Vec<Label> = ["a", "b(1, 2)", "init"][..random.usize(1..=3)]
        .iter()
        .map(|&name| lts.add_label(name))
        .collect();
    let (period, silent_in_ten) = (random.u32(1..=states), random.u32(..9));
    for (source, target, kind) in arcs(random, states, period) {
        lts.add(
            source,
            if kind % 10 < silent_in_ten {
                TAU
            } else {
                visible[kind as usize / 10 % visible.len()]
            },
            target,
        );
    }
    lts
}

/// A few simplices on a few corners, with all their faces, in any order.
pub fn complex_file(seed: u64, number: u32) -> Result<(String, Vec<u8>)> {
    let random = &mut Rng::with_seed(Rng::with_seed(!seed).u64(..).wrapping_add(number.into()));
    let (points, largest, mut cells) = (random.u32(1..14), random.usize(1..=4), BTreeSet::new());
    for _ in 0..random.u32(1..10) {
        let first = random.u32(..points);
        let corners: BTreeSet<u32> = (0..=largest)
            .map(|_| (first + random.u32(..4)) % points)
            .collect();
        let face = |chosen: u32| {
            corners
                .iter()
                .zip(0..)
                .filter(|(_, bit)| chosen >> bit & 1 == 1)
                .map(|(&corner, _)| corner)
                .collect::<Vec<u32>>()
        };
        cells.extend((1..1 << corners.len()).map(face));
    }
    let mut cells = Vec::from_iter(cells);
    random.shuffle(&mut cells);
    let (kinds, mut file) = (random.usize(2..=4), Vec::new());
    let cells = cells.into_iter().map(|corners| {
        (
            corners,
            [&ATOMS[..1], &ATOMS[1..2], &[], &ATOMS[..3]][random.usize(..kinds)].to_vec(),
        )
    });
    cells::write_complex(
        &mut file,
        (0..points.into()).map(|at| [at, at * at, at * at * at]),
        &ATOMS[..3],
        cells,
    )?;
    Ok((format!("random-{seed}-{number}.complex.json"), file))
}
