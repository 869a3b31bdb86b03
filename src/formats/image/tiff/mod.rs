//! TIFF, a strip or a row of tiles at a time. `dialect` says what several pages are.
//!
//! Each compression is undone by its own crate. The `tiff` crate only writes: its reader ignores
//! the fill order, scrambles some extra samples, and refuses LZW tiles with padding.

mod codecs;
mod colours;
mod dialect;
mod directory;
mod page;
mod spacing;
mod stack;

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bytes::Bytes;

use super::Rows;
use crate::model::{Extent, Geometry, Part, Shape};
use crate::monitor::Monitor;
use dialect::ome::Set;
pub use dialect::ome::is_ome;
use directory::{Directory, Tag};
use page::TiffPage;
pub use spacing::OWN_SPACING_KEY;
use stack::{Axis, Pages, Stack};

pub struct Tiff {
    /// Those that hold its pages.
    pub files: Vec<Bytes>,
    pub shape: Shape,
    pub geometry: Geometry,
    stack: Stack,
    pages: Pages,
    first: TiffPage,
}

/// The other files of an OME set. Nothing is said of a fault here, since reading will find it.
pub fn companions(path: &Path, is_tiff: bool) -> Option<Vec<PathBuf>> {
    let description = match is_tiff {
        true => directory::description_in(File::open(path).ok()?).ok()?,
        false => String::from_utf8_lossy(&std::fs::read(path).ok()?).into_owned(),
    };
    is_ome(description.as_bytes()).then_some(())?;
    let set = Set::of(&description, Some(path), is_tiff, &Monitor::default()).ok()?;
    Some(set.other_files())
}

impl Tiff {
    /// The bytes are a TIFF file, or the XML of OME's companion to some.
    pub fn open(bytes: Bytes, path: Option<&Path>, name: &str, monitor: &Monitor) -> Result<Self> {
        let warn = |text: String| monitor.warning(format_args!("{name}: {text}"));
        let (mut directories, mut description) = if is_ome(&bytes) {
            (Vec::new(), String::from_utf8_lossy(&bytes).into_owned())
        } else {
            let directories = directory::read_all(bytes.clone())?;
            ensure!(
                directories.iter().any(Directory::is_image),
                "the TIFF file has only thumbnails"
            );
            let description = directories[0].description().into_owned();
            (directories, description)
        };
        let (stack, pages, files) = if is_ome(description.as_bytes()) {
            let set = Set::of(&description, path, !directories.is_empty(), monitor)?;
            description.clone_from(&set.image.tag);
            set.arrange(directories, monitor, warn)?
        } else {
            directories.retain(Directory::is_image);
            let (stack, pages) = dialect::arrange(directories, &description)?;
            (stack, pages, vec![bytes])
        };

        let directory = pages.first();
        ensure_nothing_lies_below(directory)?;
        let first = TiffPage::new(directory.clone(), stack.has_pages_of_channels())?;
        if directory.first(Tag::Orientation, 1)? > 1 {
            super::note_unrotated(name, monitor);
        }
        for (size, side) in [("SizeX", first.shape.width), ("SizeY", first.shape.height)] {
            let stated =
                spacing::attribute(&description, size).and_then(|text| text.parse::<u32>().ok());
            if let Some(stated) = stated.filter(|&stated| stated != side) {
                warn(format!(
                    "its OME description has a {size} of {stated}, but its pages are {}",
                    first.shape
                ));
            }
        }
        if let Some(note) = first.samples.note() {
            monitor.note(format_args!("{name}: {note}"));
        }
        ensure!(
            stack.of_samples == Axis::Channel || first.samples.measurement.is_some(),
            "its description takes the samples of a colour for slices or times"
        );
        let Shape { width, height, .. } = first.shape;
        let tiff = Self {
            shape: Shape::new(
                width.into(),
                height.into(),
                stack.length(Axis::Slice, first.samples.apart()),
            )?,
            geometry: spacing::geometry(directory, &description, warn),
            files,
            stack,
            pages,
            first,
        };
        if matches!(tiff.pages, Pages::Joined(_)) {
            tiff.page(tiff.stack.pages() - 1)?;
        }
        Ok(tiff)
    }

    pub fn extent(&self) -> Extent {
        let length = |axis| self.stack.length(axis, self.first.samples.apart());
        Extent {
            frames: length(Axis::Time),
            channels: length(Axis::Channel),
        }
    }

    pub fn refusal(&self, part: Part) -> Option<String> {
        let is_colour = !self.stack.has_pages_of_channels() && self.first.samples.is_picture();
        super::refusal_of(self.extent(), part, is_colour)
    }

    fn page(&self, number: u64) -> Result<TiffPage> {
        let name = || self.pages.name(number);
        let (directory, later) = self.pages.find(number).with_context(name)?;
        let page = TiffPage::new(directory.clone(), self.stack.has_pages_of_channels())
            .with_context(name)?;
        ensure!(
            page.shape == self.first.shape && page.samples == self.first.samples,
            "{} differs from the first in size or pixel type, so the pages are no volume",
            name()
        );
        if later == 0 {
            Ok(page)
        } else {
            page.shifted(later)
        }
    }

    pub fn rows(&self, part: Part) -> Result<Rows<'_>> {
        let (shape, samples) = (self.shape, &self.first.samples);
        let [time, channel] = [part.frame, part.channel].map(|place| u64::from(place.unwrap_or(0)));
        let is_apart = part.channel.is_some() || self.stack.of_samples != Axis::Channel;
        let one_sample = samples.measurement.clone().filter(|_| is_apart);
        let picks = one_sample.is_some();
        let locate = move |slice: u32| {
            self.stack
                .locate([time, channel, slice.into()], samples.apart())
        };
        let mut page = self.first.clone();
        let (mut band, mut row_number) = (Vec::new(), 0);
        let next = move |row: &mut [u8]| {
            let (number, sample) = locate(row_number / shape.height);
            let y = (row_number % shape.height) as usize;
            if y == 0 {
                page = self.page(number)?;
            }
            row_number += 1;
            if y % page.band_rows == 0 {
                band = page
                    .band(y / page.band_rows)
                    .with_context(|| self.pages.name(number))?;
            }
            let row_bytes = shape.width as usize * samples.count * samples.bytes();
            let stored = &band[y % page.band_rows * row_bytes..][..row_bytes];
            if picks {
                samples.pick(sample as usize, stored, row);
            } else {
                samples.convert(stored, row);
            }
            Ok(())
        };
        Ok(Rows {
            shape,
            layout: one_sample.unwrap_or_else(|| samples.layout.clone()),
            next: Box::new(next),
        })
    }
}

/// A page may have directories below it. Those are smaller copies in a pyramid, which lose nothing.
fn ensure_nothing_lies_below(page: &Directory) -> Result<()> {
    const SUB_DIRECTORIES: Tag = Tag::Unknown(330);
    let width = |page: &Directory| page.first(Tag::ImageWidth, 0).unwrap_or(0);
    let offsets = page.numbers(SUB_DIRECTORIES).unwrap_or_default();
    let mut below = offsets
        .into_iter()
        .take(64)
        .filter_map(|offset| page.at(offset).ok());
    ensure!(
        !below.any(|(other, _)| other.is_image() && width(&other) >= width(page)),
        "it has further images in SubIFDs, which we do not read; save each as a page"
    );
    Ok(())
}
