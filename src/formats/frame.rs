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

use crate::text::excerpt;

/// The words that mCRL2's grammar reserves.
const KEYWORDS: &str = "act allow block comm condeq condsm cons delay delta dist div end eqinf eqn eqninf exists false \
    forall form glob hide in inf init lambda map mod mu nu pbes pres proc rename sort struct sum sup tau true val var \
    whr yaled Bag Bool FBag FSet Int List Nat Pos Real Set";

pub fn can_declare(label: &str) -> bool {
    label.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && label
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'')
        && !KEYWORDS.split(' ').any(|keyword| keyword == label)
}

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
