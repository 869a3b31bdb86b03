//! The samples of one page, a *band* of rows at a time: one strip, or one row of tiles.

use anyhow::{Context, Result, ensure};

use super::codecs::{Codec, Extent};
use super::colours::Samples;
use super::directory::{Directory, Tag};
use crate::formats::image::whole_buffer;
use crate::model::Shape;

const IMAGE_DEPTH: Tag = Tag::Unknown(32997);

#[derive(Clone)]
pub struct TiffPage {
    directory: Directory,
    pub shape: Shape,
    pub samples: Samples,
    codec: Codec,
    predictor: u64,
    planes: usize,
    chunk_width: usize,
    pub band_rows: usize,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

impl TiffPage {
    /// A page that `is_channel`, one of several, is read without its palette.
    pub fn new(directory: Directory, is_channel: bool) -> Result<Self> {
        let first = |tag: Tag, default: u64| directory.first(tag, default);
        ensure!(
            first(IMAGE_DEPTH, 1)? == 1,
            "slices within one page are not supported; save a page for each"
        );
        let (width, height) = (first(Tag::ImageWidth, 0)?, first(Tag::ImageLength, 0)?);
        let (shape, codec) = (Shape::new(width, height, 1)?, Codec::of(&directory)?);
        let (chunk, [offsets, lengths]) = match first(Tag::TileWidth, 0)? {
            0 => {
                let rows = Some(first(Tag::RowsPerStrip, height)?)
                    .filter(|rows| (1..height).contains(rows));
                (
                    Shape::new(width, rows.unwrap_or(height), 1)?,
                    [Tag::StripOffsets, Tag::StripByteCounts],
                )
            }
            tile => (
                Shape::new(tile, first(Tag::TileLength, 0)?, 1).context("a tile")?,
                [Tag::TileOffsets, Tag::TileByteCounts],
            ),
        };
        let samples = Samples::of(&directory, codec, is_channel)?;
        let page = Self {
            shape,
            codec,
            predictor: if matches!(
                codec,
                Codec::Lzw | Codec::Deflate | Codec::Lzma | Codec::Zstandard | Codec::PackBits
            ) {
                first(Tag::Predictor, 1)?
            } else {
                1
            },
            planes: if first(Tag::PlanarConfiguration, 1)? == 2 {
                samples.count
            } else {
                1
            },
            samples,
            chunk_width: chunk.width as usize,
            band_rows: chunk.height as usize,
            offsets: directory.numbers(offsets)?,
            lengths: directory.numbers(lengths)?,
            directory,
        };
        let is_whole = [8, 16, 32, 64].contains(&page.samples.bits);
        ensure!(
            page.predictor <= 1 || (page.predictor <= 3 && is_whole),
            "predictor {} on {}-bit samples is not supported",
            page.predictor,
            page.samples.bits
        );
        let (needed, found) = (page.planes * page.chunks_per_plane(), page.offsets.len());
        ensure!(
            found >= needed,
            "its size needs {needed} strips or tiles, but it has {found}"
        );
        Ok(page)
    }

    /// Whether each sample is stored for the whole page before the next.
    pub fn is_planar(&self) -> bool {
        self.planes > 1
    }

    fn across(&self) -> usize {
        (self.shape.width as usize).div_ceil(self.chunk_width)
    }

    fn chunks_per_plane(&self) -> usize {
        self.across() * (self.shape.height as usize).div_ceil(self.band_rows)
    }

    /// The page that lies `slices` further on, in a stack that has one directory for all of them.
    pub fn shifted(mut self, slices: u64) -> Result<Self> {
        let ends = self
            .offsets
            .iter()
            .zip(&self.lengths)
            .map(|(start, length)| start.saturating_add(*length));
        let is_in_one_piece = self.lengths.len() == self.offsets.len()
            && ends.zip(&self.offsets[1..]).all(|(end, &next)| end == next);
        ensure!(
            self.codec == Codec::Plain && is_in_one_piece,
            "its description says that it has more images than pages"
        );
        let size = self
            .lengths
            .iter()
            .fold(0_u64, |sum, &length| sum.saturating_add(length));
        self.offsets
            .iter_mut()
            .for_each(|offset| *offset = offset.saturating_add(slices.saturating_mul(size)));
        ensure!(
            self.offsets[0].saturating_add(size) <= self.directory.file.len() as u64,
            "its description says that it has more images than pages; is the file cut short?"
        );
        Ok(self)
    }

    /// The rows of a band, with the samples of each pixel side by side, each little end first.
    pub fn band(&self, band: usize) -> Result<Vec<u8>> {
        let (width, count, size) = (
            self.shape.width as usize,
            self.samples.count,
            self.samples.bytes(),
        );
        let rows = self
            .band_rows
            .min(self.shape.height as usize - band * self.band_rows);
        if self.planes == 1 && self.chunk_width == width {
            return self.chunk(band, rows);
        }
        let mut whole = whole_buffer((rows * width) as u64 * (count * size) as u64)?;
        let part = count / self.planes * size;
        for (plane, column) in
            (0..self.planes).flat_map(|plane| (0..self.across()).map(move |column| (plane, column)))
        {
            let chunk = self.chunk(
                plane * self.chunks_per_plane() + band * self.across() + column,
                rows,
            )?;
            for (row, line) in whole
                .chunks_exact_mut(width * count * size)
                .zip(chunk.chunks_exact(self.chunk_width * part))
            {
                let row = &mut row[column * self.chunk_width * count * size..];
                if self.planes == 1 {
                    let length = row.len().min(line.len());
                    row[..length].copy_from_slice(&line[..length]);
                } else {
                    row.chunks_exact_mut(count * size)
                        .zip(line.chunks_exact(size))
                        .for_each(|(pixel, sample)| {
                            pixel[plane * size..][..size].copy_from_slice(sample)
                        });
                }
            }
        }
        Ok(whole)
    }

    fn chunk(&self, number: usize, rows: usize) -> Result<Vec<u8>> {
        let (samples, bits) = (self.samples.count / self.planes, self.samples.bits);
        let extent = Extent {
            width: self.chunk_width,
            rows,
            samples,
            row_bytes: (self.chunk_width * samples * bits).div_ceil(8),
        };
        let start = self.offsets[number];
        let length = self
            .lengths
            .get(number)
            .copied()
            .unwrap_or((self.directory.file.len() as u64).saturating_sub(start));
        let place = || format!("strip or tile {} is damaged or cut short", number + 1);
        let data = self.directory.part(start, length).with_context(place)?;
        let is_mirrored = self.directory.first(Tag::FillOrder, 1)? == 2
            && !matches!(self.codec, Codec::Jpeg { .. });
        let mirrored: Option<Vec<u8>> =
            is_mirrored.then(|| data.iter().map(|byte| byte.reverse_bits()).collect());
        // A sparse file leaves out the chunks that hold only zeros.
        let mut bytes = match (start, length) {
            (0, 0) => whole_buffer(rows as u64 * extent.row_bytes as u64)?,
            _ => self
                .codec
                .decode(
                    mirrored.as_deref().unwrap_or(data),
                    extent,
                    self.directory.bytes(Tag::JPEGTables)?,
                )
                .with_context(place)?,
        };
        let size = self.samples.bytes();
        if bits != 8 * size {
            return widened(&bytes, extent, bits, size);
        }
        for row in bytes.chunks_exact_mut(extent.row_bytes) {
            if self.predictor == 3 {
                undo_float_predictor(row, samples, size);
            } else if size > 1 && self.directory.is_big_endian() {
                row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
            }
            match (self.predictor, size) {
                (2, 1) => add_up::<1>(row, samples),
                (2, 2) => add_up::<2>(row, samples),
                (2, 4) => add_up::<4>(row, samples),
                (2, _) => add_up::<8>(row, samples),
                _ => {}
            }
        }
        Ok(bytes)
    }
}

/// Gives each packed sample `size` bytes of its own.
fn widened(packed: &[u8], extent: Extent, bits: usize, size: usize) -> Result<Vec<u8>> {
    let row_samples = extent.width * extent.samples;
    let mut wide = whole_buffer(extent.rows as u64 * (row_samples * size) as u64)?;
    for (row, line) in wide
        .chunks_exact_mut(row_samples * size)
        .zip(packed.chunks_exact(extent.row_bytes))
    {
        let (mut bytes, mut pending, mut held) = (line.iter(), 0_u32, 0);
        for sample in row.chunks_exact_mut(size) {
            while held < bits {
                (pending, held) = (
                    pending << 8 | u32::from(*bytes.next().unwrap_or(&0)),
                    held + 8,
                );
            }
            held -= bits;
            let value = pending >> held & ((1 << bits) - 1);
            (sample[size - 1], sample[0]) = ((value >> 8) as u8, value as u8);
        }
    }
    Ok(wide)
}

/// Each sample was stored as its difference from that of the pixel before.
fn add_up<const SIZE: usize>(row: &mut [u8], samples: usize) {
    let load = |bytes: &[u8]| {
        bytes[..SIZE]
            .iter()
            .rev()
            .fold(0_u64, |number, &byte| number << 8 | u64::from(byte))
    };
    for at in (samples * SIZE..row.len()).step_by(SIZE) {
        let sum = load(&row[at..]).wrapping_add(load(&row[at - samples * SIZE..]));
        row[at..][..SIZE].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
    }
}

/// The row holds the differences of all top bytes, then of all second bytes, and so on.
fn undo_float_predictor(row: &mut [u8], samples: usize, size: usize) {
    add_up::<1>(row, samples);
    let (planes, count) = (row.to_vec(), row.len() / size);
    row.iter_mut()
        .enumerate()
        .for_each(|(at, byte)| *byte = planes[(size - 1 - at % size) * count + at / size]);
}
