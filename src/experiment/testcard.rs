//! A test card with hundreds of classes, whose colour bars and frames hold the paper's chain of 17
//! colours.

use fastrand::Rng;

use super::canvas::{Canvas, within};

const BLACK: u32 = 0x000000;
const WHITE: u32 = 0xFFFFFF;
const GREY: u32 = 0x7F7F7F;
const SILVER: u32 = 0xBFBFBF;
/// Yellow, cyan, lime, magenta, red and blue.
const BARS: [u32; 6] = [0xFFFF00, 0x00FFFF, 0x00FF00, 0xFF00FF, 0xFF0000, 0x0000FF];
const SIDE_PATCHES: [u32; 4] = [0x6496FF, 0x00C896, 0xC83264, 0xC86400];
const CENTRE: (i32, i32) = (120, 65);

pub fn draw() -> Canvas {
    let mut canvas = Canvas::new(240, 130, GREY);
    canvas.shape(WHITE, |x, y| x % 15 == 0 || y % 15 == 5);
    for (left, upwards) in [(16, false), (211, true)] {
        for (colour, place) in SIDE_PATCHES.into_iter().zip(0..) {
            let top = if upwards {
                86 - 21 * place
            } else {
                23 + 21 * place
            };
            canvas.rectangle(colour, left..left + 14, top..top + 21);
        }
    }
    for (colour, radius) in [
        (WHITE, 62),
        (BLACK, 60),
        (SILVER, 58),
        (WHITE, 56),
        (BLACK, 54),
        (SILVER, 52),
    ] {
        canvas.disc(colour, CENTRE, radius);
    }
    let mut tile = |colour: u32, left: i32, width: i32, top: i32, height: i32| {
        canvas.shape(colour, |x, y| {
            (left..left + width).contains(&x)
                && (top..top + height).contains(&y)
                && within((x, y), CENTRE, 49)
        });
    };
    BARS.into_iter()
        .zip(0..)
        .for_each(|(colour, place)| tile(colour, 72 + 16 * place, 16, 30, 22));
    (0..12).for_each(|step| tile(0x111111 * (step as u32 + 2), 72 + 8 * step, 8, 54, 10));
    let mut left = 72;
    for (stripe, width) in [4, 3, 2, 1]
        .into_iter()
        .flat_map(|width| std::iter::repeat_n(width, 24 / width as usize))
        .enumerate()
    {
        tile(
            if stripe % 2 == 0 { BLACK } else { WHITE },
            left,
            width,
            64,
            10,
        );
        left += width;
    }
    let mut random = Rng::with_seed(17);
    for (column, row) in (0..32).flat_map(|column| (0..10).map(move |row| (column, row))) {
        tile(
            [
                BARS[4], BARS[5], BARS[0], BLACK, WHITE, 0x404040, 0xFF8000, 0x008060,
            ][random.u32(..8) as usize],
            72 + 3 * column,
            3,
            76 + 3 * row,
            3,
        );
    }
    canvas
}
