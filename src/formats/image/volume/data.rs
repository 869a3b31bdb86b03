//! The voxels of a volume as one stream of bytes, however they are stored.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytes::Bytes;
use flate2::bufread::{GzDecoder, ZlibDecoder};

use crate::formats::image::layout::Number;
use crate::text::excerpt;

const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Raw,
    /// In gzip's or zlib's wrapping.
    Deflate,
    Bzip2,
    Hex,
    /// Numbers in decimal, which become this kind of number in this many bytes, little end first.
    Text(Number, usize),
}

#[derive(Clone, Copy)]
pub struct Storage {
    pub coding: Coding,
    /// Where the data starts in each file, before `lines` are skipped.
    pub start: usize,
    pub lines: usize,
    /// The bytes to skip once it is decoded. `None` if the voxels are the end of the file.
    pub skip: Option<u64>,
}

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B])
}

pub fn damaged(error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => anyhow!("the data ends too soon; is the file cut short?"),
        _ => anyhow!("the compressed data is damaged: {error}"),
    }
}

impl Coding {
    pub fn decode<'a>(
        self,
        bytes: impl AsRef<[u8]> + Clone + Send + 'a,
    ) -> Result<Box<dyn Read + Send + 'a>> {
        let stream = Cursor::new(bytes.clone());
        let bytes = bytes.as_ref();
        Ok(match self {
            Self::Raw => Box::new(stream),
            Self::Deflate if is_gzip(bytes) => buffered(GzipMembers(GzDecoder::new(stream))),
            Self::Deflate => buffered(ZlibDecoder::new(stream)),
            Self::Bzip2 => buffered(bzip2::bufread::MultiBzDecoder::new(stream)),
            Self::Hex => Box::new(Cursor::new(from_hex(bytes)?)),
            Self::Text(number, size) => Box::new(Cursor::new(from_text(bytes, number, size)?)),
        })
    }
}

fn buffered<'a>(decoder: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, decoder))
}

/// One gzip member after another. What follows the last is padding.
struct GzipMembers<Stream>(GzDecoder<Stream>);

impl<Stream: BufRead + Clone> Read for GzipMembers<Stream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.0.read(buffer)?;
            if read > 0 || buffer.is_empty() || !is_gzip(self.0.get_mut().fill_buf()?) {
                return Ok(read);
            }
            self.0 = GzDecoder::new(self.0.get_ref().clone());
        }
    }
}

fn from_hex(text: &[u8]) -> Result<Vec<u8>> {
    let digit = |&byte: &u8| {
        char::from(byte)
            .to_digit(16)
            .with_context(|| format!("{} is no hexadecimal digit", excerpt(&[byte])))
    };
    let digits = text
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .map(|byte| Ok(digit(byte)? as u8));
    Ok(digits
        .collect::<Result<Vec<u8>>>()?
        .chunks_exact(2)
        .map(|pair| pair[0] << 4 | pair[1])
        .collect())
}

fn from_text(text: &[u8], number: Number, size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for word in text
        .split(|&byte| byte.is_ascii_whitespace() || byte == b',')
        .filter(|word| !word.is_empty())
    {
        let digits = std::str::from_utf8(word).unwrap_or_default();
        let values = 1_i128 << (8 * size);
        let least = if number == Number::Signed {
            -values / 2
        } else {
            0
        };
        let bits = match (number, size) {
            (Number::Float, 4) => digits.parse().ok().map(|value: f32| value.to_bits().into()),
            (Number::Float, _) => digits.parse().ok().map(f64::to_bits),
            _ => digits
                .parse()
                .ok()
                .filter(|value| (least..least + values).contains(value))
                .map(|value: i128| value as u64),
        };
        let Some(bits) = bits else {
            bail!(
                "voxel {}: {} is no number of the header's type",
                bytes.len() / size,
                excerpt(word)
            )
        };
        bytes.extend(&bits.to_le_bytes()[..size]);
    }
    Ok(bytes)
}

type PartReader = io::Take<Box<dyn Read + Send>>;

pub struct VoxelReader {
    storage: Storage,
    parts: Arc<[Bytes]>,
    part_number: u64,
    part_bytes: u64,
    part: PartReader,
}

impl Storage {
    /// Plain voxels, with nothing before them.
    pub const BARE: Self = Self {
        coding: Coding::Raw,
        start: 0,
        lines: 0,
        skip: Some(0),
    };

    /// `total` is the number of bytes that the parts share.
    pub fn open(self, parts: Arc<[Bytes]>, total: u64) -> Result<VoxelReader> {
        let part_bytes = total / parts.len() as u64;
        Ok(VoxelReader {
            storage: self,
            part: self.open_part(&parts[0], 0..part_bytes)?,
            parts,
            part_bytes,
            part_number: 0,
        })
    }

    /// The voxels of one file, from some byte of them to their end.
    fn open_part(self, file: &Bytes, wanted: Range<u64>) -> Result<PartReader> {
        let mut data = file.get(self.start..).unwrap_or_default();
        if let Some(last) = self.lines.checked_sub(1) {
            data = memchr::memchr_iter(b'\n', data)
                .nth(last)
                .map_or(&[], |end| &data[end + 1..]);
        }
        let (data, bytes) = (file.slice_ref(data), wanted.end);
        let reader = if self.coding == Coding::Raw {
            let length = data.len() as u64;
            let skipped = self.skip.unwrap_or(length.saturating_sub(bytes));
            let found = length.saturating_sub(skipped);
            ensure!(
                found >= bytes,
                "the header promises {bytes} bytes of voxels, but there are {found}; is the file \
                 cut short?"
            );
            self.coding
                .decode(data.slice((skipped + wanted.start) as usize..))?
        } else {
            let skipped = match self.skip {
                Some(skipped) => skipped,
                None => io::copy(&mut self.coding.decode(data.clone())?, &mut io::sink())
                    .map_err(damaged)?
                    .saturating_sub(bytes),
            };
            let mut reader = self.coding.decode(data)?;
            skip(&mut reader, skipped.saturating_add(wanted.start))?;
            reader
        };
        Ok(reader.take(bytes - wanted.start))
    }
}

fn skip(reader: &mut impl Read, bytes: u64) -> Result<()> {
    io::copy(&mut reader.take(bytes), &mut io::sink())
        .map(drop)
        .map_err(damaged)
}

impl VoxelReader {
    fn position(&self) -> u64 {
        (self.part_number + 1) * self.part_bytes - self.part.limit()
    }

    /// Only forwards.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        let (number, gap) = (position / self.part_bytes, position - self.position());
        let can_jump = self.storage.coding == Coding::Raw && gap > BUFFER_BYTES as u64;
        if number > self.part_number || can_jump {
            self.finish()?;
            let rest = position % self.part_bytes..self.part_bytes;
            self.part = self.storage.open_part(&self.parts[number as usize], rest)?;
            self.part_number = number;
        } else if gap > 0 {
            skip(&mut self.part, gap)?;
        }
        Ok(())
    }

    pub fn fill(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            self.go_to(self.position())?;
            let length = (bytes.len() as u64).min(self.part.limit());
            let (own, rest) = bytes.split_at_mut(length as usize);
            self.part.read_exact(own).map_err(damaged)?;
            bytes = rest;
        }
        Ok(())
    }

    /// A checksum comes after the last voxel.
    pub fn finish(&mut self) -> Result<()> {
        if self.storage.coding == Coding::Raw {
            Ok(())
        } else {
            skip(self.part.get_mut(), u64::MAX)
        }
    }
}
