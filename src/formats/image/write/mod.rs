//! Writes masks, pictures and number images in any format.

mod common;
mod headers;
mod png;
mod tiff;
mod volume;

use std::io::Write;

use anyhow::{Result, bail};

pub use self::png::write_indexed as write_indexed_png;
pub use volume::Voxels;

use super::Format;
use crate::model::{Field, Geometry, Image, Mask, Shape};

/// Writes white on black; in the formats of scans, 1 on 0 with the geometry of `source`.
pub fn write_mask(out: &mut impl Write, format: Format, mask: &Mask, source: &Image) -> Result<()> {
    let (shape, geometry) = (mask.shape(), &source.geometry());
    match format {
        Format::Png => png::write_mask(out, mask, geometry),
        Format::Volume(format) => volume::write(out, format, Voxels::Mask(mask), source),
        Format::Tiff => tiff::write(out, shape, geometry, 1, |row, bytes| {
            mask.row_bytes(row, u8::MAX, bytes)
        }),
        Format::Common(format) => {
            let mut grey = Vec::new();
            common::write(out, format, shape, 3, |row, bytes| {
                mask.row_bytes(row, u8::MAX, &mut grey);
                bytes.clear();
                bytes.extend(grey.iter().flat_map(|&grey| [grey; 3]));
            })
        }
    }
}

/// `paint` replaces its second argument, which holds the row before, by the row of its first.
pub fn write_rgb(
    out: &mut impl Write,
    format: Format,
    shape: Shape,
    geometry: &Geometry,
    paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    match format {
        Format::Png => png::write_channels(out, shape, geometry, 3, paint),
        Format::Tiff => tiff::write(out, shape, geometry, 3, paint),
        Format::Common(format) => common::write(out, format, shape, 3, paint),
        Format::Volume(_) => bail!(
            "NIfTI, NRRD and MetaImage take no painted pictures; use .png or .tif for colours"
        ),
    }
}

/// Whether a format keeps the values of so many channels, rather than whole numbers from 0 to 255.
pub fn keeps_floats(format: Format, channels: usize) -> bool {
    matches!(
        (format, channels),
        (Format::Volume(_), _) | (Format::Tiff, 1)
    )
}

/// Writes one channel as grey, or three or four as a colour, with the geometry of `source`.
pub fn write_fields(
    out: &mut impl Write,
    format: Format,
    fields: &[&Field],
    source: &Image,
) -> Result<()> {
    let (shape, geometry, channels) = (source.shape, &source.geometry(), fields.len());
    let bytes_of = |channels: usize| {
        move |row: u32, bytes: &mut Vec<u8>| {
            bytes.resize(shape.width as usize * channels, 0);
            for (channel, field) in fields.iter().cycle().take(channels).enumerate() {
                bytes[channel..]
                    .iter_mut()
                    .step_by(channels)
                    .zip(field.row(row))
                    .for_each(|(byte, &value)| *byte = value as u8);
            }
        }
    };
    match format {
        Format::Volume(format) => {
            let planes = Vec::from_iter(fields.iter().map(|field| &field.values[..]));
            volume::write(out, format, Voxels::Floats(&planes), source)
        }
        Format::Tiff if channels == 1 => tiff::write_floats(out, fields[0], geometry),
        Format::Tiff => tiff::write(out, shape, geometry, channels, bytes_of(channels)),
        Format::Png => png::write_channels(out, shape, geometry, channels, bytes_of(channels)),
        Format::Common(format) => {
            let channels = common::channels_for(format, channels);
            common::write(out, format, shape, channels, bytes_of(channels))
        }
    }
}
