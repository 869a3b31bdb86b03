//! The frames of a GIF, WebP or PNG animation, each as it appears on the screen.

use std::io::Cursor;

use anyhow::{Context, Result};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, Frames, ImageDecoder, ImageFormat, ImageResult, Limits};

use super::Rows;
use super::common::damaged;
use super::layout::Layout;
use crate::model::Shape;

/// `None` for a still picture.
fn frames(bytes: &[u8], format: ImageFormat) -> ImageResult<Option<Frames<'_>>> {
    let reader = Cursor::new(bytes);
    Ok(match format {
        ImageFormat::Gif => {
            let mut gif = GifDecoder::new(reader)?;
            gif.set_limits(Limits::default())?;
            Some(gif.into_frames())
        }
        ImageFormat::WebP => {
            let mut webp = WebPDecoder::new(reader)?;
            webp.set_limits(Limits::default())?;
            webp.has_animation().then(|| webp.into_frames())
        }
        ImageFormat::Png => {
            let png = PngDecoder::with_limits(reader, Limits::default())?;
            if png.is_apng()? {
                Some(png.apng()?.into_frames())
            } else {
                None
            }
        }
        _ => None,
    })
}

/// It stops at `most`, and at a later frame that is damaged.
pub fn count(bytes: &[u8], format: ImageFormat, most: usize) -> Result<u64> {
    let Some(mut frames) = frames(bytes, format).map_err(damaged)? else {
        return Ok(1);
    };
    frames.next().transpose().map_err(damaged)?;
    Ok(1 + frames.take(most - 1).map_while(Result::ok).count() as u64)
}

pub fn rows(bytes: &[u8], format: ImageFormat, number: u32) -> Result<Rows<'static>> {
    let frame = frames(bytes, format)
        .map_err(damaged)?
        .and_then(|mut frames| frames.nth(number as usize));
    let picture = frame
        .context("the animation is cut short")?
        .map_err(damaged)?
        .into_buffer();
    let shape = Shape::new(picture.width().into(), picture.height().into(), 1)?;
    Ok(Rows::from_buffer(
        shape,
        Layout::native_channels(4, 1),
        picture.into_raw(),
    ))
}
