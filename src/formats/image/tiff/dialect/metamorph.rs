//! MetaMorph's STK files: one directory, whose private tags have a record for each plane.

use anyhow::{Result, ensure};

use crate::formats::image::format::TO_OME_TIFF;
use crate::formats::image::tiff::directory::{Directory, Tag};
use crate::formats::image::tiff::stack::{Axis, Stack};

/// The distance to the next plane as a fraction, then the day and millisecond at which the plane
/// was made, and those of its last change.
const PLACES: Tag = Tag::Unknown(33629);
/// A fraction for each plane.
const WAVELENGTHS: Tag = Tag::Unknown(33630);

/// `None` unless the first page stands for several planes.
pub fn stack(first: &Directory, pages: u64) -> Option<Result<Stack>> {
    let planes = first.count(PLACES);
    (planes > 1 && (pages == 1 || pages == planes)).then(|| {
        let (places, wavelengths) = (first.records::<6>(PLACES)?, first.records::<2>(WAVELENGTHS)?);
        ensure!(
            wavelengths.windows(2).all(|pair| pair[0][0] * pair[1][1] == pair[1][0] * pair[0][1]),
            "its MetaMorph planes have different wavelengths, and we do not follow that; {TO_OME_TIFF}"
        );
        // As in tifffile, planes that are apart in time but not in space are times.
        let is_timed = places.iter().any(|place| place[0] == 0)
            && places.windows(2).all(|pair| pair[0][2..4] != pair[1][2..4]);
        Ok(Stack::along(if is_timed { Axis::Time } else { Axis::Slice }, planes))
    })
}
