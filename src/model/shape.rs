//! The size of an image or volume, and which of its points are neighbours.

use std::fmt;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::limits;

/// Which pixels are neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Adjacency {
    /// Those that share a corner, an edge or a face: 8 in 2D, 26 in 3D
    #[default]
    Full,
    /// Those that share a face: 4 in 2D, 6 in 3D
    Face,
}

impl Adjacency {
    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Face => "face",
        }
    }
}

/// Point `(z * height + y) * width + x` is pixel (x, y, z), and `z * height + y` is its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    pub height: u32,
    pub depth: u32,
}

impl Shape {
    pub fn new(width: u64, height: u64, depth: u64) -> Result<Self> {
        let sides = [width, height, depth];
        ensure!(
            !sides.contains(&0),
            "the image has no pixels: its size is {width}x{height}x{depth}"
        );
        let points = width.saturating_mul(height).saturating_mul(depth);
        ensure!(
            points <= limits::POINTS && sides.iter().all(|&side| side <= limits::SIDE),
            "a size of {width}x{height}x{depth} is past the limit of {} points, and of {} along \
             a side",
            limits::POINTS,
            limits::SIDE
        );
        Ok(Self {
            width: width as u32,
            height: height as u32,
            depth: depth as u32,
        })
    }

    pub fn sides(self) -> [u32; 3] {
        [self.width, self.height, self.depth]
    }

    pub fn rows(self) -> u32 {
        self.height * self.depth
    }

    pub fn points(self) -> u32 {
        self.width * self.rows()
    }

    pub fn is_volume(self) -> bool {
        self.depth > 1
    }

    pub fn axes(self) -> usize {
        if self.is_volume() { 3 } else { 2 }
    }

    /// The length of each axis, from x on.
    pub fn size(self) -> Vec<usize> {
        let sides = self.sides().map(|side| side as usize);
        sides[..self.axes()].to_vec()
    }

    pub fn noun(self) -> &'static str {
        if self.is_volume() { "voxel" } else { "pixel" }
    }

    /// `x,y` or `x,y,z`.
    pub fn point_name(self, point: u32) -> String {
        let (x, row) = (point % self.width, point / self.width);
        if self.is_volume() {
            format!("{x},{},{}", row % self.height, row / self.height)
        } else {
            format!("{x},{row}")
        }
    }

    /// The inverse of [`Self::point_name`]; brackets and spaces are allowed.
    pub fn point_named(self, name: &str) -> Option<u32> {
        let (x, y, z) = match Self::coordinates(name)?[..] {
            [x, y] if !self.is_volume() => (x, y, 0),
            [x, y, z] => (x, y, z),
            _ => return None,
        };
        (x < self.width && y < self.height && z < self.depth)
            .then(|| (z * self.height + y) * self.width + x)
    }

    pub fn coordinates(name: &str) -> Option<Vec<u32>> {
        let bare = name.trim().trim_start_matches('(').trim_end_matches(')');
        bare.split(',')
            .map(|part| part.trim().parse().ok())
            .collect()
    }

    /// Whether the whole row lies on the edge. A 2D image has no front or back edge.
    pub fn is_border_row(self, row: u32) -> bool {
        let (y, z) = (row % self.height, row / self.height);
        y == 0 || y + 1 == self.height || (self.is_volume() && (z == 0 || z + 1 == self.depth))
    }

    /// The rows that hold neighbours of `row`, itself included, in rising order. Each comes with
    /// its reach: 1 if a pixel's neighbours there include x - 1 and x + 1, else 0.
    pub fn rows_around(self, row: u32, adjacency: Adjacency) -> impl Iterator<Item = (u32, u32)> {
        let (y, z) = (row % self.height, row / self.height);
        let around = |at: u32, size: u32| at.saturating_sub(1)..(at + 2).min(size);
        around(z, self.depth).flat_map(move |other_z| {
            around(y, self.height).filter_map(move |other_y| {
                let reach = match (adjacency, other_y == y, other_z == z) {
                    (Adjacency::Full, ..) | (_, true, true) => 1,
                    (_, false, false) => return None,
                    _ => 0,
                };
                Some((other_z * self.height + other_y, reach))
            })
        })
    }

    /// The neighbours of a point, in rising order.
    pub fn neighbours(self, point: u32, adjacency: Adjacency) -> impl Iterator<Item = u32> {
        let x = point % self.width;
        self.rows_around(point / self.width, adjacency)
            .flat_map(move |(row, reach)| {
                (x.saturating_sub(reach)..(x + reach + 1).min(self.width))
                    .map(move |x| row * self.width + x)
            })
            .filter(move |&other| other != point)
    }

    /// The number of ordered pairs of neighbours.
    pub fn arcs(self, adjacency: Adjacency) -> u64 {
        let sides = self.sides().map(u64::from);
        let points = u64::from(self.points());
        match adjacency {
            Adjacency::Full => sides.iter().map(|side| 3 * side - 2).product::<u64>() - points,
            Adjacency::Face => sides.iter().map(|side| 2 * (points - points / side)).sum(),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.width, self.height)?;
        if self.is_volume() {
            write!(out, "x{}", self.depth)?;
        }
        Ok(())
    }
}
