//! A made-up head without its skull, with a bright tumour, a swelling around it, and small bright
//! spots that are no tumour. It has the size of a BraTS scan, and is no picture of anyone.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::formats::image::layout::{Layout, Number};
use crate::formats::image::{self, Format};
use crate::model::placement::length;
use crate::model::{Field, Geometry, Mask, PixelSet, Placement, Shape};
use crate::system;
use crate::system::output::{self, Outputs};

/// The mean brightness at a place, in millimetres from the centre, and whether it is tumour.
fn tissue([x, y, z]: [f64; 3]) -> (f64, bool) {
    let from = |centre: [f64; 3], radii: [f64; 3]| {
        length([0, 1, 2].map(|axis| ([x, y, z][axis] - centre[axis]) / radii[axis]))
    };
    let folds = (x / 4.0).sin() * (y / 5.0).cos() + (z / 4.5 + y / 9.0).sin();
    let (head, lesion) = (
        from([0.0; 3], [68.0, 86.0, 60.0]),
        from([26.0, -22.0, 6.0], [30.0, 36.0, 29.0]) + 0.05 * folds,
    );
    let is_spot = [[-30.0, 40.0, 6.0], [-38.0, -30.0, 4.0], [20.0, 52.0, 8.0]]
        .iter()
        .any(|&spot| from(spot, [3.0; 3]) < 1.0);
    match (head, lesion) {
        (1.0.., _) => (0.0, false),
        (_, ..0.72) => (860.0, true),
        (_, ..1.0) => (660.0, true),
        _ if is_spot => (860.0, false),
        _ if from([9.0 * x.signum(), 12.0, 4.0], [6.0, 26.0, 12.0]) < 1.0 => (120.0, false),
        _ if head + 0.05 * folds > 0.82 => (440.0, false),
        _ => (370.0, false),
    }
}

pub fn write(size: u32, path: &Path, truth: Option<&Path>) -> Result<()> {
    ensure!(
        size >= 24,
        "{size} is too small; the phantom needs 24 voxels"
    );
    let (shape, step) = (
        Shape::new(size.into(), size.into(), u64::from(size) * 155 / 240)?,
        240.0 / f64::from(size),
    );
    let (mut scan, mut tumour, mut random) = (
        Field::zeros(shape)?,
        PixelSet::empty(shape),
        Rng::with_seed(1),
    );
    for (value, point) in scan.values.iter_mut().zip(0..) {
        let (x, row) = (point % size, point / size);
        let place = [(x, size), (row % size, size), (row / size, shape.depth)]
            .map(|(at, side)| (f64::from(at) - f64::from(side) / 2.0) * step);
        let (mean, is_tumour) = tissue(place);
        if mean > 0.0 {
            *value =
                (mean + 60.0 * (random.f64() + random.f64() + random.f64() - 1.5)).round() as f32;
        }
        if is_tumour {
            tumour.insert(row, x..x + 1);
        }
    }
    let geometry = Geometry::new([step; 3], Some(Placement::along_axes([step; 3])), true);
    let grid = &image::from_array(
        shape,
        Some(geometry),
        Layout::real(Number::Float, 4, false),
        Vec::new(),
    );
    let format_of = |path: &Path| {
        let extension = if system::is_stream(path) {
            "nii".to_owned()
        } else {
            system::extension(path)
        };
        Format::for_saving(&extension, shape).with_context(|| path.display().to_string())
    };
    let (format, truth_format) = (format_of(path)?, format_of(truth.unwrap_or(path))?);
    let mut outputs = Outputs::sparing([] as [&Path; 0]);
    let (target, truth) = (outputs.claim(path)?, outputs.claim_optional(truth)?);
    output::commit([
        target.write(|out| image::write_fields(out, format, &[&scan], grid))?,
        output::write_optional(truth.as_ref(), |out| {
            image::write_mask(out, truth_format, &Mask::Pixels(Arc::new(tumour)), grid)
        })?,
    ])
}
