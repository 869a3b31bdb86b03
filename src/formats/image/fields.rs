//! Decodes channels of an image as number images, and writes number images.

use std::io::Write;

use anyhow::{Context, Result, anyhow};

use super::layout::{Layout, Number};
use super::{Format, ImageFile, Rows, Voxels, common, cut, png, tiff, volume, whole_buffer};
use crate::model::{Channel, Field, NumberImage, Precision};
use crate::monitor::Monitor;
use crate::place;

impl ImageFile {
    /// Each of the channels, from one decoding.
    pub fn fields(&self, channels: &[Channel], monitor: &Monitor) -> Result<Vec<NumberImage>> {
        fn wrapped<T>(fields: Vec<Field<T>>) -> Vec<NumberImage>
        where
            Field<T>: Into<NumberImage>,
        {
            fields.into_iter().map(Into::into).collect()
        }
        Ok(match self.is_exact() {
            true => wrapped(self.fields_as::<f64>(channels, monitor)?),
            false => wrapped(self.fields_as::<f32>(channels, monitor)?),
        })
    }

    fn fields_as<T: Precision>(
        &self,
        channels: &[Channel],
        monitor: &Monitor,
    ) -> Result<Vec<Field<T>>> {
        let decode = || {
            let Rows {
                shape,
                layout,
                mut next,
            } = self.rows()?;
            let (width, bits) = (shape.width as usize, layout.bits_per_pixel());
            let (mut row, mut unpacked) =
                (whole_buffer((width * bits).div_ceil(8) as u64)?, Vec::new());
            let mut fields: Vec<Field<T>> = channels
                .iter()
                .map(|_| Field::zeros(shape))
                .collect::<Result<_>>()?;
            let mut progress =
                monitor.progress(&format!("reading {}", self.name), Some(shape.rows().into()));
            for number in 0..shape.rows() {
                next(&mut row)?;
                if bits < 8 {
                    cut::unpack(&row, bits, &mut unpacked);
                }
                for (field, &channel) in fields.iter_mut().zip(channels) {
                    let values = &mut field.values[number as usize * width..][..width];
                    convert(
                        &layout,
                        if bits < 8 { &unpacked } else { &row },
                        channel,
                        values,
                    )
                    .map_err(|(x, fault)| {
                        anyhow!(
                            "pixel {}: {fault}",
                            shape.point_name(number * shape.width + x)
                        )
                    })?;
                }
                progress.advance(1);
            }
            anyhow::Ok(fields)
        };
        decode().context(place::InFile(self.name.clone()))
    }

    /// The channels that saving it keeps: its grey, or its colours, with their alpha if it has one.
    pub fn own_channels(&self) -> Result<&'static [Channel]> {
        const COLOURS: [Channel; 4] = [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha];
        let (is_grey, has_alpha) = match self
            .rows()
            .context(place::InFile(self.name.clone()))?
            .layout
        {
            Layout::Indexed { palette, .. } => (
                palette.iter().all(|pixel| {
                    COLOURS[1..3]
                        .iter()
                        .all(|&part| pixel.channel(part) == pixel.channel(Channel::Red))
                }),
                palette
                    .iter()
                    .any(|pixel| pixel.channel(Channel::Alpha) != 255.0),
            ),
            Layout::Channels { count, .. } | Layout::Vector { count, .. } => {
                (count < 3, count % 2 == 0)
            }
            Layout::Real { .. } => (true, false),
        };
        Ok(if is_grey && !has_alpha {
            &[Channel::Intensity]
        } else {
            &COLOURS[..3 + usize::from(has_alpha)]
        })
    }
}

/// The error is the place of a pixel that cannot be read, and why.
fn convert<T: Precision>(
    layout: &Layout,
    row: &[u8],
    channel: Channel,
    values: &mut [T],
) -> Result<(), (u32, &'static str)> {
    if convert_usual(layout, row, channel, values) {
        return Ok(());
    }
    let pixels = row.chunks_exact(layout.bits_per_pixel().div_ceil(8));
    for ((value, bytes), x) in values.iter_mut().zip(pixels).zip(0..) {
        let pixel = layout.pixel_from(bytes).map_err(|fault| (x, fault))?;
        *value = T::nearest(pixel.channel(channel));
    }
    Ok(())
}

/// The usual types of scans and pictures get loops that the compiler can vectorise. For any other
/// this gives false.
fn convert_usual<T: Precision>(
    layout: &Layout,
    row: &[u8],
    channel: Channel,
    values: &mut [T],
) -> bool {
    fn each<const BYTES: usize, Stored: Into<f64>, T: Precision>(
        row: &[u8],
        values: &mut [T],
        read: impl Fn([u8; BYTES]) -> Stored,
    ) {
        for (value, bytes) in values.iter_mut().zip(row.chunks_exact(BYTES)) {
            *value = T::nearest(read(std::array::from_fn(|at| bytes[at])).into());
        }
    }
    match *layout {
        Layout::Real {
            number,
            bytes,
            big_endian: false,
            slope: 1.0,
            intercept: 0.0,
        } if channel != Channel::Alpha => match (number, bytes) {
            (Number::Float, 4) => each(row, values, f32::from_le_bytes),
            (Number::Float, 8) => each(row, values, f64::from_le_bytes),
            (Number::Signed, 1) => each(row, values, i8::from_le_bytes),
            (Number::Signed, 2) => each(row, values, i16::from_le_bytes),
            (Number::Signed, 4) => each(row, values, i32::from_le_bytes),
            (Number::Unsigned, 1) => each(row, values, u8::from_le_bytes),
            (Number::Unsigned, 2) => each(row, values, u16::from_le_bytes),
            _ => return false,
        },
        Layout::Channels {
            count: count @ 3..,
            bytes: 1,
            ..
        } if (channel as usize) < 3 => {
            for (value, pixel) in values.iter_mut().zip(row.chunks_exact(count)) {
                *value = T::nearest(pixel[channel as usize].into());
            }
        }
        _ => return false,
    }
    true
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
    source: &ImageFile,
) -> Result<()> {
    let shape = source.shape;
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
        Format::Volume(format) => volume::write(
            out,
            format,
            Voxels::Floats(
                &fields
                    .iter()
                    .map(|field| &field.values[..])
                    .collect::<Vec<_>>(),
            ),
            source,
        ),
        Format::Tiff if fields.len() == 1 => tiff::write_floats(out, fields[0]),
        Format::Tiff => tiff::write(out, shape, fields.len(), bytes_of(fields.len())),
        Format::Png => png::write_channels(out, shape, fields.len(), bytes_of(fields.len())),
        Format::Common(format) => {
            let channels = common::channels_for(format, fields.len());
            common::write(out, format, shape, channels, bytes_of(channels))
        }
    }
}
