//! Plain data: images, graphs, transition systems, partitions and sets of points.

pub mod bits;
mod field;
mod forest;
pub mod geometry;
mod graph;
mod grid;
mod image;
mod index;
mod labelled;
mod lists;
mod lts;
mod mask;
mod mesh;
mod names;
mod origin;
mod part;
mod partition;
mod pixel;
mod pixel_set;
pub mod placement;
mod relation;
mod runs;
mod shape;
pub mod unit;
mod value;
mod vocabulary;

pub use bits::BitSet;
pub(crate) use field::with_field;
pub use field::{Field, NumberImage, Precision};
pub use forest::Forest;
pub use geometry::{Geometry, Spacing, SpacingSource, Stated};
pub use graph::{Graph, GraphKind, Topology};
pub use grid::Grid;
pub use image::{Image, PixelSource, StoredImage};
pub(crate) use index::indices;
pub use index::{Class, Label, State};
pub use labelled::LabelledImage;
pub use lists::Lists;
pub use lts::{Lts, Step, TAU};
pub use mask::Mask;
pub use mesh::Mesh;
pub use names::Interner;
pub use origin::{FileOrigin, ImageOrigin, LoadOrigin, Origin, PixelKind, Test};
pub use part::{Extent, Part};
pub use partition::{Difference, Partition};
pub use pixel::{Atom, Channel, Pixel, Threshold, intensity, number_in_name, number_of_name};
pub use pixel_set::PixelSet;
pub use placement::Placement;
pub use relation::{Arithmetic, Direction, Relation};
pub use runs::{Line, RunCounts, Runs};
pub use shape::{Adjacency, Shape};
pub use value::{PointSet, Value};
pub use vocabulary::{BORDER, COMPUTED, DENIAL, Vocabulary};

/// Stands for "no number yet" in tables of points, states and classes.
pub const NONE: u32 = u32::MAX;
