//! A maze in three dimensions, as a simplicial complex: cubic rooms on a lattice, with corridors
//! between some neighbours. The outer rooms are white, and the inner ones green or black.

use std::io::Write;

use anyhow::{Result, ensure};

use crate::formats::cells::write_complex;

/// A cube of the lattice has room where all its coordinates are even, and corridor where one is
/// odd.
fn atom_of_cube(cube: [i64; 3], rooms: i64) -> Option<&'static str> {
    let dice = fastrand::Rng::with_seed(cube.iter().fold(0, |seed, &at| seed << 20 ^ at as u64))
        .u32(..100);
    match cube.iter().filter(|&&at| at % 2 != 0).count() {
        _ if cube.iter().any(|at| !(0..2 * rooms - 1).contains(at)) => None,
        0 if cube.iter().any(|&at| at == 0 || at == 2 * rooms - 2) => Some("white"),
        0 => Some(if dice < 70 { "green" } else { "black" }),
        1 if dice < 40 => Some("corridor"),
        _ => None,
    }
}

/// Each cube is cut into six tetrahedra. A cell is then a corner and a chain of growing sets of
/// axes, as bits, along which its other corners lie one step away.
fn chains() -> Vec<Vec<usize>> {
    let mut chains = vec![vec![0]];
    for done in 0.. {
        let Some(chain) = chains.get(done).cloned() else {
            break;
        };
        let last = chain[chain.len() - 1];
        chains.extend(
            (last + 1..8)
                .filter(|axes| axes & last == last)
                .map(|axes| [&chain[..], &[axes]].concat()),
        );
    }
    chains
}

pub fn write(out: &mut impl Write, rooms: u32) -> Result<()> {
    ensure!(
        (1..=300).contains(&rooms),
        "a maze has 1 to 300 rooms along a side, not {rooms}"
    );
    let (side, chains) = (2 * i64::from(rooms), chains());
    let corners =
        (0..side.pow(3)).map(|number| [number % side, number / side % side, number / side / side]);
    let moved = |corner: [i64; 3], axes: usize, by: i64| {
        [0, 1, 2].map(|axis| corner[axis] + by * (axes >> axis & 1) as i64)
    };
    let cells = corners.clone().flat_map(|corner| {
        let cubes: [_; 8] =
            std::array::from_fn(|axes| atom_of_cube(moved(corner, axes, -1), rooms.into()));
        chains.iter().filter_map(move |chain| {
            // A cell that a room shares with a corridor is the room's.
            let around = (0..8)
                .filter(|axes| axes & chain[chain.len() - 1] == 0)
                .filter_map(|axes| cubes[axes]);
            let number = |&axes: &usize| {
                moved(corner, axes, 1)
                    .iter()
                    .rev()
                    .fold(0, |number, at| number * side + at) as u32
            };
            Some((
                chain.iter().map(number).collect(),
                vec![around.min_by_key(|&atom| atom == "corridor")?],
            ))
        })
    });
    // Rooms are twice as wide as corridors are long.
    write_complex(
        out,
        corners.map(|corner| corner.map(|at| at + (at + 1) / 2)),
        &["white", "green", "black", "corridor"],
        cells,
    )
}
