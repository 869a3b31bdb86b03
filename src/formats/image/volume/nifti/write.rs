//! Makes the NIfTI-1 header of a result.

use std::ops::Range;

use anyhow::{Result, anyhow};

use super::{
    CODES, DATATYPE, DIM, FIRST_SIZE, MAGIC, MATRIX, NiftiHeader, PIXDIM, SCALING, Slot, UNITS,
    VOX_OFFSET,
};
use crate::formats::image::write::Voxels;
use crate::model::{Geometry, Placement, Shape};

const INTENT: Slot = ([68, 504], [2, 4]);
const BITPIX: Slot = ([72, 14], [2, 2]);
const CAL_MAX: Slot = ([124, 192], [4, 8]);
/// In NIfTI-1: the sizes, the spacing, the units, and both affines with their codes.
const GEOMETRY: [Range<usize>; 4] = [40..56, 76..108, 123..124, 252..328];
const VECTOR_INTENT: i64 = 1007;

impl NiftiHeader {
    /// A NIfTI-1 header with the geometry of `source`, field for field, or else with `geometry`.
    pub fn for_writing(
        voxels: Voxels,
        shape: Shape,
        geometry: &Geometry,
        source: Option<&Self>,
    ) -> Result<Self> {
        let mut header = Self {
            bytes: vec![0; FIRST_SIZE + 4],
            version: 0,
            big_endian: source.is_some_and(|source| source.big_endian),
        };
        match source {
            Some(source) => GEOMETRY.into_iter().for_each(|field| {
                header.bytes[field.clone()].copy_from_slice(&source.bytes[field])
            }),
            None => header.set_geometry(shape, geometry)?,
        }
        let (axes, components) = (header.integer(DIM, 0), voxels.components() as i64);
        if components > 1 {
            (axes as usize + 1..=7).for_each(|axis| header.set_integer(DIM, axis, 1));
            [
                (DIM, 0, 5),
                (DIM, 5, components),
                (INTENT, 0, VECTOR_INTENT),
            ]
            .into_iter()
            .for_each(|(slot, index, number)| header.set_integer(slot, index, number));
        } else if axes >= 5 && header.integer(DIM, 5) > 1 {
            header.set_integer(DIM, 0, 2 + i64::from(geometry.has_depth));
            header.set_integer(DIM, 5, 1);
        }
        let is_mask = matches!(voxels, Voxels::Mask(_));
        header.set_integer(([0; 2], [4; 2]), 0, FIRST_SIZE as i64);
        header.set_integer(DATATYPE, 0, if is_mask { 2 } else { 16 });
        header.set_integer(BITPIX, 0, if is_mask { 8 } else { 32 });
        header.set_real(VOX_OFFSET, 0, header.bytes.len() as f64);
        header.set_real(SCALING, 0, 1.0);
        header.set_real(CAL_MAX, 0, is_mask.into());
        header.bytes[MAGIC[0]..][..4].copy_from_slice(b"n+1\0");
        Ok(header)
    }

    fn set_geometry(&mut self, shape: Shape, geometry: &Geometry) -> Result<()> {
        let axes = if geometry.placement.is_some() && !geometry.has_depth {
            2
        } else {
            3
        };
        for (axis, length) in [axes, shape.width, shape.height, shape.depth, 1, 1, 1, 1]
            .into_iter()
            .enumerate()
        {
            let length = i16::try_from(length).map_err(|_| {
                anyhow!("NIfTI-1 cannot hold a side of {length} pixels; save .nrrd")
            })?;
            self.set_integer(DIM, axis, length.into());
            self.set_real(
                PIXDIM,
                axis,
                geometry
                    .spacing
                    .get(axis.wrapping_sub(1))
                    .copied()
                    .unwrap_or(1.0),
            );
        }
        if let Some(Placement {
            steps: [x, y, z],
            origin,
        }) = geometry.placement
        {
            const MILLIMETRES: i64 = 2;
            self.set_integer(UNITS, 0, MILLIMETRES);
            self.set_integer(CODES, 1, 1);
            (0..12).for_each(|index| {
                self.set_real(MATRIX, index, [x, y, z, origin][index % 4][index / 4])
            });
        }
        Ok(())
    }

    fn set_integer(&mut self, slot: Slot, index: usize, number: i64) {
        let place = self.place(slot, index);
        self.bytes[place.clone()].copy_from_slice(&number.to_le_bytes()[..place.len()]);
        if self.big_endian {
            self.bytes[place].reverse();
        }
    }

    fn set_real(&mut self, slot: Slot, index: usize, number: f64) {
        self.set_integer(slot, index, (number as f32).to_bits().into());
    }
}
