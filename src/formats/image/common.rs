//! BMP, GIF, WebP, PNM and JPEG, which the `image` crate decodes whole.

use std::io::Cursor;

use anyhow::{Result, anyhow, ensure};
use image::codecs::pnm::{PnmDecoder, PnmSubtype, SampleEncoding};
use image::metadata::Orientation;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::layout::Layout;
use super::{Rows, whole_buffer};
use crate::model::{Geometry, Shape, SpacingSource};
use crate::monitor::Monitor;

pub fn damaged(error: ImageError) -> anyhow::Error {
    match error {
        ImageError::Limits(_) => anyhow!("the image is past the limit of its decoder: {error}"),
        ImageError::Unsupported(_) => anyhow!("{error}"),
        _ => anyhow!(
            "the image is damaged or cut short: {}",
            error.to_string().trim()
        ),
    }
}

fn open(bytes: &[u8], format: ImageFormat) -> Result<(impl ImageDecoder, Shape)> {
    let decoder = ImageReader::with_format(Cursor::new(bytes), format)
        .into_decoder()
        .map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    Ok((decoder, Shape::new(width.into(), height.into(), 1)?))
}

pub fn shape(bytes: &[u8], format: ImageFormat, name: &str, monitor: &Monitor) -> Result<Shape> {
    let (mut decoder, shape) = open(bytes, format)?;
    whole_buffer(decoder.total_bytes())?;
    // The decoder would fill the missing rows with grey.
    ensure!(
        format != ImageFormat::Jpeg || has_end_marker(bytes),
        "the JPEG data has no end; is the file cut short?"
    );
    if let Some(maximum) = (format == ImageFormat::Pnm)
        .then(|| exceeded_maximum(bytes))
        .flatten()
    {
        monitor.note(format_args!(
            "{name}: samples above the file's maximum of {maximum} are clipped to it"
        ));
    }
    if decoder
        .orientation()
        .is_ok_and(|orientation| orientation != Orientation::NoTransforms)
    {
        super::note_unrotated(name, monitor);
    }
    Ok(shape)
}

/// A JPEG file may state its density.
pub fn geometry(bytes: &[u8]) -> Geometry {
    let has_density = bytes.starts_with(b"\xFF\xD8\xFF\xE0") && bytes.get(6..11) == Some(b"JFIF\0");
    let Some(&[unit @ 1..=2, x1, x0, y1, y0]) = bytes.get(13..18).filter(|_| has_density) else {
        return Geometry::default();
    };
    let unit = if unit == 1 { 25.4 } else { 10.0 };
    let [x, y] = [[x1, x0], [y1, y0]].map(|dots| unit / f64::from(u16::from_be_bytes(dots)));
    Geometry::of_density(SpacingSource::JpegDensity, [x, y])
}

/// The maximum that a PNM file states, if one of its samples is greater.
fn exceeded_maximum(bytes: &[u8]) -> Option<u32> {
    let decoder = PnmDecoder::new(Cursor::new(bytes)).ok()?;
    let count = decoder.total_bytes() as usize
        / usize::from(
            decoder.color_type().bytes_per_pixel() / decoder.color_type().channel_count(),
        );
    let (reader, header) = decoder.into_inner();
    let (data, maximum) = (
        bytes.get(reader.position() as usize..)?,
        header.maximal_sample(),
    );
    let greatest = match (header.subtype(), header.subtype().sample_encoding()) {
        (PnmSubtype::Bitmap(_), _) => None,
        (_, SampleEncoding::Ascii) => String::from_utf8_lossy(data)
            .split_ascii_whitespace()
            .take(count)
            .filter_map(|word| word.parse().ok())
            .max(),
        _ if maximum > 255 => data
            .chunks_exact(2)
            .take(count)
            .map(|pair| u16::from_be_bytes([pair[0], pair[1]]).into())
            .max(),
        _ => data.iter().take(count).copied().max().map(u32::from),
    };
    (greatest? > maximum).then_some(maximum)
}

/// Walks the segments of a JPEG file to its end marker. Thumbnails have markers of their own, and
/// cameras append data after the end, so a search would not do.
fn has_end_marker(mut bytes: &[u8]) -> bool {
    while let Some(at) = memchr::memchr(0xFF, bytes) {
        let skip = match bytes[at + 1..] {
            [0xD9, ..] => return true,
            [0xC0..=0xCF | 0xDA..=0xFE, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            _ => 1,
        };
        bytes = bytes.get(at + skip..).unwrap_or_default();
    }
    false
}

pub fn rows(bytes: &[u8], format: ImageFormat) -> Result<Rows<'_>> {
    let (decoder, shape) = open(bytes, format)?;
    let colour = decoder.color_type();
    let channel_bytes = colour.bytes_per_pixel() / colour.channel_count();
    ensure!(
        channel_bytes <= 2,
        "pixels of type {colour:?} are not supported"
    );
    let mut buffer = whole_buffer(decoder.total_bytes())?;
    decoder.read_image(&mut buffer).map_err(damaged)?;
    Ok(Rows::from_buffer(
        shape,
        Layout::native_channels(colour.channel_count().into(), channel_bytes.into()),
        buffer,
    ))
}
