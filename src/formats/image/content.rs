//! An image as its file stores it, which is decoded anew for each pass.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, bail};
use bytes::Bytes;
use image::ImageFormat;

use super::animation::Animation;
use super::folder::Folder;
use super::layout::Layout;
use super::tiff::Tiff;
use super::volume::Volume;
use super::{Rows, common, cut, fields, png};
use crate::model::{
    Channel, Extent, NumberImage, Part, Pixel, PixelKind, PixelSource, Runs, Shape,
};
use crate::monitor::Progress;

pub enum Content {
    Png(Bytes),
    Tiff(Box<Tiff>),
    Common(ImageFormat, Bytes),
    Animation(Box<Animation>),
    Volume(Box<Volume>),
    Folder(Folder),
    /// Rows that are in memory already.
    Array(Shape, Layout, Vec<u8>),
}

impl Content {
    /// The part must lie within the extent, and be one that can be read.
    pub fn rows(&self, part: Part) -> Result<Rows<'_>> {
        match self {
            Self::Png(bytes) => png::rows(bytes, false),
            Self::Common(format, bytes) => common::rows(bytes, *format),
            Self::Animation(animation) => animation.rows(part.frame),
            Self::Tiff(tiff) => tiff.rows(part),
            Self::Volume(volume) => volume.rows(part),
            Self::Folder(folder) => folder.rows(),
            Self::Array(shape, layout, bytes) => {
                Ok(Rows::from_buffer(*shape, layout.clone(), bytes))
            }
        }
    }

    fn extent(&self) -> Extent {
        match self {
            Self::Animation(animation) => Extent {
                frames: animation.frames(),
                channels: 1,
            },
            Self::Tiff(tiff) => tiff.extent(),
            Self::Volume(volume) => volume.description.axes.extent(),
            Self::Png(_) | Self::Common(..) | Self::Folder(_) | Self::Array(..) => Extent::SINGLE,
        }
    }

    pub fn refusal(&self, part: Part) -> Option<String> {
        match self {
            Self::Tiff(tiff) => tiff.refusal(part),
            Self::Volume(volume) => volume.description.axes.refusal(part),
            _ => None,
        }
    }

    /// The part itself if that can be read, and else the first within it that can.
    pub fn first_readable(&self, mut part: Part) -> Part {
        if self.refusal(part).is_some() {
            part.frame.get_or_insert(0);
        }
        if self.refusal(part).is_some() {
            part.channel.get_or_insert(0);
        }
        part
    }

    fn stored_bytes(&self) -> Vec<&[u8]> {
        match self {
            Self::Png(bytes) | Self::Common(_, bytes) => vec![bytes],
            Self::Tiff(tiff) => tiff.files.iter().map(|file| &file[..]).collect(),
            Self::Array(_, _, bytes) => vec![bytes],
            Self::Animation(animation) => vec![&animation.bytes],
            Self::Volume(volume) => volume.parts.iter().map(|part| &part[..]).collect(),
            Self::Folder(folder) => folder.slices().flat_map(Self::stored_bytes).collect(),
        }
    }
}

/// A part of the content, and what is known of its layout.
pub struct Encoded {
    content: Arc<Content>,
    part: Part,
    refusal: Option<String>,
    layout: OnceLock<Layout>,
}

impl Encoded {
    pub fn new(content: Arc<Content>, part: Part) -> Self {
        Self {
            refusal: content.refusal(part),
            content,
            part,
            layout: OnceLock::new(),
        }
    }

    fn rows(&self) -> Result<Rows<'_>> {
        if let Some(refusal) = &self.refusal {
            bail!("{refusal}");
        }
        let rows = self.content.rows(self.part)?;
        self.layout.get_or_init(|| rows.layout.clone());
        Ok(rows)
    }

    /// In some formats, the first call decodes the whole image.
    fn layout(&self) -> Result<&Layout> {
        if let Some(layout) = self.layout.get() {
            return Ok(layout);
        }
        let rows = self.content.rows(self.content.first_readable(self.part))?;
        Ok(self.layout.get_or_init(|| rows.layout))
    }
}

impl PixelSource for Encoded {
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, progress: Progress) -> Result<Runs> {
        cut::into_runs(self.rows()?, progress, label)
    }

    fn channels(&self, channels: &[Channel], progress: Progress) -> Result<Vec<NumberImage>> {
        fields::decode(self.rows()?, channels, progress)
    }

    fn extent(&self) -> Extent {
        self.content.extent()
    }

    fn is_list_of_times(&self) -> bool {
        matches!(&*self.content, Content::Volume(volume) if volume.description.axes.is_sequence)
    }

    fn is_animation(&self) -> bool {
        matches!(*self.content, Content::Animation(_))
    }

    fn part(&self, part: Part) -> Arc<dyn PixelSource> {
        Arc::new(Self::new(self.content.clone(), part))
    }

    fn refusal_of_whole(&self) -> Option<String> {
        self.refusal.clone()
    }

    fn numbered_channels(&self) -> Result<&'static [Channel]> {
        Ok(match self.layout()? {
            Layout::Channels { count: 2, .. } => &[Channel::Intensity, Channel::Alpha],
            layout => layout.own_channels(),
        })
    }

    fn own_channels(&self) -> Result<&'static [Channel]> {
        Ok(self.layout()?.own_channels())
    }

    fn kind(&self) -> Result<PixelKind> {
        Ok(self.layout()?.kind())
    }

    fn may_hold_nan(&self) -> bool {
        self.layout().map_or(true, Layout::may_hold_nan)
    }

    fn is_scan(&self) -> bool {
        !matches!(
            *self.content,
            Content::Png(_) | Content::Common(..) | Content::Animation(_)
        ) && matches!(self.layout(), Ok(Layout::Real { bytes: 2.., .. }))
    }

    fn is_lossy(&self) -> bool {
        matches!(*self.content, Content::Common(ImageFormat::Jpeg, _))
    }

    fn may_be_damaged(&self) -> bool {
        !matches!(*self.content, Content::Array(..))
    }

    fn checksum(&self) -> u32 {
        let mut crc = flate2::Crc::new();
        self.content
            .stored_bytes()
            .iter()
            .for_each(|part| crc.update(part));
        crc.sum()
    }

    fn bytes(&self) -> usize {
        self.content
            .stored_bytes()
            .iter()
            .map(|part| part.len())
            .sum()
    }
}
