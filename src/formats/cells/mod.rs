//! Polyhedral models: PolyLogicA's complexes and posets, meshes, and the results that viewers show.

mod complex;
pub mod obj;
pub mod ply;
mod poset;
mod surface;

use std::io::Write;

use anyhow::{Result, ensure};

use crate::limits;

pub use complex::read as read_complex;
pub use complex::write as write_complex;
pub use poset::read as read_poset;
pub use surface::UNCOLOURED;

/// `{"name": [true, false, ...]}`, a value for each cell, laid out as PolyLogicA does.
pub fn write_results(
    out: &mut impl Write,
    names: &[String],
    cells: u32,
    holds: impl Fn(usize, u32) -> bool,
) -> Result<()> {
    ensure!(
        names.len() as u64 * u64::from(cells) <= limits::POINTS / 4,
        "{} lists of {cells} cells are past the limit of {} values",
        names.len(),
        limits::POINTS / 4
    );
    out.write_all(b"{")?;
    for (place, name) in names.iter().enumerate() {
        write!(
            out,
            "{}\n  {}: [",
            if place > 0 { "," } else { "" },
            serde_json::to_string(name)?
        )?;
        for cell in 0..cells {
            let line: &[u8] = if holds(place, cell) {
                b",\n    true"
            } else {
                b",\n    false"
            };
            out.write_all(&line[usize::from(cell == 0)..])?;
        }
        out.write_all(b"\n  ]")?;
    }
    Ok(out.write_all(b"\n}\n")?)
}
