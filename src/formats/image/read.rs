//! Opens an image: its format, its size and its geometry.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::content::{Content, Encoded};
use super::format::{FORMATS, Format, NO_DICOM, is_dicom};
use super::layout::Layout;
use super::volume::{Volume, VolumeFormat, header_beside};
use super::{common, folder, png, tiff};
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
    Ok(image_of(name, opened))
}

pub(super) fn open(input: Input) -> Result<Opened> {
    let (name, monitor) = (input.name.clone(), input.monitor.clone());
    ensure!(!input.head().is_empty(), "the file is empty");
    let format = Format::of_content(input.head());
    ensure!(format.is_some() || !is_dicom(input.head()), NO_DICOM);
    match format.with_context(|| format!("this is no image ({FORMATS})"))? {
        Format::Png => {
            let bytes = input.into_bytes()?;
            Ok(Opened {
                shape: png::shape(&bytes, &name, &monitor)?,
                geometry: png::geometry(&bytes),
                content: Content::Png(bytes),
            })
        }
        Format::Tiff => {
            let bytes = input.into_bytes()?;
            // A DICOM file may start as a TIFF does, and a few are both.
            let blame = |error| {
                if is_dicom(&bytes) {
                    anyhow!(NO_DICOM)
                } else {
                    error
                }
            };
            let (shape, geometry) = tiff::survey(&bytes, &name, &monitor).map_err(blame)?;
            Ok(Opened {
                shape,
                geometry,
                content: Content::Tiff(bytes),
            })
        }
        Format::Common(format) => {
            let bytes = input.into_bytes()?;
            Ok(Opened {
                shape: common::shape(&bytes, format, &name, &monitor)?,
                geometry: common::geometry(&bytes),
                content: Content::Common(format, bytes),
            })
        }
        Format::Volume(format) => {
            let volume = Volume::read(input, format)?;
            let geometry = volume.description.geometry;
            let content = Content::Volume(Box::new(volume));
            // This finds a file that is cut short.
            let shape = content.rows(content.first_readable(Part::WHOLE))?.shape;
            Ok(Opened {
                shape,
                geometry,
                content,
            })
        }
    }
}

pub fn from_array(
    name: &str,
    shape: Shape,
    geometry: Geometry,
    layout: Layout,
    bytes: Vec<u8>,
) -> Image {
    let content = Content::Array(shape, layout, bytes);
    image_of(
        name.to_owned(),
        Opened {
            shape,
            geometry,
            content,
        },
    )
}

fn image_of(
    name: String,
    Opened {
        shape,
        geometry,
        content,
    }: Opened,
) -> Image {
    let volume = match &content {
        Content::Volume(volume) => Some(volume),
        _ => None,
    };
    let header = volume.and_then(|volume| volume.description.nifti.as_ref());
    Image {
        name,
        shape,
        geometry,
        nifti_header: header.map(|header| header.bytes().into()),
        is_set: false,
        is_x_first: volume
            .is_some_and(|volume| matches!(volume.format, VolumeFormat::Nifti { .. })),
        pixels: Arc::new(Encoded::new(Arc::new(content), Part::WHOLE)),
    }
}
