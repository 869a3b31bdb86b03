//! One time or one channel of an image that has several.

use std::sync::Arc;

use anyhow::Result;

use super::{Channel, NumberImage, Pixel, PixelKind, PixelSource, Runs};
use crate::monitor::Progress;

/// The default is the whole image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part {
    pub frame: Option<u32>,
    pub channel: Option<u32>,
}

impl Part {
    pub const WHOLE: Self = Self {
        frame: None,
        channel: None,
    };
}

/// The times and channels that a file keeps apart. The red, green and blue of a picture are not
/// kept apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub frames: u64,
    pub channels: u64,
}

impl Extent {
    pub const SINGLE: Self = Self {
        frames: 1,
        channels: 1,
    };
}

/// The red, green, blue or alpha of a picture, as an image of measurements.
pub struct OneChannel {
    pub picture: Arc<dyn PixelSource>,
    pub channel: Channel,
}

impl PixelSource for OneChannel {
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, progress: Progress) -> Result<Runs> {
        self.picture.runs(
            &mut |pixel| label(Pixel::Single(pixel.channel(self.channel))),
            progress,
        )
    }

    fn channels(&self, channels: &[Channel], progress: Progress) -> Result<Vec<NumberImage>> {
        self.picture
            .channels(&vec![self.channel; channels.len()], progress)
    }

    fn own_channels(&self) -> Result<&'static [Channel]> {
        Ok(&[Channel::Intensity])
    }

    fn kind(&self) -> Result<PixelKind> {
        Ok(PixelKind::Single)
    }

    fn checksum(&self) -> u32 {
        self.picture.checksum()
    }

    fn bytes(&self) -> usize {
        0
    }
}
