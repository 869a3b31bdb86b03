//! A note in the header of a result, for what its input said of lengths and ITK ignored.
//!
//! The header itself must have the numbers that ITK showed, or the result would not lie on its
//! input. `units um um mm` gives their units. `scale 0.1 0.1 0.3` gives the millimetres in each of
//! them, for an input whose distances were in pixels.

use crate::model::unit::LengthUnit;
use crate::model::{Geometry, SpacingSource, Stated};

/// The name of its field, or in NIfTI the start of the description.
pub const KEY: &str = "copamin";

/// At most 70 bytes, which NIfTI has room for.
pub fn for_result(geometry: &Geometry) -> Option<String> {
    if let Some(units) = geometry.units {
        return Some(format!("units {}", units.map(|unit| unit.symbol).join(" ")));
    }
    let stated = geometry
        .stated
        .filter(|stated| !stated.source.is_default())?;
    let scale = |axis: usize| format!("{:.12e}", stated.millimetres[axis] / geometry.shown[axis]);
    Some(format!("scale {}", [0, 1, 2].map(scale).join(" ")))
}

/// A note that cannot be read is someone else's, and changes nothing.
pub fn apply(note: &str, geometry: Geometry) -> Geometry {
    let words: Vec<&str> = note.split_whitespace().collect();
    match words[..] {
        ["units", x, y, z] => match [x, y, z].map(LengthUnit::named) {
            [Some(x), Some(y), Some(z)] => geometry.in_units(Some([x, y, z])),
            _ => geometry,
        },
        ["scale", x, y, z] => {
            let scale = [x, y, z].map(|word| word.parse().unwrap_or(f64::NAN));
            let millimetres = [0, 1, 2].map(|axis| scale[axis] * geometry.shown[axis]);
            let stated = Stated {
                millimetres,
                source: SpacingSource::Note,
            };
            Geometry {
                placement: geometry.placement,
                has_depth: geometry.has_depth,
                ..Geometry::of_picture(stated, geometry.shown)
            }
        }
        _ => geometry,
    }
}
