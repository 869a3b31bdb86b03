//! Opens an image. Its file is kept as it was stored, and decoded anew for each pass.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, ensure};
use image::ImageFormat;

use super::format::{FORMATS, Format, NO_DICOM, is_dicom};
use super::layout::Layout;
use super::volume::{Volume, VolumeFormat, header_beside};
use super::{Rows, common, cut, fields, png, tiff};
use crate::model::{
    Channel, Geometry, Image, NumberImage, Pixel, PixelKind, PixelSource, Runs, Shape,
};
use crate::monitor::Progress;
use crate::system::input::Input;

enum Content {
    Png(Vec<u8>),
    Tiff(Vec<u8>),
    Common(ImageFormat, Vec<u8>),
    Volume(Box<Volume>),
    /// Rows that are in memory already.
    Array(Shape, Layout, Vec<u8>),
}

/// The content, and what passes over it have found out.
struct Encoded {
    content: Content,
    layout: OnceLock<Layout>,
    is_verified: AtomicBool,
    alpha_varies: AtomicBool,
    has_nan: OnceLock<bool>,
}

pub fn read(input: Input) -> Result<Image> {
    match input.path.as_deref().and_then(header_beside) {
        Some(header) => Ok(Image {
            name: input.name,
            ..read(Input::open(&header, &input.monitor)?)?
        }),
        None => input.named(read_content),
    }
}

fn read_content(input: Input) -> Result<Image> {
    let (name, monitor) = (input.name.clone(), input.monitor.clone());
    ensure!(!input.head().is_empty(), "the file is empty");
    let format = Format::of_content(input.head());
    ensure!(format.is_some() || !is_dicom(input.head()), NO_DICOM);
    Ok(
        match format.with_context(|| format!("this is no image ({FORMATS})"))? {
            Format::Png => {
                let bytes = input.into_bytes()?;
                let shape = png::shape(&bytes, &name, &monitor)?;
                image_of(name, shape, png::geometry(&bytes), Content::Png(bytes))
            }
            Format::Tiff => {
                let bytes = input.into_bytes()?;
                // A DICOM file may start as a TIFF does, and a few are both.
                let (shape, geometry) = tiff::survey(&bytes, &name, &monitor).map_err(|error| {
                    if is_dicom(&bytes) {
                        anyhow!(NO_DICOM)
                    } else {
                        error
                    }
                })?;
                image_of(name, shape, geometry, Content::Tiff(bytes))
            }
            Format::Common(format) => {
                let bytes = input.into_bytes()?;
                let shape = common::shape(&bytes, format, &name, &monitor)?;
                image_of(
                    name,
                    shape,
                    common::geometry(&bytes),
                    Content::Common(format, bytes),
                )
            }
            Format::Volume(format) => {
                let volume = Volume::read(input, format)?;
                let (shape, geometry) = (volume.rows()?.shape, volume.description.geometry);
                let nifti_header = volume
                    .description
                    .nifti
                    .as_ref()
                    .map(|header| header.bytes().into());
                Image {
                    nifti_header,
                    is_x_first: matches!(format, VolumeFormat::Nifti { .. }),
                    ..image_of(name, shape, geometry, Content::Volume(Box::new(volume)))
                }
            }
        },
    )
}

pub fn from_array(
    name: &str,
    shape: Shape,
    geometry: Geometry,
    layout: Layout,
    bytes: Vec<u8>,
) -> Image {
    image_of(
        name.to_owned(),
        shape,
        geometry,
        Content::Array(shape, layout, bytes),
    )
}

fn image_of(name: String, shape: Shape, geometry: Geometry, content: Content) -> Image {
    let pixels = Encoded {
        content,
        layout: OnceLock::new(),
        is_verified: false.into(),
        alpha_varies: false.into(),
        has_nan: OnceLock::new(),
    };
    Image {
        name,
        shape,
        geometry,
        nifti_header: None,
        is_set: false,
        is_x_first: false,
        pixels: Arc::new(pixels),
    }
}

impl Encoded {
    fn rows(&self) -> Result<Rows<'_>> {
        let rows = match &self.content {
            Content::Png(bytes) => png::rows(bytes)?,
            Content::Tiff(bytes) => tiff::rows(bytes)?,
            Content::Common(format, bytes) => common::rows(bytes, *format)?,
            Content::Volume(volume) => volume.rows()?,
            Content::Array(shape, layout, bytes) => {
                Rows::from_buffer(*shape, layout.clone(), bytes)
            }
        };
        self.layout.get_or_init(|| rows.layout.clone());
        Ok(rows)
    }

    fn stored_bytes(&self) -> Vec<&[u8]> {
        match &self.content {
            Content::Png(bytes)
            | Content::Tiff(bytes)
            | Content::Common(_, bytes)
            | Content::Array(_, _, bytes) => vec![bytes],
            Content::Volume(volume) => volume.parts.iter().map(|part| &part[..]).collect(),
        }
    }

    /// In some formats, the first call decodes the whole image.
    fn layout(&self) -> Result<&Layout> {
        match self.layout.get() {
            Some(layout) => Ok(layout),
            None => self.rows().and_then(|_| self.layout()),
        }
    }
}

impl PixelSource for Encoded {
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, progress: Progress) -> Result<Runs> {
        let mut first_alpha = None;
        let mut alpha_varies = false;
        let mut has_nan = false;
        let runs = cut::into_runs(self.rows()?, progress, |pixel| {
            let alpha = pixel.channel(Channel::Alpha);
            alpha_varies |= *first_alpha.get_or_insert(alpha) != alpha;
            has_nan |= pixel.has_nan();
            label(pixel)
        })?;
        self.has_nan.get_or_init(|| has_nan);
        self.alpha_varies.store(alpha_varies, Ordering::Relaxed);
        self.is_verified.store(true, Ordering::Relaxed);
        Ok(runs)
    }

    fn channels(&self, channels: &[Channel], progress: Progress) -> Result<Vec<NumberImage>> {
        let images = fields::decode(self.rows()?, channels, progress)?;
        self.is_verified.store(true, Ordering::Relaxed);
        Ok(images)
    }

    fn own_channels(&self) -> Result<&'static [Channel]> {
        Ok(self.layout()?.own_channels())
    }

    fn kind(&self) -> Result<PixelKind> {
        Ok(self.layout()?.kind())
    }

    fn has_nan(&self) -> Option<bool> {
        let cannot = self.layout().is_ok_and(|layout| !layout.may_hold_nan());
        self.has_nan.get().copied().or(cannot.then_some(false))
    }

    fn is_scan(&self) -> bool {
        !matches!(self.content, Content::Png(_) | Content::Common(..))
            && matches!(self.layout(), Ok(Layout::Real { bytes: 2.., .. }))
    }

    #[cfg(feature = "cli")]
    fn is_lossy(&self) -> bool {
        matches!(self.content, Content::Common(ImageFormat::Jpeg, _))
    }

    fn is_verified(&self) -> bool {
        self.is_verified.load(Ordering::Relaxed)
    }

    fn alpha_varies(&self) -> bool {
        self.alpha_varies.load(Ordering::Relaxed)
    }

    fn checksum(&self) -> u32 {
        let mut crc = flate2::Crc::new();
        self.stored_bytes().iter().for_each(|part| crc.update(part));
        crc.sum()
    }

    fn bytes(&self) -> usize {
        self.stored_bytes().iter().map(|part| part.len()).sum()
    }
}
