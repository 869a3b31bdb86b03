//! Opens an image: its format, its size and its geometry.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytes::Bytes;
use image::ImageFormat;

use super::animation::{Animation, shape_of_animated_webp};
use super::content::{Content, Encoded};
use super::format::{FORMATS, Format, NO_DICOM, converter_for, is_dicom};
use super::layout::Layout;
use super::tiff::{Tiff, is_ome};
use super::volume::{ItkHeader, Volume, VolumeFormat, header_beside};
use super::{common, folder, png};
use crate::diagnostic::Placing;
use crate::model::{Geometry, Image, Part, Shape};
use crate::system::input::Input;

/// What is known of an image before its pixels are decoded.
pub(super) struct Opened {
    pub shape: Shape,
    pub geometry: Geometry,
    pub content: Content,
}

pub fn read(input: Input) -> Result<Image> {
    let name = input.name.clone();
    let opened = match input.path.as_deref().and_then(header_beside) {
        Some(header) => Input::open(&header, &input.monitor)?.named(open)?,
        None if input.is_folder() => input.named(folder::open)?,
        None => input.named(open)?,
    };
    Ok(opened.into_image(&name))
}

pub(super) fn open(input: Input) -> Result<Opened> {
    let (name, monitor) = (input.name.clone(), input.monitor.clone());
    let path = input.path.clone();
    ensure!(!input.head().is_empty(), "the file is empty");
    let format = Format::of_content(input.head()).or(is_ome(input.head()).then_some(Format::Tiff));
    if let (None, Some(advice)) = (format, converter_for(input.head())) {
        bail!(advice);
    }
    let animation = |bytes: &Bytes, format, shape| {
        let animation = Animation::open(bytes, format, shape, &name, &monitor)?;
        Some(Content::Animation(animation.into()))
    };
    match format.with_context(|| format!("this is no image ({FORMATS})"))? {
        Format::Png => {
            let bytes = Bytes::from(input.into_bytes()?);
            let (shape, geometry) = (png::shape(&bytes)?, png::geometry(&bytes));
            let content = animation(&bytes, ImageFormat::Png, shape).unwrap_or(Content::Png(bytes));
            Ok(Opened {
                shape,
                geometry,
                content,
            })
        }
        Format::Tiff => {
            let bytes = Bytes::from(input.into_bytes()?);
            // A DICOM file may start as a TIFF does, and a few are both.
            let blame = |error| {
                if is_dicom(&bytes) {
                    anyhow!(NO_DICOM)
                } else {
                    error
                }
            };
            let tiff =
                Tiff::open(bytes.clone(), path.as_deref(), &name, &monitor).map_err(blame)?;
            Ok(Opened {
                shape: tiff.shape,
                geometry: tiff.geometry,
                content: Content::Tiff(tiff.into()),
            })
        }
        Format::Common(format) => {
            let bytes = Bytes::from(input.into_bytes()?);
            let shape = common::shape(&bytes, format, &name, &monitor)
                .or_else(|error| shape_of_animated_webp(&bytes).ok_or(error))?;
            let geometry = common::geometry(&bytes);
            let content =
                animation(&bytes, format, shape).unwrap_or(Content::Common(format, bytes));
            Ok(Opened {
                shape,
                geometry,
                content,
            })
        }
        Format::Volume(format) => Opened::of_volume(Volume::read(input, format)?),
    }
}

/// Without a geometry, it takes that of the images beside it.
pub fn from_array(
    shape: Shape,
    geometry: Option<Geometry>,
    layout: Layout,
    bytes: Vec<u8>,
) -> Image {
    let content = Arc::new(Content::Array(shape, layout, bytes));
    Image::new(
        "the array",
        shape,
        geometry,
        Arc::new(Encoded::new(content, Part::WHOLE)),
    )
}

pub fn from_nifti(name: &str, header: &[u8], voxels: Vec<u8>) -> Result<Image> {
    let opened = Volume::of_nifti(header, voxels).and_then(Opened::of_volume);
    Ok(opened.in_file(name)?.into_image(name))
}

pub fn from_itk(name: &str, header: &ItkHeader, voxels: Vec<u8>) -> Result<Image> {
    let opened = Volume::of_itk(header, voxels).and_then(Opened::of_volume);
    Ok(opened.in_file(name)?.into_image(name))
}

impl Opened {
    fn of_volume(volume: Volume) -> Result<Self> {
        let geometry = volume.description.geometry;
        let content = Content::Volume(Box::new(volume));
        // This finds a file that is cut short.
        let shape = content.rows(content.first_readable(Part::WHOLE))?.shape;
        Ok(Self {
            shape,
            geometry,
            content,
        })
    }

    fn into_image(self, name: &str) -> Image {
        let content = Arc::new(self.content);
        let pixels = Arc::new(Encoded::new(content.clone(), Part::WHOLE));
        let mut image = Image::new(name, self.shape, Some(self.geometry), pixels);
        if let Content::Volume(volume) = &*content {
            let header = volume.description.nifti.as_ref();
            image.nifti_header = header.map(|header| header.bytes().into());
            image.is_x_first = matches!(volume.format, VolumeFormat::Nifti { .. });
        }
        image
    }
}
