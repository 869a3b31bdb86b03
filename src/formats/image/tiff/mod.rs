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

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};

use super::Rows;
use crate::model::{Extent, Geometry, Part, Shape};
use crate::monitor::Monitor;
use directory::{Directory, Tag};
use page::TiffPage;
use series::Stack;
pub use spacing::OWN_SPACING_KEY;

struct Tiff<'a> {
    /// The pages that are neither thumbnails nor transparency masks.
    directories: Vec<Directory<'a>>,
    first: TiffPage<'a>,
    stack: Stack,
    shape: Shape,
    description: Cow<'a, str>,
}

impl<'a> Tiff<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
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
        let stack = series::stack(&description, directories.len(), &first)?;
        let shape = Shape::new(
            first.shape.width.into(),
            first.shape.height.into(),
            stack.length('Z'),
        )?;
        Ok(Self {
            directories,
            first,
            stack,
            shape,
            description,
        })
    }

    /// The channels within each page.
    fn samples(&self) -> u64 {
        self.first
            .samples
            .measurement
            .as_ref()
            .map_or(1, |_| self.first.samples.count as u64)
    }

    fn extent(&self) -> Extent {
        Extent {
            frames: self.stack.length('T'),
            channels: self.stack.length('C').saturating_mul(self.samples()),
        }
    }

    fn page(&self, number: u64) -> Result<TiffPage<'a>> {
        let page = match self.directories.get(number as usize) {
            Some(&directory) => {
                TiffPage::new(directory).with_context(|| format!("page {}", number + 1))?
            }
            None => TiffPage::new(self.directories[0])?.shifted(number)?,
        };
        ensure!(
            page.shape == self.first.shape && page.samples == self.first.samples,
            "page {} differs from the first in size or pixel type, so the pages are no volume",
            number + 1
        );
        Ok(page)
    }
}

pub fn survey(bytes: &[u8], name: &str, monitor: &Monitor) -> Result<(Shape, Geometry)> {
    let Tiff {
        directories,
        first,
        shape,
        description,
        ..
    } = Tiff::open(bytes)?;
    if directories[0].first(Tag::Orientation, 1)? > 1 {
        super::note_unrotated(name, monitor);
    }
    if let Some(note) = first.samples.note() {
        monitor.note(format_args!("{name}: {note}"));
    }
    let warn = |text: String| monitor.warning(format_args!("{name}: {text}"));
    Ok((
        shape,
        spacing::geometry(&directories[0], &description, warn),
    ))
}

pub fn extent(bytes: &[u8]) -> Result<Extent> {
    Ok(Tiff::open(bytes)?.extent())
}

pub fn refusal(bytes: &[u8], part: Part) -> Option<String> {
    let tiff = Tiff::open(bytes).ok()?;
    let is_colour = tiff.stack.length('C') == 1 && tiff.first.samples.is_picture();
    super::refusal_of(tiff.extent(), part, is_colour)
}

pub fn rows(bytes: &[u8], part: Part) -> Result<Rows<'_>> {
    let tiff = Tiff::open(bytes)?;
    let shape = tiff.shape;
    let frame = u64::from(part.frame.unwrap_or(0));
    let channel = u64::from(part.channel.unwrap_or(0));
    let samples = &tiff.first.samples;
    let one_sample = samples
        .measurement
        .clone()
        .filter(|_| part.channel.is_some());
    let sample = one_sample
        .as_ref()
        .map(|_| (channel % tiff.samples()) as usize);
    let layout = one_sample.unwrap_or_else(|| samples.layout.clone());
    let page_number = move |tiff: &Tiff, slice: u32| {
        tiff.stack
            .page(slice.into(), channel / tiff.samples(), frame)
    };
    let mut page = tiff.page(page_number(&tiff, 0))?;
    let mut band = Vec::new();
    let mut row_number = 0;
    let next = move |row: &mut [u8]| {
        let number = page_number(&tiff, row_number / shape.height);
        let y = (row_number % shape.height) as usize;
        if y == 0 && row_number > 0 {
            page = tiff.page(number)?;
        }
        row_number += 1;
        if y % page.band_rows == 0 {
            band = page
                .band(y / page.band_rows)
                .with_context(|| format!("page {}", number + 1))?;
        }
        let row_bytes = shape.width as usize * page.samples.count * page.samples.bytes();
        let stored = &band[y % page.band_rows * row_bytes..][..row_bytes];
        match sample {
            Some(sample) => page.samples.pick(sample, stored, row),
            None => page.samples.convert(stored, row),
        }
        Ok(())
    };
    Ok(Rows {
        shape,
        layout,
        next: Box::new(next),
    })
}
