//! PNG, row by row and without conversion: palette indices stay indices.

use std::io::Cursor;

use anyhow::{Result, anyhow};
use png::{ColorType, DecodingError, Info, Reader};

use super::layout::Layout;
use super::{Rows, whole_buffer};
use crate::model::{Geometry, Pixel, Shape, SpacingSource};

pub fn damaged(error: DecodingError) -> anyhow::Error {
    match error {
        DecodingError::IoError(_) => anyhow!("the PNG data ends too soon; is the file cut short?"),
        DecodingError::LimitsExceeded => {
            anyhow!("a row or chunk is past the PNG reader's limit of 64 MB")
        }
        error if error.to_string().starts_with("CRC") => {
            anyhow!("the PNG data is damaged: a checksum is wrong")
        }
        error => anyhow!("the PNG data is damaged: {error}"),
    }
}

pub fn decoder<File: AsRef<[u8]>>(bytes: File) -> png::Decoder<Cursor<File>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder
}

fn open(bytes: &[u8]) -> Result<(Reader<Cursor<&[u8]>>, Shape)> {
    let mut decoder = decoder(bytes);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    let shape = Shape::new(width.into(), height.into(), 1)?;
    Ok((decoder.read_info().map_err(damaged)?, shape))
}

pub fn shape(bytes: &[u8]) -> Result<Shape> {
    Ok(open(bytes)?.1)
}

/// An `sCAL` chunk gives the size of a pixel. As in ITK, its unit is taken to be ours.
pub fn geometry(bytes: &[u8]) -> Geometry {
    const METRE: u8 = 1;
    if let Some([_, sizes @ ..]) = chunk(bytes, b"sCAL") {
        let mut sizes = sizes
            .split(|&byte| byte == 0)
            .map(|text| std::str::from_utf8(text).ok()?.parse().ok());
        let [x, y] = [(); 2].map(|()| sizes.next().flatten().unwrap_or(1.0));
        return Geometry::of_density(SpacingSource::PngScale, [x, y]);
    }
    let Some(&[x3, x2, x1, x0, y3, y2, y1, y0, METRE]) = chunk(bytes, b"pHYs") else {
        return Geometry::default();
    };
    let [x, y] = [[x3, x2, x1, x0], [y3, y2, y1, y0]]
        .map(|pixels| 1e3 / f64::from(u32::from_be_bytes(pixels)));
    Geometry::of_density(SpacingSource::PngDensity, [x, y])
}

/// The name and the data of each whole chunk.
pub fn chunks(bytes: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    let mut rest = bytes.get(8..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, chunk) = rest.split_first_chunk()?;
        let (name, chunk) = chunk.split_first_chunk()?;
        let (data, checksum) = chunk.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        rest = checksum.get(4..)?;
        Some((name, data))
    })
}

/// The data of a chunk that comes before the pixels.
pub fn chunk<'a>(bytes: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    let mut before_pixels = chunks(bytes).take_while(|(name, _)| *name != b"IDAT");
    before_pixels.find_map(|(name, data)| (name == wanted).then_some(data))
}

/// A file that `is_known_cut` after its picture is not read to its end.
pub fn rows(bytes: &[u8], is_known_cut: bool) -> Result<Rows<'_>> {
    let (mut reader, shape) = open(bytes)?;
    let layout = layout(reader.info());
    if reader.info().interlaced {
        let mut buffer = whole_buffer(
            reader
                .output_buffer_size()
                .map_or(u64::MAX, |bytes| bytes as u64),
        )?;
        reader.next_frame(&mut buffer).map_err(damaged)?;
        return Ok(Rows::from_buffer(shape, layout, buffer));
    }
    let mut left = shape.height;
    let next = move |row: &mut [u8]| {
        reader
            .read_row(row)
            .map_err(damaged)?
            .ok_or_else(|| anyhow!("the PNG data has too few rows"))?;
        left -= 1;
        // The checksum of the last rows comes after them.
        if left == 0 && !is_known_cut {
            reader.finish().map_err(damaged)
        } else {
            Ok(())
        }
    };
    Ok(Rows {
        shape,
        layout,
        next: Box::new(next),
    })
}

fn layout(info: &Info) -> Layout {
    let bits = info.bit_depth as u8;
    let bytes = usize::from(bits.div_ceil(8));
    let transparency = info.trns.as_deref().unwrap_or_default();
    let key: Vec<u16> = transparency
        .chunks(bytes)
        .map(|part| part.iter().fold(0, |key, &byte| key << 8 | u16::from(byte)))
        .collect();
    match info.color_type {
        ColorType::Indexed => {
            let alphas = transparency
                .iter()
                .copied()
                .chain(std::iter::repeat(u8::MAX));
            let colours = info.palette.as_deref().unwrap_or_default().chunks_exact(3);
            let palette = colours
                .zip(alphas)
                .map(|(rgb, alpha)| Pixel::Rgba8([rgb[0], rgb[1], rgb[2], alpha]));
            Layout::Indexed {
                bits,
                palette: palette.collect(),
            }
        }
        ColorType::Grayscale if bits <= 8 => Layout::greys(bits, key.first().copied()),
        colour => {
            let transparent = match key[..] {
                [grey] => Some([grey; 3]),
                [red, green, blue] => Some([red, green, blue]),
                _ => None,
            };
            Layout::Channels {
                count: colour.samples(),
                bytes,
                big_endian: true,
                transparent,
            }
        }
    }
}
