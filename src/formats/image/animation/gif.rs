//! The patches of a GIF.

use std::io::Cursor;

use anyhow::{Result, anyhow};
use bytes::Bytes;
use gif::{ColorOutput, DecodeOptions, Decoder, DecodingError, DisposalMethod};

use super::canvas::{Disposal, Patch};
use super::{Outline, Patches};
use crate::formats::image::whole_buffer;

const EXTENSION: u8 = b'!';
const PICTURE: u8 = b',';
const TRAILER: u8 = b';';

pub fn outline(bytes: &[u8]) -> Option<Outline> {
    let mut rest = after_palette(*bytes.get(10)?, bytes.get(13..)?)?;
    let mut frames = 0;
    while let Some(later) = after_block(rest) {
        frames += u64::from(rest[0] == PICTURE);
        rest = later;
    }
    Some(Outline {
        frames,
        is_complete: rest.first() == Some(&TRAILER),
        sample_bytes: 1,
    })
}

/// The flags of the screen or of a picture say whether a palette follows, and how long it is.
fn after_palette(flags: u8, rest: &[u8]) -> Option<&[u8]> {
    rest.get(
        if flags & 0x80 == 0 {
            0
        } else {
            6 << (flags & 7)
        }..,
    )
}

/// `None` at the trailer, and where the block is damaged.
fn after_block(block: &[u8]) -> Option<&[u8]> {
    let mut rest = match *block.first()? {
        EXTENSION => block.get(2..)?,
        PICTURE => after_palette(*block.get(9)?, block.get(10..)?)?.get(1..)?,
        _ => return None,
    };
    loop {
        let length = usize::from(*rest.first()?);
        rest = rest.get(1 + length..)?;
        if length == 0 {
            return Some(rest);
        }
    }
}

fn damaged(error: DecodingError) -> anyhow::Error {
    anyhow!("the GIF data is damaged or cut short: {error}")
}

pub fn patches(bytes: Bytes) -> Result<Patches> {
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = options.read_info(Cursor::new(bytes)).map_err(damaged)?;
    Ok(Box::new(std::iter::from_fn(move || {
        next_patch(&mut decoder).transpose()
    })))
}

fn next_patch(decoder: &mut Decoder<Cursor<Bytes>>) -> Result<Option<Patch>> {
    let Some(frame) = decoder.next_frame_info().map_err(damaged)? else {
        return Ok(None);
    };
    let mut patch = Patch {
        left: frame.left.into(),
        top: frame.top.into(),
        width: frame.width.into(),
        pixels: whole_buffer(4 * u64::from(frame.width) * u64::from(frame.height))?,
        blends: true,
        disposal: match frame.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
            DisposalMethod::Background => Disposal::Clear,
            DisposalMethod::Previous => Disposal::Restore,
        },
    };
    if !patch.pixels.is_empty() {
        decoder
            .read_into_buffer(&mut patch.pixels)
            .map_err(damaged)?;
    }
    Ok(Some(patch))
}
