//! The frames of a GIF, WebP or PNG animation, each as a browser shows it.
//!
//! Each format's file gives the patches that are drawn, and `canvas` composes them. The `image` and
//! `image-webp` crates compose some disposals wrongly, and only in 8 bits.

mod apng;
mod canvas;
mod gif;
mod webp;

use anyhow::Result;
use bytes::Bytes;
use image::ImageFormat;

use super::layout::Layout;
use super::reel::{Frames, Reel};
use super::{Rows, common, png};
use crate::diagnostic::{Diagnostic, Kind, Severity};
use crate::model::Shape;
use crate::monitor::Monitor;
use crate::text::counted;
use canvas::{Canvas, Patch};
pub use webp::shape_of_animated_webp;

type Patches = Box<dyn Iterator<Item = Result<Patch>> + Send>;

/// What the blocks of a file show without being decoded.
struct Outline {
    /// Those that are whole.
    frames: u64,
    is_complete: bool,
    /// Of each of red, green, blue and alpha.
    sample_bytes: usize,
}

pub struct Animation {
    format: ImageFormat,
    pub bytes: Bytes,
    shape: Shape,
    outline: Outline,
    reel: Reel,
}

impl Animation {
    /// `None` for a still picture.
    pub fn open(
        bytes: &Bytes,
        format: ImageFormat,
        shape: Shape,
        name: &str,
        monitor: &Monitor,
    ) -> Option<Self> {
        let outline = match format {
            ImageFormat::Png => apng::outline(bytes),
            ImageFormat::Gif => gif::outline(bytes),
            ImageFormat::WebP => webp::outline(bytes),
            _ => None,
        };
        // Without a whole frame it is a damaged picture, and decoding says so.
        let outline = outline.filter(|outline| outline.frames > 0)?;
        if !outline.is_complete {
            let whole = counted(outline.frames, "frame");
            monitor.warning(format_args!(
                "{name}: the file is damaged or cut short after {whole}"
            ));
        }
        if format == ImageFormat::Gif && outline.frames == 1 {
            return None;
        }
        let note =
            "only the first frame of an animation is read, unless `frame(m, k)` takes another";
        monitor.report(Diagnostic {
            kind: Kind::FirstFrameOnly,
            ..Diagnostic::new(Severity::Note, note).within(name)
        });
        Some(Self {
            format,
            bytes: bytes.clone(),
            shape,
            outline,
            reel: Reel::default(),
        })
    }

    pub fn frames(&self) -> u64 {
        self.outline.frames
    }

    /// Without a frame, the picture that `load` reads. That of a PNG need not be a frame.
    pub fn rows(&self, frame: Option<u32>) -> Result<Rows<'_>> {
        Ok(match (frame, self.format) {
            (Some(frame), _) => self.frame_rows(frame, 4),
            (None, ImageFormat::Png) => png::rows(&self.bytes, !self.outline.is_complete)?,
            (None, ImageFormat::WebP) => self.frame_rows(0, webp::channels(&self.bytes)),
            (None, format) => common::rows(&self.bytes, format)?,
        })
    }

    /// With the first `channels` of red, green, blue and alpha.
    fn frame_rows(&self, number: u32, channels: usize) -> Rows<'_> {
        let size = self.outline.sample_bytes;
        let layout = Layout::Channels {
            count: channels,
            bytes: size,
            big_endian: true,
            transparent: None,
        };
        Rows::deferred(self.shape, layout.clone(), move || {
            let mut pixels = self.reel.frame(number, || self.composed())?;
            if channels < 4 {
                let kept = pixels
                    .chunks_exact(4 * size)
                    .flat_map(|pixel| &pixel[..channels * size]);
                pixels = kept.copied().collect();
            }
            Ok(Rows::from_buffer(self.shape, layout.clone(), pixels))
        })
    }

    fn composed(&self) -> Result<Frames> {
        let bytes = self.bytes.clone();
        let patches = match self.format {
            ImageFormat::Png => apng::patches(bytes)?,
            ImageFormat::Gif => gif::patches(bytes)?,
            _ => webp::patches(bytes, self.shape),
        };
        let mut canvas = Canvas::new(self.shape, self.outline.sample_bytes)?;
        Ok(Box::new(patches.map(move |patch| Ok(canvas.show(&patch?)))))
    }
}
