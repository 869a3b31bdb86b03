//! NIfTI-1 in one file, plain or gzipped, in either byte order: a header of 348 bytes, then the
//! voxels with x varying fastest.

use std::io::{self, BufReader, Read, Write};
use std::ops::Range;

use anyhow::{Result, anyhow, bail, ensure};
use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::Rows;
use super::layout::{Layout, Number};
use crate::model::{Mask, Shape};

const HEADER_BYTES: usize = 348;
const NIFTI2_HEADER_BYTES: usize = 540;
/// The header, and four bytes that say whether extensions follow.
const FIRST_VOXEL: usize = 352;

const DIM: usize = 40;
const DATATYPE: usize = 70;
const BITPIX: usize = 72;
const PIXDIM: usize = 76;
const VOX_OFFSET: usize = 108;
const SCL_SLOPE: usize = 112;
const SCL_INTER: usize = 116;
const CAL_MAX: usize = 124;
const MAGIC: usize = 344;
/// The sizes, the spacing, the units, and both affines with their codes.
const GEOMETRY: [Range<usize>; 4] = [DIM..56, PIXDIM..VOX_OFFSET, 123..124, 252..328];

/// `Some(zipped)` if the content may be NIfTI. No other format that we read is gzipped.
pub fn recognise(head: &[u8]) -> Option<bool> {
    let size = *head.first_chunk()?;
    let is_header = [HEADER_BYTES, NIFTI2_HEADER_BYTES].iter().any(|&bytes| byte_order(size, bytes).is_some());
    if is_header { Some(false) } else { head.starts_with(&[0x1F, 0x8B]).then_some(true) }
}

/// `Some(big_endian)` if the field holds `expected`.
fn byte_order(field: [u8; 4], expected: usize) -> Option<bool> {
    [u32::from_le_bytes(field), u32::from_be_bytes(field)]
        .iter()
        .position(|&size| size as usize == expected)
        .map(|order| order == 1)
}

pub fn open(bytes: &[u8], zipped: bool) -> Box<dyn Read + Send + '_> {
    if zipped { Box::new(BufReader::with_capacity(1 << 16, MultiGzDecoder::new(bytes))) } else { Box::new(bytes) }
}

fn damaged(error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => anyhow!("the NIfTI data ends too soon; is the file cut short?"),
        _ => anyhow!("the gzip data is damaged: {error}"),
    }
}

pub struct Header {
    bytes: [u8; HEADER_BYTES],
    big_endian: bool,
}

impl Header {
    pub fn read(reader: &mut impl Read) -> Result<Self> {
        let mut bytes = [0; HEADER_BYTES];
        reader.read_exact(&mut bytes[..4]).map_err(damaged)?;
        let size = [bytes[0], bytes[1], bytes[2], bytes[3]];
        ensure!(byte_order(size, NIFTI2_HEADER_BYTES).is_none(), "NIfTI-2 is not supported; save it as NIfTI-1");
        let Some(big_endian) = byte_order(size, HEADER_BYTES) else {
            bail!("the file is gzipped and is no NIfTI volume; unpack it first")
        };
        reader.read_exact(&mut bytes[4..]).map_err(damaged)?;
        ensure!(
            &bytes[MAGIC..] == b"n+1\0",
            "a header apart from its voxels (.hdr and .img) is not supported; save it as .nii"
        );
        Ok(Self { bytes, big_endian })
    }

    /// Turns little-endian bytes into the header's order, or back.
    fn ordered<const BYTES: usize>(&self, mut field: [u8; BYTES]) -> [u8; BYTES] {
        if self.big_endian {
            field.reverse();
        }
        field
    }

    fn field<const BYTES: usize>(&self, at: usize) -> [u8; BYTES] {
        self.ordered(std::array::from_fn(|index| self.bytes[at + index]))
    }

    fn set<const BYTES: usize>(&mut self, at: usize, little_endian: [u8; BYTES]) {
        let field = self.ordered(little_endian);
        self.bytes[at..at + BYTES].copy_from_slice(&field);
    }

    fn real(&self, at: usize) -> f64 {
        f32::from_le_bytes(self.field(at)).into()
    }

    fn shape(&self) -> Result<Shape> {
        let dim = |axis: usize| i16::from_le_bytes(self.field(DIM + 2 * axis));
        ensure!((1..=7).contains(&dim(0)), "the header says {} dimensions; NIfTI has 1 to 7", dim(0));
        let length = |axis: usize| if axis <= dim(0) as usize { dim(axis).max(0) as u64 } else { 1 };
        for (axis, name) in
            (4..).zip(["fourth dimension (time)", "fifth dimension", "sixth dimension", "seventh dimension"])
        {
            ensure!(length(axis) <= 1, "its {name} has length {}; save a single 3D volume of it", length(axis));
        }
        Shape::new(length(1), length(2), length(3))
    }

    fn layout(&self) -> Result<Layout> {
        let (number, bytes) = match i16::from_le_bytes(self.field(DATATYPE)) {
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
            128 => return Ok(Layout::native_channels(3, 1)),
            2304 => return Ok(Layout::native_channels(4, 1)),
            code => bail!("NIfTI data type {code} is not supported; integers, 32- and 64-bit floats and RGB are"),
        };
        let (slope, intercept) = match self.real(SCL_SLOPE) {
            slope if slope == 0.0 || !slope.is_finite() => (1.0, 0.0),
            slope => (slope, self.real(SCL_INTER)),
        };
        ensure!(intercept.is_finite(), "the header has a slope of {slope} but an intercept of {intercept}");
        Ok(Layout::Real { number, bytes, big_endian: self.big_endian, slope, intercept })
    }
}

pub fn rows(bytes: &[u8], zipped: bool) -> Result<Rows<'_>> {
    let mut reader = open(bytes, zipped);
    let header = Header::read(&mut reader)?;
    let (shape, layout) = (header.shape()?, header.layout()?);
    let gap = (header.real(VOX_OFFSET) as u64).max(FIRST_VOXEL as u64) - HEADER_BYTES as u64;
    io::copy(&mut reader.by_ref().take(gap), &mut io::sink()).map_err(damaged)?;
    let mut left = shape.rows();
    let next = move |row: &mut [u8]| {
        reader.read_exact(row).map_err(damaged)?;
        left -= 1;
        if left == 0 {
            // The checksum of gzip comes at the end.
            io::copy(&mut reader, &mut io::sink()).map_err(damaged)?;
        }
        Ok(())
    };
    Ok(Rows { shape, layout, next: Box::new(next) })
}

pub fn write_mask(out: &mut impl Write, mask: &Mask, geometry: Option<&Header>, zipped: bool) -> Result<()> {
    let shape = mask.shape();
    let mut header = Header { bytes: [0; HEADER_BYTES], big_endian: geometry.is_some_and(|source| source.big_endian) };
    if let Some(source) = geometry {
        GEOMETRY.into_iter().for_each(|field| header.bytes[field.clone()].copy_from_slice(&source.bytes[field]));
    } else {
        for (axis, length) in [3, shape.width, shape.height, shape.depth, 1, 1, 1, 1].into_iter().enumerate() {
            let length = i16::try_from(length).map_err(|_| anyhow!("NIfTI-1 cannot hold a side of {length} pixels"))?;
            header.set(DIM + 2 * axis, length.to_le_bytes());
            header.set(PIXDIM + 4 * axis, 1_f32.to_le_bytes());
        }
    }
    header.set(0, (HEADER_BYTES as u32).to_le_bytes());
    header.set(DATATYPE, 2_i16.to_le_bytes());
    header.set(BITPIX, 8_i16.to_le_bytes());
    header.set(VOX_OFFSET, (FIRST_VOXEL as f32).to_le_bytes());
    header.set(SCL_SLOPE, 1_f32.to_le_bytes());
    header.set(CAL_MAX, 1_f32.to_le_bytes());
    header.bytes[MAGIC..].copy_from_slice(b"n+1\0");

    let write = |out: &mut dyn Write| {
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        out.write_all(&header.bytes)?;
        out.write_all(&[0; FIRST_VOXEL - HEADER_BYTES])?;
        let mut bytes = Vec::new();
        for row in 0..shape.rows() {
            mask.row_bytes(row, 1, &mut bytes);
            out.write_all(&bytes)?;
        }
        out.flush()
    };
    if zipped {
        let mut zipper = GzEncoder::new(out, Compression::fast());
        write(&mut zipper)?;
        Ok(zipper.try_finish()?)
    } else {
        Ok(write(out)?)
    }
}
