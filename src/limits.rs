//! The stated limits. `docs/reference/limits.md` lists them for users.

/// Points of an image or graph, and states or transitions of an LTS. They are numbered in `u32`,
/// and the largest value stays free as a marker.
pub const POINTS: u64 = u32::MAX as u64 - 1;
/// Samples in all frames and channels of a scan.
pub const SAMPLES: u64 = 1 << 48;
/// Pixels along one side of an image.
pub const SIDE: u64 = 1 << 24;
/// Bytes of an image, or of one page, in a format that cannot be read row by row.
pub const DECODED_BYTES: u64 = 1 << 30;
/// Bytes of one frame of an animation, of which several are held at a time.
pub const CANVAS_BYTES: u64 = 1 << 28;
/// Bytes of a stored model, and of each of its members when unpacked.
pub const STORED_BYTES: u64 = 1 << 30;
/// Files that one detached header may name.
pub const DATA_FILES: usize = 100_000;
/// States that a header may promise beyond the two that each transition can name.
pub const ISOLATED_STATES: u64 = 4_000_000;
/// Transitions of a system that is saturated for weak bisimilarity, at about 20 bytes each.
pub const SATURATED_STEPS: usize = 200_000_000;
/// Bytes in a line of an `.aut` or `.info` file.
pub const LINE_BYTES: usize = 1 << 20;
/// Pixels of an image that is written out as a JSON graph, at about 600 bytes each.
pub const PIXEL_GRAPH_POINTS: u64 = 1 << 24;

/// How often a complex may list one face.
pub const CELL_COPIES: usize = 64;
/// Steps to find all the cells below each cell of a poset.
pub const POSET_STEPS: u64 = 1 << 28;

/// Bytes of one specification file.
pub const SPECIFICATION_BYTES: usize = 16 << 20;
/// Brackets and operators that are open at one place in an expression.
pub const NESTING: usize = 100_000;
/// Imports within imports.
pub const IMPORT_DEPTH: usize = 64;
/// Different subformulas once macros are expanded.
pub const SUBFORMULAS: usize = 1_000_000;
/// Steps of macro expansion.
pub const EXPANSION_STEPS: usize = 10_000_000;
/// Thresholds that depend on a volume that depends on a threshold, and so on.
pub const THRESHOLD_DEPTH: u32 = 100;

/// Combinations of values in one sweep.
pub const SETTINGS: usize = 100_000;

/// Bins of a histogram.
pub const BINS: usize = u16::MAX as usize;
/// Bytes of a formula for mCRL2.
pub const MCF_BYTES: usize = 1 << 20;

/// Classes in an SVG drawing.
pub const DRAWN_CLASSES: usize = 3_000;
/// Points along a side, and points in all, that a report keeps of an image.
pub const REPORTED_SIDE: u64 = 2048;
pub const REPORTED_POINTS: u64 = 1 << 25;
/// Arcs that `explain` or `compare` may visit.
pub const EXPLAIN_STEPS: u64 = 500_000_000;
