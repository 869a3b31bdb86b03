//! Writes PNG, row by row.

use std::io::{self, Write};

use anyhow::Result;
use png::chunk::ChunkType;
use png::{
    BitDepth, ColorType, Compression, Encoder, EncodingError, Filter, PixelDimensions, Unit,
};

use crate::model::{Geometry, Mask, Shape};

pub fn write_mask(out: &mut impl Write, mask: &Mask, geometry: &Geometry) -> Result<()> {
    let shape = mask.shape();
    let mut encoder = Encoder::new(out, shape.width, shape.height);
    encoder.set_depth(BitDepth::One);
    encoder.set_compression(Compression::Fast);
    let mut words = Vec::new();
    write_rows(encoder, shape, geometry, |row, bytes| {
        if !mask.repeats(row) {
            mask.row_bits(row, &mut words);
            words
                .iter_mut()
                .for_each(|word| *word = word.reverse_bits().to_be());
            bytemuck::cast_slice::<u64, u8>(&words)[..shape.width.div_ceil(8) as usize]
                .clone_into(bytes);
        }
    })
}

pub fn write_channels(
    out: &mut impl Write,
    shape: Shape,
    geometry: &Geometry,
    channels: usize,
    paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut encoder = Encoder::new(out, shape.width, shape.height);
    encoder.set_color(
        [
            ColorType::Grayscale,
            ColorType::GrayscaleAlpha,
            ColorType::Rgb,
            ColorType::Rgba,
        ][channels - 1],
    );
    encoder.set_compression(Compression::Balanced);
    write_rows(encoder, shape, geometry, paint)
}

pub fn write_indexed(
    out: &mut impl Write,
    shape: Shape,
    palette: &[[u8; 3]],
    paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut encoder = Encoder::new(out, shape.width, shape.height);
    encoder.set_color(ColorType::Indexed);
    encoder.set_palette(palette.concat());
    encoder.set_compression(Compression::Balanced);
    write_rows(encoder, shape, &Geometry::default(), paint)
}

fn write_rows(
    mut encoder: Encoder<impl Write>,
    shape: Shape,
    geometry: &Geometry,
    mut paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    encoder.set_filter(Filter::Up);
    let stated = geometry
        .stated
        .filter(|stated| stated.millimetres[..2] != [1.0; 2]);
    if let Some(stated) = stated.filter(|stated| !stated.source.is_default()) {
        let [x, y, _] = stated.millimetres;
        let [xppu, yppu] = [x, y].map(|step| (1e3 / step).round() as u32);
        encoder.set_pixel_dims(Some(PixelDimensions {
            xppu,
            yppu,
            unit: Unit::Meter,
        }));
    }
    let write = || {
        let mut writer = encoder.write_header()?;
        if let Some(stated) = stated.filter(|stated| stated.source.is_default()) {
            let [x, y, _] = stated.millimetres;
            // As ITK writes it: millimetres, under the only code that there is for a length.
            writer.write_chunk(ChunkType(*b"sCAL"), format!("\x01{x}\0{y}").as_bytes())?;
        }
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let mut bytes = Vec::new();
        for row in 0..shape.height {
            paint(row, &mut bytes);
            stream.write_all(&bytes)?;
        }
        stream.finish()?;
        writer.finish()
    };
    // The cause stays an `io::Error`, so that a closed pipe is known for what it is.
    Ok(write().map_err(|error| match error {
        EncodingError::IoError(cause) => cause,
        error => io::Error::other(error),
    })?)
}
