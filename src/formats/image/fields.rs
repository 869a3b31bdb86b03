//! Decodes channels of an image as number images.

use anyhow::Result;

use super::layout::{Layout, Number};
use super::{Rows, cut, whole_buffer};
use crate::model::{Channel, Field, NumberImage, Precision};
use crate::monitor::Progress;

pub fn decode(rows: Rows, channels: &[Channel], progress: Progress) -> Result<Vec<NumberImage>> {
    match rows.layout.is_exact() {
        true => decode_as::<f64>(rows, channels, progress),
        false => decode_as::<f32>(rows, channels, progress),
    }
}

fn decode_as<T: Precision>(
    rows: Rows,
    channels: &[Channel],
    mut progress: Progress,
) -> Result<Vec<NumberImage>>
where
    NumberImage: From<Field<T>>,
{
    let Rows {
        shape,
        layout,
        mut next,
    } = rows;
    let (width, bits) = (shape.width as usize, layout.bits_per_pixel());
    let mut row = whole_buffer((width * bits).div_ceil(8) as u64)?;
    let mut unpacked = Vec::new();
    let mut fields: Vec<Field<T>> = channels
        .iter()
        .map(|_| Field::zeros(shape))
        .collect::<Result<_>>()?;
    for number in 0..shape.rows() {
        next(&mut row)?;
        if bits < 8 {
            cut::unpack(&row, bits, &mut unpacked);
        }
        let bytes = if bits < 8 { &unpacked } else { &row };
        for (field, &channel) in fields.iter_mut().zip(channels) {
            let values = &mut field.values[number as usize * width..][..width];
            convert(&layout, bytes, channel, values)
                .map_err(|(x, fault)| cut::unreadable(shape, number, x, fault))?;
        }
        progress.advance(1);
    }
    Ok(fields.into_iter().map(NumberImage::from).collect())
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
