//! The frame: an mCRL2 specification that only declares an LTS's actions.
//!
//! ```text
//! act
//! cFFFFFF,
//! change;
//! init delta;
//! ```

use std::io::Write;

use anyhow::{Result, bail};

use crate::model::actions::can_declare;
use crate::text::excerpt;

/// `actions` leaves out `tau`.
pub fn write(out: &mut impl Write, actions: &[String]) -> Result<()> {
    if let Some(action) = actions.iter().find(|action| !can_declare(action)) {
        bail!(
            "a frame cannot declare {}: it is no mCRL2 identifier",
            excerpt(action.as_bytes())
        );
    }
    if !actions.is_empty() {
        write!(out, "act \n{};\n", actions.join(",\n"))?;
    }
    Ok(writeln!(out, "init delta;")?)
}
