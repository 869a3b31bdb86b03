//! A maze with the structure of the paper's: an exit, starts that can and cannot reach it, and
//! sealed floor. Its walls are connected and its starts touch only floor, which gives 7 classes.

use std::ops::Range;

use fastrand::Rng;

use super::canvas::Canvas;

const CELLS: i32 = 21;
const WALL: i32 = 2;
const PITCH: i32 = 6;
const SIDE: i32 = CELLS * PITCH + WALL;

const BLACK: u32 = 0x000000;
const WHITE: u32 = 0xFFFFFF;
const BLUE: u32 = 0x0000FF;
const GREEN: u32 = 0x00FF00;

/// Rooms that no corridor enters, in cells. The first two get a start.
const SEALED: [(Range<i32>, Range<i32>); 4] = [
    (2..7, 13..18),
    (13..18, 2..6),
    (3..6, 3..7),
    (13..17, 14..18),
];
const STARTS: [(i32, i32); 5] = [(0, 0), (10, 10), (0, 20), (4, 15), (15, 3)];
const EXIT_ROW: i32 = 19;

/// The floor from one cell to another, along one axis.
fn floor(from: i32, to: i32) -> Range<i32> {
    from.min(to) * PITCH + WALL..(from.max(to) + 1) * PITCH
}

pub fn draw() -> Canvas {
    let mut canvas = Canvas::new(SIDE, SIDE, BLACK);
    let mut random = Rng::with_seed(7);
    let room = |(x, y): (i32, i32)| {
        SEALED
            .iter()
            .position(|(xs, ys)| xs.contains(&x) && ys.contains(&y))
    };
    let mut is_carved = [[false; CELLS as usize]; CELLS as usize];
    for first in (0..CELLS).flat_map(|y| (0..CELLS).map(move |x| (x, y))) {
        let mut path = vec![first];
        while let Some(&(x, y)) = path.last() {
            is_carved[x as usize][y as usize] = true;
            let is_open = |&(next_x, next_y): &(i32, i32)| {
                let inside = (0..CELLS).contains(&next_x) && (0..CELLS).contains(&next_y);
                inside
                    && !is_carved[next_x as usize][next_y as usize]
                    && room((next_x, next_y)) == room((x, y))
            };
            let open: Vec<(i32, i32)> = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
                .into_iter()
                .filter(is_open)
                .collect();
            if open.is_empty() {
                path.pop();
            } else {
                let next = open[random.u32(..open.len() as u32) as usize];
                canvas.rectangle(WHITE, floor(x, next.0), floor(y, next.1));
                path.push(next);
            }
        }
    }
    for (x, y) in STARTS {
        let middle = |cell: i32| floor(cell, cell).start + 1..floor(cell, cell).end - 1;
        canvas.rectangle(BLUE, middle(x), middle(y));
    }
    canvas.rectangle(GREEN, SIDE - WALL..SIDE, floor(EXIT_ROW, EXIT_ROW));
    canvas
}
