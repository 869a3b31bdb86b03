//! An arcade scene in the colours of the paper's: walls, ghosts with eyes, cherries and pellets.

use super::canvas::{Canvas, within};

const BLACK: u32 = 0x000000;
const WHITE: u32 = 0xFFFFFF;
/// Of walls, and of pupils.
const BLUE: u32 = 0x3F51B5;
const GREEN: u32 = 0x4CAF50;
const RED: u32 = 0xF44336;
const ORANGE: u32 = 0xFF9800;
const AMBER: u32 = 0xFFC107;
const YELLOW: u32 = 0xFFEB3B;

/// Left, top, width and height.
const WALLS: [[i32; 4]; 12] = [
    [4, 4, 192, 4],
    [4, 192, 192, 4],
    [4, 4, 4, 192],
    [192, 4, 4, 192],
    [98, 4, 4, 44],
    [42, 44, 28, 4],
    [130, 44, 28, 4],
    [42, 78, 4, 44],
    [154, 78, 4, 44],
    [42, 118, 116, 4],
    [42, 152, 36, 4],
    [122, 152, 36, 4],
];

pub fn draw() -> Canvas {
    let mut canvas = Canvas::new(200, 200, BLACK);
    for [left, top, width, height] in WALLS {
        canvas.rectangle(BLUE, left..left + width, top..top + height);
    }
    for (colour, centre) in [
        (RED, (68, 96)),
        (0xF06292, (100, 96)),
        (ORANGE, (132, 96)),
        (0x2196F3, (174, 28)),
    ] {
        ghost(&mut canvas, colour, centre);
    }
    for centre in [(26, 28), (174, 174)] {
        cherries(&mut canvas, centre);
    }
    for (colour, centre) in [
        (ORANGE, (60, 174)),
        (ORANGE, (88, 174)),
        (AMBER, (116, 174)),
        (ORANGE, (24, 100)),
        (AMBER, (176, 100)),
        (ORANGE, (72, 26)),
    ] {
        canvas.disc(colour, centre, 4);
    }
    canvas.shape(YELLOW, |x, y| {
        within((x, y), (28, 174), 12) && 3 * (y - 174).abs() > 2 * (x - 28)
    });
    canvas
}

fn ghost(canvas: &mut Canvas, colour: u32, (centre_x, centre_y): (i32, i32)) {
    canvas.disc(colour, (centre_x, centre_y), 12);
    canvas.shape(colour, |x, y| {
        (x - centre_x).abs() <= 12
            && (0..13 + ((x - centre_x + 12) % 8 - 4).abs()).contains(&(y - centre_y))
    });
    for eye in [centre_x - 5, centre_x + 5] {
        canvas.disc(WHITE, (eye, centre_y - 2), 3);
        canvas.rectangle(BLUE, eye..eye + 2, centre_y - 2..centre_y);
    }
}

fn cherries(canvas: &mut Canvas, (centre_x, centre_y): (i32, i32)) {
    for side in [-1, 1] {
        canvas.shape(GREEN, |x, y| {
            (-10..2).contains(&(y - centre_y))
                && (2 * side * (x - centre_x) - (y - centre_y + 10)).abs() <= 1
        });
        let fruit = (centre_x + 6 * side, centre_y + 5);
        canvas.disc(RED, fruit, 5);
        canvas.rectangle(WHITE, fruit.0 - 3..fruit.0 - 1, fruit.1 - 2..fruit.1);
    }
}
