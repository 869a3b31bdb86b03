//! What people look at: pictures of results, drawings of minimal models, and the report.

pub mod chart;
mod dot;
mod drawing;
mod layout;
pub mod panes;
pub mod picture;
pub mod report;
pub mod slices;
pub mod surface;
mod svg;
pub mod view;

pub use dot::write as write_dot;
pub use drawing::Drawing;
pub use svg::render as render_svg;

use crate::engine::colours::{Rgb, appearance, pack, unpack};

pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

/// Text that stays text in SVG and HTML, within an element or an attribute.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' | '{' => escaped += &format!("&#{};", character as u32),
            // XML has no way to hold these.
            '\0'..='\u{8}' | '\u{B}' | '\u{C}' | '\u{E}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}' => {
                escaped.push(char::REPLACEMENT_CHARACTER)
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

/// All 2^24 colours, each once, starting with a dozen that are easy to tell apart.
pub fn distinct_colours() -> impl Iterator<Item = Rgb> {
    const FIRST: [u32; 12] = [
        0xE6553A, 0x3DA35D, 0x2F7ED8, 0xF2C230, 0x9160C9, 0x35C4C9, 0xF08FC0, 0x8A5A2B, 0xB5D94C,
        0x1F3A6E, 0xF59B45, 0x9AA0A6,
    ];
    // An odd factor permutes the numbers below a power of two.
    let rest = (1..=1_u32 << 24).map(|number| number.wrapping_mul(0x9E_37_79) & 0xFF_FF_FF);
    FIRST
        .into_iter()
        .chain(rest.filter(|colour| !FIRST.contains(colour)))
        .map(unpack)
}
