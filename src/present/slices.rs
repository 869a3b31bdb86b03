//! A volume's set as one picture: three slices through its middle, side by side.

use anyhow::Result;

use super::panes::{Course, Layout, Pane};
use crate::model::{PixelSet, Shape};

/// The pixels between two slices.
const GAP: usize = 4;
/// A voxel is drawn at most so many times as long as it is wide.
const MOST_STRETCH: f64 = 32.0;

/// For each pixel of the picture, the voxel that it shows.
pub struct Slices {
    pub shape: Shape,
    /// For each slice, what each of its columns and each of its rows adds to a voxel's number.
    offsets: Vec<[Vec<u32>; 2]>,
}

impl Slices {
    pub fn through(set: &PixelSet, layout: &Layout) -> Result<Self> {
        let strides = [1, layout.size[0], layout.size[0] * layout.size[1]];
        let finest = layout.proportions.into_iter().fold(f64::INFINITY, f64::min);
        let along = |Course {
                         axis, is_reversed, ..
                     }: Course,
                     start: u32| {
            let side = layout.size[axis];
            let stretch = (layout.proportions[axis] / finest).min(MOST_STRETCH);
            let pixels = (f64::from(side) * stretch).round() as u64;
            let offset = |pixel: u64| {
                let index = ((2 * pixel + 1) * u64::from(side) / (2 * pixels)) as u32;
                start + strides[axis] * if is_reversed { side - 1 - index } else { index }
            };
            Vec::from_iter((0..pixels).map(offset))
        };
        let middle = middle_of(set);
        let of_pane = |pane: &Pane| {
            [
                along(pane.across, middle[pane.normal] * strides[pane.normal]),
                along(pane.down, 0),
            ]
        };
        let offsets: Vec<[Vec<u32>; 2]> = layout.panes.iter().map(of_pane).collect();
        let width = offsets
            .iter()
            .map(|[columns, _]| columns.len() + GAP)
            .sum::<usize>()
            - GAP;
        let height = offsets
            .iter()
            .map(|[_, rows]| rows.len())
            .max()
            .unwrap_or(0);
        Ok(Self {
            shape: Shape::new(width as u64, height as u64, 1)?,
            offsets,
        })
    }

    /// `None` lies between the slices, or below a short one.
    pub fn row(&self, row: u32) -> impl Iterator<Item = Option<u32>> {
        let of_slice = move |[columns, rows]: &[Vec<u32>; 2]| {
            let voxels = columns
                .iter()
                .map(|column| Some(column + rows.get(row as usize)?));
            Vec::from_iter(voxels.chain([None; GAP]))
        };
        self.offsets
            .iter()
            .flat_map(of_slice)
            .take(self.shape.width as usize)
    }
}

/// The voxel of the set that is nearest to its centroid, so that each slice meets the set.
pub fn middle_of(set: &PixelSet) -> [u32; 3] {
    let shape = set.shape;
    let spans = || {
        (0..shape.rows()).flat_map(|row| {
            set.spans(row)
                .map(move |span| (span, row % shape.height, row / shape.height))
        })
    };
    let mut sums = [0.0; 3];
    for (span, y, z) in spans() {
        let centre = [
            f64::from(span.start + span.end - 1) / 2.0,
            y.into(),
            z.into(),
        ];
        for (sum, part) in sums.iter_mut().zip(centre) {
            *sum += part * span.len() as f64;
        }
    }
    let count = set.count() as f64;
    let centroid = sums.map(|sum| sum / count);
    let distance = |voxel: &[u32; 3]| {
        (0..3)
            .map(|axis| (f64::from(voxel[axis]) - centroid[axis]).powi(2))
            .sum::<f64>()
    };
    let candidates = spans().map(|(span, y, z)| {
        [
            (centroid[0].round() as u32).clamp(span.start, span.end - 1),
            y,
            z,
        ]
    });
    let nearest = candidates.min_by(|one, other| distance(one).total_cmp(&distance(other)));
    nearest.unwrap_or(shape.sides().map(|side| side / 2))
}
