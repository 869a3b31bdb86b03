//! Makes the NIfTI-1 header of a result.

use anyhow::{Result, anyhow};

use super::{
    CODES, DATATYPE, DESCRIPTION, DIM, FIRST_SIZE, MAGIC, MATRIX, NiftiHeader, PIXDIM, QUATERNION,
    SCALING, Slot, UNITS, VOX_OFFSET,
};
use crate::formats::image::volume::note;
use crate::formats::image::write::Voxels;
use crate::model::placement::{cross, dot, normalised};
use crate::model::{Geometry, Placement, Shape};

const INTENT: Slot = ([68, 504], [2, 4]);
const BITPIX: Slot = ([72, 14], [2, 2]);
const CAL_MAX: Slot = ([124, 192], [4, 8]);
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
            Some(source) => header.copy_geometry(source, shape, geometry)?,
            None => header.set_geometry(shape, geometry)?,
        }
        if voxels.components() > 1 {
            (4..8).for_each(|axis| header.set_integer(DIM, axis, 1));
            header.set_integer(DIM, 0, 5);
            header.set_integer(DIM, 5, voxels.components() as i64);
            header.set_integer(INTENT, 0, VECTOR_INTENT);
        }
        if let Some(note) = note::for_result(geometry) {
            let note = format!("{} {note}", note::KEY);
            header.bytes[DESCRIPTION[0]..][..note.len()].copy_from_slice(note.as_bytes());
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

    /// Field for field, but for the lengths of its times and channels.
    fn copy_geometry(&mut self, source: &Self, shape: Shape, geometry: &Geometry) -> Result<()> {
        let own_axes = source.integer(DIM, 0);
        let has_more = (4..=own_axes as usize).any(|axis| source.integer(DIM, axis) > 1);
        self.set_sides(
            if has_more {
                2 + i64::from(geometry.has_depth)
            } else {
                own_axes
            },
            shape,
        )?;
        if !has_more {
            (4..8).for_each(|axis| self.set_integer(DIM, axis, source.integer(DIM, axis)));
        }
        for (slot, count) in [(PIXDIM, 8), (QUATERNION, 6), (MATRIX, 12)] {
            (0..count).for_each(|index| self.set_real(slot, index, source.real(slot, index)));
        }
        for (slot, index) in [(UNITS, 0), (CODES, 0), (CODES, 1)] {
            self.set_integer(slot, index, source.integer(slot, index));
        }
        Ok(())
    }

    fn set_sides(&mut self, axes: i64, shape: Shape) -> Result<()> {
        self.set_integer(DIM, 0, axes);
        for (length, axis) in shape.sides().into_iter().chain([1; 4]).zip(1..) {
            let length = i16::try_from(length).map_err(|_| {
                anyhow!("NIfTI-1 cannot hold a side of {length} pixels; save .nrrd")
            })?;
            self.set_integer(DIM, axis, length.into());
        }
        Ok(())
    }

    fn set_geometry(&mut self, shape: Shape, geometry: &Geometry) -> Result<()> {
        const MILLIMETRES: i64 = 2;
        const SCANNER: i64 = 1;
        let is_flat = geometry.placement.is_some() && !geometry.has_depth;
        self.set_sides(if is_flat { 2 } else { 3 }, shape)?;
        for (axis, step) in [1.0]
            .into_iter()
            .chain(geometry.shown)
            .chain([1.0; 4])
            .enumerate()
        {
            self.set_real(PIXDIM, axis, step);
        }
        let Some(placement) = geometry.placement else {
            return Ok(());
        };
        // ITK would scale by any other unit here, though it did not for the input.
        if geometry
            .units
            .is_none_or(|units| units.iter().all(|unit| unit.millimetres == 1.0))
        {
            self.set_integer(UNITS, 0, MILLIMETRES);
        }
        self.set_integer(CODES, 1, SCANNER);
        let Placement {
            steps: [x, y, z],
            origin,
        } = placement;
        (0..12).for_each(|index| {
            self.set_real(MATRIX, index, [x, y, z, origin][index % 4][index / 4])
        });
        // ITK refuses a sheared matrix, unless there is a rotation to fall back on.
        if !placement.has_right_angles() {
            self.set_integer(CODES, 0, SCANNER);
            self.set_quaternion(placement);
        }
        Ok(())
    }

    /// The rotation that keeps the first axis, and the plane of the first two.
    fn set_quaternion(&mut self, placement: Placement) {
        let x = placement.direction(0);
        let z = normalised(cross(x, placement.steps[1]));
        let y = cross(z, x);
        self.set_real(PIXDIM, 0, dot(z, placement.steps[2]).signum());
        // Each row is the quaternion times four times one of its parts. The longest is the most
        // exact.
        let rows = [
            [
                1.0 + x[0] + y[1] + z[2],
                y[2] - z[1],
                z[0] - x[2],
                x[1] - y[0],
            ],
            [
                y[2] - z[1],
                1.0 + x[0] - y[1] - z[2],
                y[0] + x[1],
                z[0] + x[2],
            ],
            [
                z[0] - x[2],
                y[0] + x[1],
                1.0 - x[0] + y[1] - z[2],
                z[1] + y[2],
            ],
            [
                x[1] - y[0],
                z[0] + x[2],
                z[1] + y[2],
                1.0 - x[0] - y[1] + z[2],
            ],
        ];
        let best = (0..4)
            .max_by(|&one, &other| rows[one][one].total_cmp(&rows[other][other]))
            .unwrap_or(0);
        let scale = (2.0 * rows[best][best].sqrt()).copysign(rows[best][0]);
        let parts = rows[best][1..]
            .iter()
            .map(|part| part / scale)
            .chain(placement.origin);
        parts
            .enumerate()
            .for_each(|(index, part)| self.set_real(QUATERNION, index, part));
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
