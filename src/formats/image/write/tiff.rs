//! Writes TIFF.

use std::io::{Cursor, Write};

use anyhow::Result;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};

use crate::formats::image::whole_buffer;
use crate::model::{Field, Shape};

/// Writes a page for each slice, in 1, 3 or 4 channels.
pub fn write(
    out: &mut impl Write,
    shape: Shape,
    channels: usize,
    mut paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder =
        TiffEncoder::new(&mut file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut page = whole_buffer(u64::from(shape.width * shape.height) * channels as u64)?;
    let mut bytes = Vec::new();
    for z in 0..shape.depth {
        for (pixels, row) in page
            .chunks_exact_mut(shape.width as usize * channels)
            .zip(z * shape.height..)
        {
            paint(row, &mut bytes);
            pixels.copy_from_slice(&bytes);
        }
        match channels {
            1 => encoder.write_image::<colortype::Gray8>(shape.width, shape.height, &page),
            4 => encoder.write_image::<colortype::RGBA8>(shape.width, shape.height, &page),
            _ => encoder.write_image::<colortype::RGB8>(shape.width, shape.height, &page),
        }?;
    }
    Ok(out.write_all(file.get_ref())?)
}

pub fn write_floats(out: &mut impl Write, field: &Field) -> Result<()> {
    let (mut file, Shape { width, height, .. }) = (Cursor::new(Vec::new()), field.shape);
    let mut encoder =
        TiffEncoder::new(&mut file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    field
        .values
        .chunks((width * height) as usize)
        .try_for_each(|page| encoder.write_image::<colortype::Gray32Float>(width, height, page))?;
    Ok(out.write_all(file.get_ref())?)
}
