//! Undoes the compression of one strip or tile.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};
use fax::BitReader;
use image::ImageDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::directory::{Directory, Tag};
use crate::formats::image::whole_buffer;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Codec {
    Plain,
    /// Runs of one row at a time. Group 3 starts each with a marker, and otherwise with a new byte.
    FaxRows {
        has_markers: bool,
    },
    Group4,
    Lzw,
    /// With `to_rgb`, its YCbCr becomes RGB.
    Jpeg {
        to_rgb: bool,
    },
    Deflate,
    PackBits,
    Lzma,
    Zstandard,
    WebP,
}

/// The size of a strip or tile.
#[derive(Clone, Copy)]
pub struct Extent {
    pub width: usize,
    pub rows: usize,
    pub samples: usize,
    pub row_bytes: usize,
}

impl Codec {
    pub fn of(page: &Directory) -> Result<Self> {
        const T4_OPTIONS: Tag = Tag::Unknown(292);
        Ok(match page.first(Tag::Compression, 1)? {
            1 => Self::Plain,
            2 => Self::FaxRows { has_markers: false },
            3 if page.first(T4_OPTIONS, 0)? & 3 == 0 => Self::FaxRows { has_markers: true },
            3 => bail!("two-dimensional Group 3 fax coding is not supported; save it as Group 4"),
            4 => Self::Group4,
            5 => Self::Lzw,
            7 => Self::Jpeg {
                to_rgb: page.first(Tag::PhotometricInterpretation, 1)? == 6
                    && page.first(Tag::PlanarConfiguration, 1)? == 1,
            },
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34925 => Self::Lzma,
            34926 | 50000 => Self::Zstandard,
            34927 | 50001 => Self::WebP,
            code => {
                let name = match code {
                    6 => "old-style JPEG".to_owned(),
                    33003..=33005 | 34712 => "JPEG 2000".to_owned(),
                    50002 | 52546 => "JPEG XL".to_owned(),
                    _ => format!("number {code}"),
                };
                bail!("the TIFF compression {name} is not supported; save it with LZW or Deflate")
            }
        })
    }

    /// Gives exactly the rows of the extent. What follows them is padding.
    pub fn decode(self, data: &[u8], extent: Extent, jpeg_tables: &[u8]) -> Result<Vec<u8>> {
        let mut rows = whole_buffer(extent.rows as u64 * extent.row_bytes as u64)?;
        match self {
            Self::Plain => rows.copy_from_slice(
                data.get(..extent.rows * extent.row_bytes)
                    .context("it is too short")?,
            ),
            Self::FaxRows { has_markers } => {
                fax_rows(data, extent, has_markers, &mut rows).context("its fax coding is wrong")?
            }
            Self::Group4 => group_4(data, extent, &mut rows).context("its fax coding is wrong")?,
            Self::Lzw => lzw(data, &mut rows)?,
            Self::Jpeg { to_rgb } => jpeg(data, jpeg_tables, to_rgb, extent, &mut rows)?,
            Self::Deflate => checked(flate2::bufread::ZlibDecoder::new(data), &mut rows)?,
            Self::PackBits => pack_bits(data, &mut rows).context("it is too short")?,
            Self::Lzma => checked(lzma_rust2::XzReader::new(data, false), &mut rows)?,
            Self::Zstandard => checked(ruzstd::decoding::StreamingDecoder::new(data)?, &mut rows)?,
            Self::WebP => {
                let decoder = image::codecs::webp::WebPDecoder::new(Cursor::new(data))?;
                let (width, channels) = (
                    decoder.dimensions().0 as usize,
                    decoder.color_type().channel_count().into(),
                );
                let mut pixels = whole_buffer(decoder.total_bytes())?;
                decoder.read_image(&mut pixels)?;
                copy_picture(&pixels, width, channels, extent, &mut rows)?;
            }
        }
        Ok(rows)
    }
}

/// Reads one byte further, which makes the decoder compare its checksum.
fn checked(mut decoder: impl Read, rows: &mut [u8]) -> Result<()> {
    decoder.read_exact(rows)?;
    Ok(decoder.read(&mut [0]).map(drop)?)
}

fn lzw(mut data: &[u8], mut rows: &mut [u8]) -> Result<()> {
    let mut decoder = match data {
        // Before TIFF 6.0 the codes were packed the other way round.
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(weezl::BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8),
    };
    while !rows.is_empty() {
        let step = decoder.decode_bytes(data, rows);
        (data, rows) = (&data[step.consumed_in..], &mut rows[step.consumed_out..]);
        ensure!(
            rows.is_empty() || (step.status.is_ok() && step.consumed_in + step.consumed_out > 0),
            "its LZW codes are wrong or too few"
        );
    }
    Ok(())
}

fn pack_bits(mut data: &[u8], mut rows: &mut [u8]) -> Option<()> {
    while !rows.is_empty() {
        let (&count, rest) = data.split_first()?;
        let length = if count == 128 {
            0
        } else {
            (usize::from((count as i8).unsigned_abs()) + 1).min(rows.len())
        };
        let (part, later) = rows.split_at_mut(length);
        match count {
            ..128 => part.copy_from_slice(rest.get(..length)?),
            128 => {}
            _ => part.fill(*rest.first()?),
        }
        (data, rows) = (&rest[if count > 128 { 1 } else { length }..], later);
    }
    Some(())
}

fn set_bits(row: &mut [u8], bits: std::ops::Range<usize>) {
    bits.for_each(|bit| {
        row.get_mut(bit / 8)
            .into_iter()
            .for_each(|byte| *byte |= 0x80 >> (bit % 8))
    });
}

fn fax_rows(data: &[u8], extent: Extent, has_markers: bool, rows: &mut [u8]) -> Option<()> {
    // The tables look ahead of the last code.
    let padded = [data, &[0; 4]].concat();
    let mut bits = fax::slice_reader(&padded);
    for row in rows.chunks_exact_mut(extent.row_bytes) {
        if has_markers {
            while bits.peek(12)? == 0 {
                bits.consume(1).ok()?;
            }
            bits.expect(fax::maps::EOL).ok()?;
            bits.consume(12).ok()?;
        }
        let (mut x, mut is_black, mut is_open) = (0, false, false);
        while x < extent.width || is_open {
            let run = usize::from(if is_black {
                fax::maps::black::decode(&mut bits)
            } else {
                fax::maps::white::decode(&mut bits)
            }?);
            set_bits(row, x..x + run * usize::from(is_black));
            // A run of 64 or more is only the first part of its length.
            (x, is_open) = (x + run, run >= 64);
            is_black ^= !is_open;
        }
        (x == extent.width).then_some(())?;
        if !has_markers {
            bits.consume(bits.bits_to_byte_boundary()).ok()?;
        }
    }
    Some(())
}

fn group_4(data: &[u8], extent: Extent, rows: &mut [u8]) -> Option<()> {
    let bytes = data
        .iter()
        .copied()
        .chain([0; 4])
        .map(Ok::<u8, std::convert::Infallible>);
    let mut decoder =
        fax::decoder::Group4Decoder::new(bytes, extent.width.try_into().ok()?).ok()?;
    for row in rows.chunks_exact_mut(extent.row_bytes) {
        // Some writers leave out the last rows if they are white.
        if decoder.advance().ok()? == fax::decoder::DecodeStatus::End {
            break;
        }
        for black in decoder.transition().chunks(2) {
            set_bits(
                row,
                black[0].into()..black.get(1).map_or(extent.width, |&end| end.into()),
            );
        }
    }
    Some(())
}

fn jpeg(data: &[u8], tables: &[u8], to_rgb: bool, extent: Extent, rows: &mut [u8]) -> Result<()> {
    // The shared tables are a JPEG file of their own, and the two are joined at their markers.
    let whole = match tables.len().checked_sub(2).zip(data.get(2..)) {
        Some((end @ 2.., rest)) => [&tables[..end], rest].concat(),
        _ => data.to_vec(),
    };
    let options = DecoderOptions::default()
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .set_strict_mode(true);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(whole), options);
    let wrong = |error| anyhow!("its JPEG data is wrong: {error}");
    decoder.decode_headers().map_err(wrong)?;
    let (stored, (width, height)) = decoder
        .input_colorspace()
        .zip(decoder.dimensions())
        .context("it has no JPEG header")?;
    let space = if to_rgb { ColorSpace::RGB } else { stored };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let mut pixels = whole_buffer((width * height * space.num_components()) as u64)?;
    decoder.decode_into(&mut pixels).map_err(wrong)?;
    copy_picture(&pixels, width, space.num_components(), extent, rows)
}

/// Copies a picture of 8-bit channels. An encoder may have dropped an alpha that is opaque.
fn copy_picture(
    pixels: &[u8],
    width: usize,
    channels: usize,
    extent: Extent,
    rows: &mut [u8],
) -> Result<()> {
    let fits = extent.row_bytes == extent.width * extent.samples
        && (channels == extent.samples || (channels, extent.samples) == (3, 4));
    ensure!(
        fits && width >= extent.width && pixels.len() >= width * channels * extent.rows,
        "its picture differs from what the tags say"
    );
    rows.fill(u8::MAX);
    for (row, line) in rows
        .chunks_exact_mut(extent.row_bytes)
        .zip(pixels.chunks_exact(width * channels))
    {
        row.chunks_exact_mut(extent.samples)
            .zip(line.chunks_exact(channels))
            .for_each(|(to, from)| to[..channels].copy_from_slice(from));
    }
    Ok(())
}
