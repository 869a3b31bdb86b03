//! Scans that another library holds in memory, with the header that it has for them.

use anyhow::Result;

use super::axes::Axes;
use super::data::Storage;
use super::header_text::three;
use super::{Description, NiftiHeader, Volume, VolumeFormat, note};
use crate::formats::image::layout::{Layout, Number};
use crate::model::placement::length;
use crate::model::{Geometry, Placement};

/// What ITK says of an image.
pub struct ItkHeader {
    /// From x on. An axis past the third is time.
    pub size: Vec<u64>,
    /// The samples of each point.
    pub components: u64,
    /// `u`, `i` or `f`, and the bytes of a sample, which are in this machine's order.
    pub sample: (char, usize),
    /// One step along each axis in space, in ITK's coordinates.
    pub steps: Vec<Vec<f64>>,
    /// The first point, likewise.
    pub origin: Vec<f64>,
    /// Our own note on lengths, which ITK hands on.
    pub note: String,
}

impl Volume {
    pub fn of_nifti(mut header: &[u8], voxels: Vec<u8>) -> Result<Self> {
        let description = NiftiHeader::read(&mut header)?.describe()?;
        let format = VolumeFormat::Nifti { zipped: false };
        Ok(Self::new(format, description, vec![voxels.into()]))
    }

    pub fn of_itk(header: &ItkHeader, voxels: Vec<u8>) -> Result<Self> {
        let mut placement = Placement::along_axes([1.0; 3]);
        for (step, given) in placement.steps.iter_mut().zip(&header.steps) {
            *step = three(given, 0.0);
        }
        placement.origin = three(&header.origin, 0.0);
        let (spacing, has_depth) = (placement.steps.map(length), header.size.len() > 2);
        let geometry = Geometry::new(spacing, Some(placement.flipped()), has_depth);
        let number = match header.sample.0 {
            'u' => Number::Unsigned,
            'i' => Number::Signed,
            _ => Number::Float,
        };
        let description = Description {
            axes: Axes::interleaved(header.components, &header.size)?,
            layout: Layout::real(number, header.sample.1, cfg!(target_endian = "big")),
            geometry: note::apply(&header.note, geometry),
            storage: Storage::BARE,
            files: Vec::new(),
            nifti: None,
            warnings: Vec::new(),
        };
        Ok(Self::new(
            VolumeFormat::MetaImage,
            description,
            vec![voxels.into()],
        ))
    }
}
