//! TIFF, a strip or a row of tiles at a time. Several pages of one size are the slices of a volume.
//!
//! Each compression is undone by its own crate. The `tiff` crate only writes: its reader ignores
//! the fill order, scrambles some extra samples, and refuses LZW tiles with padding.

mod codecs;
mod colours;
mod directory;
mod page;
mod series;
mod spacing;

use anyhow::{Context, Result, ensure};

use super::Rows;
use crate::model::{Geometry, Shape};
use crate::monitor::Monitor;
use directory::{Directory, Tag};
use page::TiffPage;
#[cfg(feature = "cli")]
pub use spacing::OWN_SPACING_KEY;

/// The pages that are neither thumbnails nor transparency masks, the first of them, and their
/// shape.
fn open(bytes: &[u8]) -> Result<(Vec<Directory<'_>>, TiffPage<'_>, Shape)> {
    let mut directories = directory::read_all(bytes)?;
    let description = directories
        .first()
        .context("the TIFF file has no pages")?
        .description();
    directories.retain(|page| {
        page.first(Tag::NewSubfileType, 0)
            .is_ok_and(|kind| kind & 0b101 == 0)
    });
    let first = TiffPage::new(
        *directories
            .first()
            .context("the TIFF file has only thumbnails")?,
    )?;
    let slices = series::slices(&description, directories.len(), &first)?;
    let shape = Shape::new(first.shape.width.into(), first.shape.height.into(), slices)?;
    Ok((directories, first, shape))
}

pub fn survey(bytes: &[u8], name: &str, monitor: &Monitor) -> Result<(Shape, Geometry)> {
    let (directories, first, shape) = open(bytes)?;
    if directories[0].first(Tag::Orientation, 1)? > 1 {
        super::note_unrotated(name, monitor);
    }
    if let Some(note) = first.samples.note() {
        monitor.note(format_args!("{name}: {note}"));
    }
    let warn = |text: String| monitor.warning(format_args!("{name}: {text}"));
    Ok((
        shape,
        spacing::geometry(&directories[0], &directories[0].description(), warn),
    ))
}

pub fn rows(bytes: &[u8]) -> Result<Rows<'_>> {
    let (directories, mut page, shape) = open(bytes)?;
    let layout = page.samples.layout.clone();
    let (mut band, mut row_number) = (Vec::new(), 0);
    let next = move |row: &mut [u8]| {
        let (z, y) = (
            row_number / shape.height as usize,
            row_number % shape.height as usize,
        );
        let place = || format!("page {}", z + 1);
        row_number += 1;
        if y == 0 && z > 0 {
            let later = match directories.get(z) {
                Some(&directory) => TiffPage::new(directory).with_context(place)?,
                None => TiffPage::new(directories[0])?.shifted(z as u64)?,
            };
            let is_alike = later.shape == page.shape && later.samples == page.samples;
            ensure!(
                is_alike,
                "{} differs from the first in size or pixel type, so the pages are no volume",
                place()
            );
            page = later;
        }
        if y % page.band_rows == 0 {
            band = page.band(y / page.band_rows).with_context(place)?;
        }
        let row_bytes = shape.width as usize * page.samples.count * page.samples.bytes();
        page.samples
            .convert(&band[y % page.band_rows * row_bytes..][..row_bytes], row);
        Ok(())
    };
    Ok(Rows {
        shape,
        layout,
        next: Box::new(next),
    })
}
