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
use bytes::Bytes;

use super::Rows;
use crate::model::{Extent, Geometry, Part, Shape};
use crate::monitor::Monitor;
use directory::{Directory, Tag};
use page::TiffPage;
use series::Stack;
pub use spacing::OWN_SPACING_KEY;

pub struct Tiff {
    /// The pages that are neither thumbnails nor transparency masks.
    directories: Vec<Directory>,
    first: TiffPage,
    stack: Stack,
    shape: Shape,
    description: String,
}

impl Tiff {
    pub fn open(bytes: Bytes) -> Result<Self> {
        let mut directories = directory::read_all(bytes)?;
        let description = directories
            .first()
            .context("the TIFF file has no pages")?
            .description()
            .into_owned();
        directories.retain(Directory::is_image);
        let first = directories
            .first()
            .context("the TIFF file has only thumbnails")?;
        let first = TiffPage::new(first.clone())?;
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

    pub fn extent(&self) -> Extent {
        Extent {
            frames: self.stack.length('T'),
            channels: self.stack.length('C').saturating_mul(self.samples()),
        }
    }

    fn page(&self, number: u64) -> Result<TiffPage> {
        let page = match self.directories.get(number as usize) {
            Some(directory) => {
                TiffPage::new(directory.clone()).with_context(|| format!("page {}", number + 1))?
            }
            None => TiffPage::new(self.directories[0].clone())?.shifted(number)?,
        };
        ensure!(
            page.shape == self.first.shape && page.samples == self.first.samples,
            "page {} differs from the first in size or pixel type, so the pages are no volume",
            number + 1
        );
        Ok(page)
    }

    pub fn file(&self) -> &[u8] {
        &self.directories[0].file
    }

    pub fn survey(&self, name: &str, monitor: &Monitor) -> Result<(Shape, Geometry)> {
        let Tiff {
            directories,
            first,
            shape,
            description,
            ..
        } = self;
        if directories[0].first(Tag::Orientation, 1)? > 1 {
            super::note_unrotated(name, monitor);
        }
        if let Some(note) = first.samples.note() {
            monitor.note(format_args!("{name}: {note}"));
        }
        let warn = |text: String| monitor.warning(format_args!("{name}: {text}"));
        Ok((
            *shape,
            spacing::geometry(&directories[0], description, warn),
        ))
    }

    pub fn refusal(&self, part: Part) -> Option<String> {
        let is_colour = self.stack.length('C') == 1 && self.first.samples.is_picture();
        super::refusal_of(self.extent(), part, is_colour)
    }

    pub fn rows(&self, part: Part) -> Result<Rows<'_>> {
        let shape = self.shape;
        let frame = u64::from(part.frame.unwrap_or(0));
        let channel = u64::from(part.channel.unwrap_or(0));
        let samples = &self.first.samples;
        let one_sample = samples
            .measurement
            .clone()
            .filter(|_| part.channel.is_some());
        let sample = one_sample
            .as_ref()
            .map(|_| (channel % self.samples()) as usize);
        let layout = one_sample.unwrap_or_else(|| samples.layout.clone());
        let page_number = move |slice: u32| {
            self.stack
                .page(slice.into(), channel / self.samples(), frame)
        };
        let mut page = self.page(page_number(0))?;
        let mut band = Vec::new();
        let mut row_number = 0;
        let next = move |row: &mut [u8]| {
            let number = page_number(row_number / shape.height);
            let y = (row_number % shape.height) as usize;
            if y == 0 && row_number > 0 {
                page = self.page(number)?;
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
}
