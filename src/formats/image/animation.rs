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
            let webp = WebPDecoder::new(reader)?;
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

/// It stops at `most`, and at a damaged frame.
pub fn count(bytes: &[u8], format: ImageFormat, most: usize) -> Result<u64> {
    let frames = frames(bytes, format)
        .map_err(damaged)?
        .into_iter()
        .flatten();
    Ok(frames.take(most).map_while(Result::ok).count().max(1) as u64)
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
