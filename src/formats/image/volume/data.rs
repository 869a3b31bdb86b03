//! The voxels of a volume as one stream of bytes, however they are stored.

use std::io::{self, BufReader, Cursor, Read};

use anyhow::{Context, Result, anyhow, bail};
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
    pub fn decode<'a>(self, bytes: &'a [u8]) -> Result<Box<dyn Read + Send + 'a>> {
        Ok(match self {
            Self::Raw => Box::new(bytes),
            Self::Deflate if is_gzip(bytes) => buffered(GzipMembers(GzDecoder::new(bytes))),
            Self::Deflate => buffered(ZlibDecoder::new(bytes)),
            Self::Bzip2 => buffered(bzip2::bufread::MultiBzDecoder::new(bytes)),
            Self::Hex => Box::new(Cursor::new(from_hex(bytes)?)),
            Self::Text(number, size) => Box::new(Cursor::new(from_text(bytes, number, size)?)),
        })
    }
}

fn buffered<'a>(decoder: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, decoder))
}

/// One gzip member after another. What follows the last is padding.
struct GzipMembers<'a>(GzDecoder<&'a [u8]>);

impl Read for GzipMembers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if read > 0 || buffer.is_empty() || !is_gzip(rest) {
                return Ok(read);
            }
            self.0 = GzDecoder::new(rest);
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

pub struct VoxelReader<'a> {
    storage: &'a Storage,
    parts: &'a [Bytes],
    part_number: u64,
    part_bytes: u64,
    part: io::Take<Box<dyn Read + Send + 'a>>,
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
    pub fn open<'a>(&'a self, parts: &'a [Bytes], total: u64) -> Result<VoxelReader<'a>> {
        let part_bytes = total / parts.len() as u64;
        Ok(VoxelReader {
            storage: self,
            parts,
            part_bytes,
            part: self.open_part(&parts[0], part_bytes)?,
            part_number: 0,
        })
    }

    fn open_part<'a>(
        &self,
        file: &'a [u8],
        bytes: u64,
    ) -> Result<io::Take<Box<dyn Read + Send + 'a>>> {
        let mut data = file.get(self.start..).unwrap_or_default();
        if let Some(last) = self.lines.checked_sub(1) {
            data = memchr::memchr_iter(b'\n', data)
                .nth(last)
                .map_or(&[], |end| &data[end + 1..]);
        }
        let skipped = match self.skip {
            Some(skipped) => skipped,
            None => io::copy(&mut self.coding.decode(data)?, &mut io::sink())
                .map_err(damaged)?
                .saturating_sub(bytes),
        };
        if self.coding == Coding::Raw && (data.len() as u64) < skipped.saturating_add(bytes) {
            let found = (data.len() as u64).saturating_sub(skipped);
            bail!(
                "the header promises {bytes} bytes of voxels, but there are {found}; is the file \
                 cut short?"
            );
        }
        let mut reader = self.coding.decode(data)?;
        skip(&mut reader, skipped)?;
        Ok(reader.take(bytes))
    }
}

fn skip(reader: &mut impl Read, bytes: u64) -> Result<()> {
    io::copy(&mut reader.take(bytes), &mut io::sink())
        .map(drop)
        .map_err(damaged)
}

impl VoxelReader<'_> {
    fn position(&self) -> u64 {
        (self.part_number + 1) * self.part_bytes - self.part.limit()
    }

    /// Only forwards.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        let number = position / self.part_bytes;
        if number > self.part_number {
            self.finish()?;
            self.part = self
                .storage
                .open_part(&self.parts[number as usize], self.part_bytes)?;
            self.part_number = number;
        }
        match position - self.position() {
            0 => Ok(()),
            gap => skip(&mut self.part, gap),
        }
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
