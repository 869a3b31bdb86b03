//! Writes BMP, GIF, WebP, PNM and JPEG, which the `image` crate encodes whole.

use std::io::{Cursor, Write};

use anyhow::Result;
use image::codecs::pnm::{PnmEncoder, PnmSubtype, SampleEncoding};
use image::{ExtendedColorType, ImageEncoder, ImageFormat};

use crate::formats::image::whole_buffer;
use crate::model::Shape;

/// The nearest to so many channels that the format holds.
pub fn channels_for(format: ImageFormat, channels: usize) -> usize {
    match (format, channels) {
        (ImageFormat::Bmp | ImageFormat::WebP, _) | (ImageFormat::Jpeg, 1) => channels,
        _ => 3,
    }
}

pub fn write(
    out: &mut impl Write,
    format: ImageFormat,
    shape: Shape,
    channels: usize,
    mut paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut pixels = whole_buffer(channels as u64 * u64::from(shape.points()))?;
    let mut bytes = Vec::new();
    for (pixels, row) in pixels
        .chunks_exact_mut(channels * shape.width as usize)
        .zip(0..)
    {
        paint(row, &mut bytes);
        pixels.copy_from_slice(&bytes);
    }
    let colour = [
        ExtendedColorType::L8,
        ExtendedColorType::La8,
        ExtendedColorType::Rgb8,
        ExtendedColorType::Rgba8,
    ][channels - 1];
    let Shape { width, height, .. } = shape;
    let mut file = Cursor::new(Vec::new());
    if format == ImageFormat::Pnm {
        let encoder =
            PnmEncoder::new(&mut file).with_subtype(PnmSubtype::Pixmap(SampleEncoding::Binary));
        encoder.write_image(&pixels, width, height, colour)?;
    } else {
        image::write_buffer_with_format(&mut file, &pixels, width, height, colour, format)?;
    }
    Ok(out.write_all(file.get_ref())?)
}
