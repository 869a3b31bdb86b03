//! NIfTI-1, NIfTI-2 and their forerunner Analyze, plain or gzipped, in either byte order: a header
//! of 348 or 540 bytes, then the voxels, in the same file or in an `.img` file beside it.

mod write;

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::axes::{Axes, Role};
use super::data::{Coding, Storage, damaged, is_gzip};
use super::{Description, note};
use crate::formats::image::layout::{Layout, Number};
use crate::model::geometry::sound_steps;
use crate::model::{Geometry, Placement};

const FIRST_SIZE: usize = 348;
const SECOND_SIZE: usize = 540;

/// A field's place in NIfTI-1 and in NIfTI-2, and the width of its numbers in each.
type Slot = ([usize; 2], [usize; 2]);

const DIM: Slot = ([40, 16], [2, 8]);
const DATATYPE: Slot = ([70, 12], [2, 2]);
const PIXDIM: Slot = ([76, 104], [4, 8]);
const VOX_OFFSET: Slot = ([108, 168], [4, 8]);
/// The slope, then the intercept.
const SCALING: Slot = ([112, 176], [4, 8]);
const UNITS: Slot = ([123, 500], [1, 4]);
/// Whether the quaternion holds, then whether the matrix does.
const CODES: Slot = ([252, 344], [2, 4]);
/// Three parts of a quaternion, then the origin.
const QUATERNION: Slot = ([256, 352], [4, 8]);
const MATRIX: Slot = ([280, 400], [4, 8]);
const DESCRIPTION: [usize; 2] = [148, 240];
const DESCRIPTION_BYTES: usize = 80;
const MAGIC: [usize; 2] = [344, 4];

/// `Some(zipped)` if the content may be NIfTI. No other format that we read is gzipped.
pub fn recognise(head: &[u8]) -> Option<bool> {
    if version_and_order(head).is_some() {
        Some(false)
    } else {
        is_gzip(head).then_some(true)
    }
}

/// The version less one, and whether it is big-endian, by the header's size.
fn version_and_order(head: &[u8]) -> Option<(usize, bool)> {
    let size = *head.first_chunk()?;
    [
        (u32::from_le_bytes(size), false),
        (u32::from_be_bytes(size), true),
    ]
    .into_iter()
    .find_map(|(size, big_endian)| {
        Some((
            [FIRST_SIZE, SECOND_SIZE]
                .iter()
                .position(|&known| known == size as usize)?,
            big_endian,
        ))
    })
}

/// The existing file of a pair that ends in `to`, if the other ends in `from`. Either may be
/// gzipped.
fn twin(path: &Path, [from, to]: [&str; 2]) -> Option<PathBuf> {
    let has = |path: &Path, wanted: &str| {
        path.extension()
            .is_some_and(|found| found.eq_ignore_ascii_case(wanted))
    };
    let plain = if has(path, "gz") {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    let mut endings = [to.to_owned(), to.to_uppercase(), format!("{to}.gz")];
    endings.rotate_right(usize::from(has(path, "gz")));
    endings
        .iter()
        .map(|ending| plain.with_extension(ending))
        .find(|twin| has(&plain, from) && twin.exists())
}

/// The header of an `.img` file, which has nothing in it to tell it by.
pub fn header_beside(path: &Path) -> Option<PathBuf> {
    let mut head = [0; 4];
    let header = twin(path, ["img", "hdr"]).filter(|header| header.is_file())?;
    std::fs::File::open(&header)
        .ok()?
        .read_exact(&mut head)
        .ok()?;
    recognise(&head).map(|_| header)
}

#[derive(Clone)]
pub struct NiftiHeader {
    bytes: Vec<u8>,
    version: usize,
    pub big_endian: bool,
}

pub fn describe(bytes: &[u8], path: Option<&Path>) -> Result<Description> {
    let coding = |bytes: &[u8]| {
        if is_gzip(bytes) {
            Coding::Deflate
        } else {
            Coding::Raw
        }
    };
    let header = NiftiHeader::read(&mut coding(bytes).decode(bytes)?)?;
    let offset = if header.version == 0 {
        header.real(VOX_OFFSET, 0) as u64
    } else {
        header.integer(VOX_OFFSET, 0).max(0) as u64
    };

    let (files, coding, skip) = if header.magic()[1] == b'+' && header.is_nifti() {
        // Four bytes after the header say whether extensions follow.
        (
            Vec::new(),
            coding(bytes),
            offset.max(header.bytes.len() as u64 + 4),
        )
    } else {
        let file = path.and_then(|path| twin(path, ["hdr", "img"]));
        let file =
            file.context("this header's voxels are apart from it, but it is no .hdr file with an .img file beside it")?;
        let coding = if file.extension().is_some_and(|ending| ending == "gz") {
            Coding::Deflate
        } else {
            Coding::Raw
        };
        (
            file.file_name().map(PathBuf::from).into_iter().collect(),
            coding,
            offset,
        )
    };
    Ok(Description {
        storage: Storage {
            coding,
            skip: Some(skip),
            ..Storage::BARE
        },
        files,
        ..header.describe()?
    })
}

impl NiftiHeader {
    pub fn read(reader: &mut impl Read) -> Result<Self> {
        let mut bytes = vec![0; 4];
        reader.read_exact(&mut bytes).map_err(damaged)?;
        let (version, big_endian) = version_and_order(&bytes)
            .context("the file is gzipped and is no NIfTI volume; unpack it first")?;
        bytes.resize([FIRST_SIZE, SECOND_SIZE][version], 0);
        reader.read_exact(&mut bytes[4..]).map_err(damaged)?;
        let header = Self {
            bytes,
            version,
            big_endian,
        };
        let axes = header.integer(DIM, 0);
        ensure!(
            (1..=7).contains(&axes),
            "the header says {axes} dimensions; NIfTI has 1 to 7"
        );
        Ok(header)
    }

    /// For voxels that stand alone.
    pub fn describe(self) -> Result<Description> {
        let axes = self.integer(DIM, 0);
        let sides: Vec<u64> = (1..=axes as usize)
            .map(|axis| self.integer(DIM, axis).max(0) as u64)
            .collect();
        let role = |axis: usize| match axis {
            ..3 => Role::Space,
            3 => Role::Time,
            4 => Role::Colour,
            _ => Role::Layer,
        };
        // Writers leave 0 in the dimensions that they do not use.
        let length = |axis: usize| sides[axis].max((axis > 2).into());
        let stored = Axes::new((0..sides.len()).map(|axis| (role(axis), length(axis))))?;
        let components = stored.channel.length;
        Ok(Description {
            axes: stored,
            layout: self.layout(components)?,
            geometry: self.geometry(axes > 2 && (components == 1 || sides[2] > 1)),
            storage: Storage::BARE,
            files: Vec::new(),
            nifti: self.is_nifti().then_some(self),
            warnings: Vec::new(),
        })
    }

    fn magic(&self) -> &[u8] {
        &self.bytes[MAGIC[self.version]..][..4]
    }

    /// Analyze has other things where NIfTI has its units and affines.
    fn is_nifti(&self) -> bool {
        matches!(self.magic(), [b'n', b'+' | b'i', b'1' | b'2', 0])
    }

    fn place(&self, (places, widths): Slot, index: usize) -> Range<usize> {
        let start = places[self.version] + index * widths[self.version];
        start..start + widths[self.version]
    }

    fn integer(&self, slot: Slot, index: usize) -> i64 {
        let mut bytes = self.bytes[self.place(slot, index)].to_vec();
        if !self.big_endian {
            bytes.reverse();
        }
        bytes[1..]
            .iter()
            .fold(i64::from(bytes[0] as i8), |number, &byte| {
                number << 8 | i64::from(byte)
            })
    }

    fn real(&self, slot: Slot, index: usize) -> f64 {
        let bits = self.integer(slot, index);
        if self.version == 0 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits as u64)
        }
    }

    fn layout(&self, components: u64) -> Result<Layout> {
        let (number, bytes) = match self.integer(DATATYPE, 0) {
            2 => (Number::Unsigned, 1),
            512 => (Number::Unsigned, 2),
            768 => (Number::Unsigned, 4),
            1280 => (Number::Unsigned, 8),
            256 => (Number::Signed, 1),
            4 => (Number::Signed, 2),
            8 => (Number::Signed, 4),
            1024 => (Number::Signed, 8),
            16 => (Number::Float, 4),
            64 => (Number::Float, 8),
            128 if components == 1 => return Ok(Layout::native_channels(3, 1)),
            2304 if components == 1 => return Ok(Layout::native_channels(4, 1)),
            code => bail!(
                "NIfTI data type {code} is not supported; integers, 32- and 64-bit floats and \
                 RGB are"
            ),
        };
        let (slope, intercept) = match self.real(SCALING, 0) {
            slope if slope == 0.0 || !slope.is_finite() => (1.0, 0.0),
            slope => (slope, self.real(SCALING, 1)),
        };
        ensure!(
            intercept.is_finite(),
            "the header has a slope of {slope} but an intercept of {intercept}"
        );
        Ok(Layout::Real {
            number,
            bytes,
            big_endian: self.big_endian,
            slope,
            intercept,
        })
    }

    fn geometry(&self, has_depth: bool) -> Geometry {
        let unit = match self.integer(UNITS, 0) & 7 {
            1 if self.is_nifti() => 1e3,
            3 if self.is_nifti() => 1e-3,
            _ => 1.0,
        };
        let spacing = sound_steps([1, 2, 3].map(|axis| self.real(PIXDIM, axis) * unit));
        let geometry = Geometry::new(spacing, self.placement(spacing, unit), has_depth);
        // A slice that leaves the plane of x and y needs a third axis wherever it is saved.
        let is_tilted =
            |placement: Placement| placement.steps[..2].iter().any(|step| step[2] != 0.0);
        let has_depth = has_depth || geometry.placement.is_some_and(is_tilted);
        note::apply(
            self.own_note().unwrap_or_default(),
            Geometry {
                has_depth,
                ..geometry
            },
        )
    }

    /// Where ITK puts it. A result in another format is opened with ITK, and must lie on it there.
    fn placement(&self, spacing: [f64; 3], unit: f64) -> Option<Placement> {
        const SCANNER: i64 = 1;
        let [quaternion, matrix] = [0, 1].map(|code| {
            if self.is_nifti() {
                self.integer(CODES, code)
            } else {
                0
            }
        });
        let column =
            |column: usize| [0, 1, 2].map(|row| self.real(MATRIX, 4 * row + column) * unit);
        let by_matrix = Placement {
            steps: [0, 1, 2].map(column),
            origin: column(3),
        };
        match (quaternion, matrix) {
            (1.., SCANNER) if by_matrix.has_right_angles() => Some(by_matrix.with_lengths(spacing)),
            (1.., _) => Some(self.by_quaternion(spacing, unit)),
            (_, 1..) => Some(by_matrix.with_lengths(spacing)),
            _ => None,
        }
    }

    fn own_note(&self) -> Option<&str> {
        let description = &self.bytes[DESCRIPTION[self.version]..][..DESCRIPTION_BYTES];
        let text = description.split(|&byte| byte == 0).next()?;
        std::str::from_utf8(text).ok()?.strip_prefix(note::KEY)
    }

    fn by_quaternion(&self, mut spacing: [f64; 3], unit: f64) -> Placement {
        let [b, c, d] = [0, 1, 2].map(|part| self.real(QUATERNION, part));
        let a = (1.0 - b * b - c * c - d * d).max(0.0).sqrt();
        let axes = [
            [
                a * a + b * b - c * c - d * d,
                2.0 * (b * c + a * d),
                2.0 * (b * d - a * c),
            ],
            [
                2.0 * (b * c - a * d),
                a * a + c * c - b * b - d * d,
                2.0 * (c * d + a * b),
            ],
            [
                2.0 * (b * d + a * c),
                2.0 * (c * d - a * b),
                a * a + d * d - b * b - c * c,
            ],
        ];
        if self.real(PIXDIM, 0) < 0.0 {
            spacing[2] = -spacing[2];
        }
        let steps = [0, 1, 2].map(|axis| axes[axis].map(|part| part * spacing[axis]));
        Placement {
            steps,
            origin: [3, 4, 5].map(|part| self.real(QUATERNION, part) * unit),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
