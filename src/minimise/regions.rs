//! The regions of an image: its largest connected sets of pixels with one label.
//!
//! One pass over the pairs of neighbouring rows joins runs with union-find, and a second notes
//! which regions touch. Both skip a row that continues the last. Cost: nearly linear in the runs.

use super::recent::Recent;
use crate::model::{Adjacency, Forest, Line, Lists, NONE, Runs};
use crate::threads::in_shares;

pub struct Regions {
    /// The value of a run is its region. Regions are numbered by their first pixel.
    pub runs: Runs,
    pub labels: Vec<u32>,
    pub neighbours: Lists<u32>,
}

pub fn find(mut runs: Runs, adjacency: Adjacency) -> Regions {
    let mut forest = Forest::new(runs.values.len());
    for row in 0..runs.shape.rows() {
        let line = runs.row(row);
        for (earlier, reach) in earlier_lines(&runs, row, adjacency) {
            for_each_touching(earlier, line, reach, |i, j| {
                if earlier.values[i] == line.values[j] {
                    forest.join(earlier.first + i as u32, line.first + j as u32);
                }
            });
        }
    }
    let (region_of_run, roots) = forest.into_numbers();
    let labels: Vec<u32> = roots.iter().map(|&run| runs.values[run as usize]).collect();
    runs.values = region_of_run;

    let pairs = in_shares(runs.shape.rows(), runs.values.len(), |rows| {
        touching(&runs, rows, adjacency)
    });
    let both_ways = pairs
        .iter()
        .flatten()
        .flat_map(|&(one, other)| [(one, other), (other, one)]);
    Regions {
        runs,
        neighbours: Lists::group(labels.len(), both_ways).without_repeats(),
        labels,
    }
}

/// The pairs of regions that touch in these rows or just before them, with few repeats.
fn touching(runs: &Runs, rows: impl Iterator<Item = u32>, adjacency: Adjacency) -> Vec<(u32, u32)> {
    let (mut pairs, mut kept) = (Vec::new(), 0);
    let mut recent = Recent::new((NONE, NONE));
    // On noise, a branch on whether to keep a pair would often be mispredicted.
    let mut touch = |one: u32, other: u32| {
        if kept == pairs.len() {
            pairs.resize(kept + 1024, (0, 0));
        }
        pairs[kept] = (one.min(other), one.max(other));
        kept += usize::from((one != other) & recent.may_be_new(pairs[kept]));
    };
    for row in rows {
        let line = runs.row(row);
        if !runs.continues(row) {
            line.values
                .windows(2)
                .for_each(|pair| touch(pair[0], pair[1]));
        }
        for (earlier, reach) in earlier_lines(runs, row, adjacency) {
            for_each_touching(earlier, line, reach, |i, j| {
                touch(earlier.values[i], line.values[j])
            });
        }
    }
    pairs.truncate(kept);
    pairs
}

/// The earlier rows that neighbour `row`, with their reach, but for those that add nothing.
fn earlier_lines(
    runs: &Runs,
    row: u32,
    adjacency: Adjacency,
) -> impl Iterator<Item = (Line<'_>, u32)> {
    let continues = runs.continues(row);
    let is_new = move |other: u32| {
        !((continues && other + 1 == row) || (runs.repeats(row) && runs.repeats(other)))
    };
    let has_any = !continues || runs.shape.is_volume();
    let earlier = has_any
        .then(|| runs.shape.rows_around(row, adjacency))
        .into_iter()
        .flatten();
    earlier
        .filter(move |&(other, _)| other < row && is_new(other))
        .map(|(other, reach)| (runs.row(other), reach))
}

/// Calls `visit` with the places of each two runs that overlap, or with a reach of 1 meet at a
/// corner.
#[inline]
fn for_each_touching(above: Line, below: Line, reach: u32, mut visit: impl FnMut(usize, usize)) {
    let (mut i, mut j) = (0, 0);
    while i < above.ends.len() && j < below.ends.len() {
        visit(i, j);
        let (above_end, below_end) = (above.ends[i], below.ends[j]);
        if reach == 1 && above_end == below_end && i + 1 < above.ends.len() {
            visit(i + 1, j);
            visit(i, j + 1);
        }
        i += usize::from(above_end <= below_end);
        j += usize::from(below_end <= above_end);
    }
}
