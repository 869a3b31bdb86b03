//! The patches of an animated WebP. Each is decoded as a still picture of its own.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use image::DynamicImage;
use image::codecs::webp::WebPDecoder;

use super::canvas::{Disposal, Patch};
use super::{Outline, Patches};
use crate::formats::image::common::damaged;
use crate::model::Shape;

const RIFF_HEADER: usize = 12;
const HAS_ALPHA: u8 = 0x10;
const IS_ANIMATED: u8 = 0x02;

/// The flags of the extended header, which comes first if there is one.
fn flags(bytes: &[u8]) -> u8 {
    match bytes
        .get(RIFF_HEADER..)
        .filter(|_| bytes.starts_with(b"RIFF"))
    {
        Some(&[b'V', b'P', b'8', b'X', _, _, _, _, flags, ..]) => flags,
        _ => 0,
    }
}

pub fn channels(bytes: &[u8]) -> usize {
    if flags(bytes) & HAS_ALPHA == 0 { 3 } else { 4 }
}

fn number(little_end_first: &[u8]) -> usize {
    little_end_first
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// Takes the next whole chunk off `rest`, and gives its name and its data.
fn take_chunk(rest: &mut Bytes) -> Option<(Bytes, Bytes)> {
    let length = number(rest.get(4..8)?);
    let data = rest.slice_ref(rest[8..].get(..length)?);
    let chunk = rest.split_to(rest.len().min(8 + length + length % 2));
    Some((chunk.slice(..4), data))
}

/// The chunks of the file, without anything that was appended to it.
fn body(bytes: &Bytes) -> Bytes {
    let end = number(&bytes[4..8]).saturating_add(8);
    bytes.slice(RIFF_HEADER..end.clamp(RIFF_HEADER, bytes.len()))
}

pub fn outline(bytes: &Bytes) -> Option<Outline> {
    let mut rest = (flags(bytes) & IS_ANIMATED != 0).then(|| body(bytes))?;
    let chunks = std::iter::from_fn(|| take_chunk(&mut rest));
    Some(Outline {
        frames: chunks.filter(|(name, _)| name == "ANMF").count() as u64,
        is_complete: rest.is_empty() && number(&bytes[4..8]) <= bytes.len() - 8,
        sample_bytes: 1,
    })
}

/// The decoder of still pictures will not tell this of a file that is cut within a frame's header.
pub fn shape_of_animated_webp(bytes: &Bytes) -> Option<Shape> {
    outline(bytes).filter(|outline| outline.frames > 0 && !outline.is_complete)?;
    let [width, height] = [24, 27].map(|at| Some(1 + number(bytes.get(at..at + 3)?) as u64));
    Shape::new(width?, height?, 1).ok()
}

pub fn patches(bytes: Bytes, canvas: Shape) -> Patches {
    let mut rest = body(&bytes);
    let frames =
        std::iter::from_fn(move || take_chunk(&mut rest)).filter(|(name, _)| name == "ANMF");
    Box::new(frames.map(move |(_, frame)| patch(&frame, canvas)))
}

fn patch(frame: &[u8], canvas: Shape) -> Result<Patch> {
    const REPLACES: u8 = 0x02;
    const IS_CLEARED: u8 = 0x01;
    let (header, picture) = frame
        .split_first_chunk::<16>()
        .context("its header is damaged")?;
    let [left, top] = [0, 3].map(|at| 2 * number(&header[at..at + 3]));
    let [width, height] = [6, 9].map(|at| 1 + number(&header[at..at + 3]));
    ensure!(
        left + width <= canvas.width as usize && top + height <= canvas.height as usize,
        "it reaches past the canvas, so the file is damaged"
    );
    let still = as_still(&header[6..12], picture);
    let decoded = WebPDecoder::new(Cursor::new(still)).and_then(DynamicImage::from_decoder);
    Ok(Patch {
        left,
        top,
        width,
        pixels: decoded.map_err(damaged)?.into_rgba8().into_raw(),
        blends: header[15] & REPLACES == 0,
        disposal: if header[15] & IS_CLEARED == 0 {
            Disposal::Keep
        } else {
            Disposal::Clear
        },
    })
}

/// A file with the chunks of one frame, whose `size` is written as an extended header writes it.
fn as_still(size: &[u8], chunks: &[u8]) -> Vec<u8> {
    let flags = if chunks.starts_with(b"VP8 ") {
        0
    } else {
        HAS_ALPHA
    };
    let content = [
        b"WEBPVP8X",
        &10_u32.to_le_bytes()[..],
        &[flags, 0, 0, 0],
        size,
        chunks,
    ]
    .concat();
    [b"RIFF", &(content.len() as u32).to_le_bytes()[..], &content].concat()
}
