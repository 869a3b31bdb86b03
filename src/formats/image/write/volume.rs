//! Writes a mask, a number image or a colour image with the geometry of its source.

use std::io::{BufWriter, Write};
use std::ops::Range;

use anyhow::Result;
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use super::headers;
use crate::formats::image::volume::{NiftiHeader, VolumeFormat};
use crate::model::{Image, Mask, Placement, Shape};

#[derive(Clone, Copy)]
pub enum Voxels<'a> {
    /// A byte each, 0 or 1.
    Mask(&'a Mask),
    /// One channel, or three or four.
    Floats(&'a [&'a [f32]]),
}

impl Voxels<'_> {
    pub fn components(self) -> usize {
        if let Self::Floats(channels) = self {
            channels.len()
        } else {
            1
        }
    }

    /// Writes some of the components, side by side.
    fn write(
        self,
        out: &mut impl Write,
        shape: Shape,
        components: Range<usize>,
        big_endian: bool,
    ) -> Result<()> {
        let (mut bytes, width) = (Vec::new(), shape.width as usize);
        for row in 0..shape.rows() {
            match self {
                Self::Mask(mask) => mask.row_bytes(row, 1, &mut bytes),
                Self::Floats(channels) => {
                    bytes.resize(4 * width * components.len(), 0);
                    for (place, channel) in channels[components.clone()].iter().enumerate() {
                        let slots = bytes
                            .chunks_exact_mut(4)
                            .skip(place)
                            .step_by(components.len());
                        for (slot, value) in slots.zip(&channel[row as usize * width..]) {
                            slot.copy_from_slice(&if big_endian {
                                value.to_be_bytes()
                            } else {
                                value.to_le_bytes()
                            });
                        }
                    }
                }
            }
            out.write_all(&bytes)?;
        }
        Ok(())
    }
}

fn buffered(
    out: &mut dyn Write,
    content: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    content(&mut out)?;
    Ok(out.flush()?)
}

fn gzipped(
    out: &mut impl Write,
    content: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let mut zipper = GzEncoder::new(out, Compression::fast());
    buffered(&mut zipper, content)?;
    Ok(zipper.try_finish()?)
}

pub fn write(
    out: &mut impl Write,
    format: VolumeFormat,
    voxels: Voxels,
    source: &Image,
) -> Result<()> {
    let (shape, geometry) = (source.shape, &source.geometry());
    let placement = geometry
        .placement
        .map_or(Placement::along_axes(geometry.shown), Placement::flipped);
    let is_flat = !geometry.has_depth
        && !shape.is_volume()
        && placement.steps[..2].iter().all(|step| step[2] == 0.0);
    let sides = &[shape.width, shape.height, shape.depth][..3 - usize::from(is_flat)];
    let interleaved = |out: &mut BufWriter<&mut dyn Write>| {
        voxels.write(out, shape, 0..voxels.components(), false)
    };
    match format {
        VolumeFormat::Nifti { zipped } => {
            let original = source
                .nifti_header
                .as_deref()
                .map(|mut bytes| NiftiHeader::read(&mut bytes))
                .transpose()?;
            let header = NiftiHeader::for_writing(voxels, shape, geometry, original.as_ref())?;
            let content = |out: &mut BufWriter<&mut dyn Write>| {
                out.write_all(header.bytes())?;
                (0..voxels.components()).try_for_each(|plane| {
                    voxels.write(out, shape, plane..plane + 1, header.big_endian)
                })
            };
            if zipped {
                gzipped(out, content)
            } else {
                buffered(out, content)
            }
        }
        VolumeFormat::Nrrd => {
            headers::write_nrrd(out, voxels, sides, placement, geometry)?;
            gzipped(out, interleaved)
        }
        VolumeFormat::MetaImage => {
            let mut zipper = ZlibEncoder::new(Vec::new(), Compression::fast());
            buffered(&mut zipper, interleaved)?;
            let data = zipper.finish()?;
            headers::write_metaimage(out, voxels, sides, placement, geometry, data.len())?;
            Ok(out.write_all(&data)?)
        }
    }
}
