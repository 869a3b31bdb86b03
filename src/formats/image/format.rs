//! Tells the format of an image from its content or from an extension.

use anyhow::{Context, Result, ensure};
use image::ImageFormat;

use super::volume::VolumeFormat;
use crate::model::Shape;

pub const FORMATS: &str = "PNG, BMP, TIFF, GIF, WebP, PNM, JPEG, NIfTI, NRRD or MetaImage";

pub(super) const NO_DICOM: &str = "DICOM is not read; convert the series to NIfTI with dcm2niix";

pub(super) const TO_OME_TIFF: &str =
    "convert it with Bio-Formats' `bfconvert FILE out.ome.tif`, or save it as TIFF in Fiji";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Tiff,
    Volume(VolumeFormat),
    /// One that the `image` crate handles whole.
    Common(ImageFormat),
}

impl Format {
    pub(super) fn of_content(head: &[u8]) -> Option<Self> {
        if let Some(format) = VolumeFormat::of_content(head) {
            return Some(Self::Volume(format));
        }
        let is_big_tiff = head.starts_with(b"II+\0") || head.starts_with(b"MM\0+");
        if is_big_tiff {
            Some(Self::Tiff)
        } else {
            Self::supported(image::guess_format(head).ok()?)
        }
    }

    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "nii" => Some(Self::Volume(VolumeFormat::Nifti { zipped: false })),
            "nii.gz" => Some(Self::Volume(VolumeFormat::Nifti { zipped: true })),
            "nrrd" => Some(Self::Volume(VolumeFormat::Nrrd)),
            "mha" => Some(Self::Volume(VolumeFormat::MetaImage)),
            "pbm" | "pgm" | "pam" => None,
            _ => Self::supported(ImageFormat::from_extension(extension)?),
        }
    }

    fn supported(format: ImageFormat) -> Option<Self> {
        use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, Tiff, WebP};
        match format {
            Png => Some(Self::Png),
            Tiff => Some(Self::Tiff),
            Bmp | Gif | Jpeg | Pnm | WebP => Some(Self::Common(format)),
            _ => None,
        }
    }

    pub fn has_slices(self) -> bool {
        matches!(self, Self::Tiff | Self::Volume(_))
    }

    /// The same as [`of_extension`](Self::of_extension), with an error that lists the formats.
    pub fn named_by(extension: &str) -> Result<Self> {
        Self::of_extension(extension).context(
            "the extension names no picture format: use .png, .bmp, .tif, .gif, .webp, .ppm, \
             .jpg, .nii, .nii.gz, .nrrd or .mha",
        )
    }

    /// The format in which a picture of this shape is saved under this extension.
    pub fn for_saving(extension: &str, shape: Shape) -> Result<Self> {
        let format = Self::named_by(extension)?;
        ensure!(
            format.has_slices() || !shape.is_volume(),
            "a volume is saved as .nii, .nii.gz, .nrrd, .mha or .tif"
        );
        Ok(format)
    }
}

pub fn is_image(head: &[u8]) -> bool {
    converter_for(head).is_some() || super::tiff::is_ome(head) || Format::of_content(head).is_some()
}

/// For an image in a well-known format that is not read: what turns it into one that is.
pub(super) fn converter_for(head: &[u8]) -> Option<String> {
    let microscope = match head {
        _ if is_dicom(head) => return Some(NO_DICOM.to_owned()),
        _ if is_video(head) => {
            return Some(
                "a video is not read; convert it with `ffmpeg -i FILE -f apng film.png`".to_owned(),
            );
        }
        _ if head.starts_with(b"ZISRAWFILE") => "Zeiss CZI",
        [0xDA, 0xCE, 0xBE, 0x0A, ..] => "Nikon ND2",
        [0x70, 0, 0, 0, _, _, _, _, 0x2A, ..] => "Leica LIF",
        _ => return None,
    };
    Some(format!("{microscope} is not read; {TO_OME_TIFF}"))
}

/// MP4 or QuickTime, AVI, Matroska or WebM, MPEG, or WMV. Still pictures share the box of MP4.
fn is_video(head: &[u8]) -> bool {
    const STILL: [&[u8]; 4] = [b"avi", b"hei", b"mif", b"crx"];
    let has_at = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    (has_at(4, b"ftyp") && !STILL.iter().any(|brand| has_at(8, brand)))
        || (head.starts_with(&[0])
            && [b"moov", b"mdat", b"wide"]
                .iter()
                .any(|name| has_at(4, *name)))
        || (has_at(0, b"RIFF") && has_at(8, b"AVI "))
        || [b"\x1A\x45\xDF\xA3", b"\0\0\x01\xBA", b"\x30\x26\xB2\x75"]
            .iter()
            .any(|mark| has_at(0, *mark))
}

/// With its preamble, or in the old way without.
pub(super) fn is_dicom(head: &[u8]) -> bool {
    head.get(128..132) == Some(b"DICM")
        || matches!(
            head,
            [2 | 8, 0, 0..=0x16, 0, b'A'..=b'Z', b'A'..=b'Z', _, 0, ..]
                | [8, 0, 0..=0x16, 0, _, 0, 0, 0, ..]
        )
}
