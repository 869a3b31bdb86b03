//! The patches of an animated PNG, at the depth of the file.

use std::io::Cursor;

use anyhow::{Context, Result};
use bytes::Bytes;
use png::{BlendOp, DisposeOp, InterlaceInfo, Reader, Transformations};

use super::canvas::{Disposal, Patch};
use super::{Outline, Patches};
use crate::formats::image::png::{chunk, chunks, damaged, decoder};
use crate::formats::image::whole_buffer;

pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let promised = u32::from_be_bytes(*chunk(bytes, b"acTL")?.first_chunk()?).into();
    let (mut begun, mut has_end) = (0_u64, false);
    for (name, _) in chunks(bytes) {
        begun += u64::from(name == b"fcTL");
        has_end |= name == b"IEND";
    }
    let depth = *chunk(bytes, b"IHDR")?.get(8)?;
    Some(Outline {
        // The data of a frame may fill many chunks, so only what follows shows that it is whole.
        frames: begun.saturating_sub(u64::from(!has_end)).min(promised),
        is_complete: has_end && begun == promised,
        sample_bytes: if depth == 16 { 2 } else { 1 },
    })
}

pub fn patches(bytes: Bytes) -> Result<Patches> {
    let mut decoder = decoder(bytes);
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    // The still picture is the first frame only if a frame's header comes before it.
    let mut is_at_frame = reader.info().frame_control.is_some();
    Ok(Box::new(std::iter::repeat_with(move || {
        if !std::mem::take(&mut is_at_frame) {
            reader.next_frame_info().map_err(damaged)?;
        }
        patch(&mut reader)
    })))
}

fn patch(reader: &mut Reader<Cursor<Bytes>>) -> Result<Patch> {
    let frame = reader.info().frame_control.context("it has no header")?;
    let (colour, depth) = reader.output_color_type();
    let (samples, size) = (colour.samples(), depth as usize / 8);
    let (width, points) = (
        frame.width as usize,
        u64::from(frame.width) * u64::from(frame.height),
    );
    let row_bytes = width * samples * size;
    let mut stored = whole_buffer(points * (samples * size) as u64)?;
    let mut filled = 0;
    while let Some(row) = reader.next_interlaced_row().map_err(damaged)? {
        if let InterlaceInfo::Adam7(pass) = row.interlace() {
            png::expand_interlaced_row(
                &mut stored,
                row_bytes,
                row.data(),
                pass,
                8 * (samples * size) as u8,
            );
        } else {
            stored[filled..][..row_bytes].copy_from_slice(&row.data()[..row_bytes]);
            filled += row_bytes;
        }
    }
    let mut pixels = whole_buffer(points * 4 * size as u64)?;
    pixels.fill(u8::MAX);
    let sources: &[usize] = [&[0, 0, 0][..], &[0, 0, 0, 1], &[0, 1, 2], &[0, 1, 2, 3]][samples - 1];
    for (pixel, stored) in pixels
        .chunks_exact_mut(4 * size)
        .zip(stored.chunks_exact(samples * size))
    {
        for (sample, source) in pixel.chunks_exact_mut(size).zip(sources) {
            sample.copy_from_slice(&stored[source * size..][..size]);
        }
    }
    Ok(Patch {
        left: frame.x_offset as usize,
        top: frame.y_offset as usize,
        width,
        pixels,
        blends: frame.blend_op == BlendOp::Over,
        disposal: match frame.dispose_op {
            DisposeOp::None => Disposal::Keep,
            DisposeOp::Background => Disposal::Clear,
            DisposeOp::Previous => Disposal::Restore,
        },
    })
}
