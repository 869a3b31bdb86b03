//! The directories of a TIFF or BigTIFF file: for each page, its tags.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use rustc_hash::FxHashSet;
pub use tiff::tags::Tag;

const CUT_SHORT: &str = "the TIFF directory is damaged or cut short";

#[derive(Clone)]
pub struct Directory {
    pub file: Bytes,
    entries: Bytes,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
}

pub fn read_all(file: Bytes) -> Result<Vec<Directory>> {
    let header = Directory::of_header(file)?;
    let (mut directories, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut at, mut room) = (header.first_offset()?, header.file.len());
    while at != 0 {
        ensure!(seen.insert(at), "the TIFF pages form a loop");
        let (directory, end) = header.at(at)?;
        // Directories that overlap could take quadratic time.
        room = room
            .checked_sub(directory.entries.len())
            .context(CUT_SHORT)?;
        directories.push(directory);
        at = header.number_at(end, header.word as u64)?;
    }
    ensure!(!directories.is_empty(), "the TIFF file has no pages");
    Ok(directories)
}

/// The description of the first page, without reading the pixels, which may be gigabytes.
pub fn description_in(mut file: File) -> Result<String> {
    let mut read = |start: u64, length: u64| {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.by_ref().take(length).read_to_end(&mut bytes)?;
        anyhow::Ok(Bytes::from(bytes))
    };
    let mut first = Directory::of_header(read(0, 16)?)?;
    let (at, (count_bytes, entry_bytes)) = (first.first_offset()?, first.sizes());
    let count = first.number(&read(at, count_bytes)?).min(u16::MAX.into());
    first.entries = read(at.saturating_add(count_bytes), count * entry_bytes)?;
    let (length, start) = first.count_and_offset(Tag::ImageDescription);
    Ok(up_to_zero(&read(start, length)?).into_owned())
}

fn up_to_zero(text: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(text.split(|&byte| byte == 0).next().unwrap_or_default())
}

impl Directory {
    /// One without tags, which knows how the file writes its numbers.
    fn of_header(file: Bytes) -> Result<Self> {
        let mut header = Self {
            file,
            entries: Bytes::new(),
            word: 4,
        };
        if header.number_at(2, 2)? == 43 {
            header.word = 8;
        }
        Ok(header)
    }

    fn first_offset(&self) -> Result<u64> {
        self.number_at(self.word as u64, self.word as u64)
    }

    /// The bytes that count the entries of a directory, and those of one entry.
    fn sizes(&self) -> (u64, u64) {
        if self.word == 8 { (8, 20) } else { (2, 12) }
    }

    /// The directory at an offset of the same file, and where its entries end.
    pub fn at(&self, offset: u64) -> Result<(Self, u64)> {
        let (count_bytes, entry_bytes) = self.sizes();
        let length = self
            .number_at(offset, count_bytes)?
            .saturating_mul(entry_bytes);
        let entries = self.part(offset + count_bytes, length).context(CUT_SHORT)?;
        let entries = self.file.slice_ref(entries);
        Ok((
            Self {
                entries,
                ..self.clone()
            },
            offset + count_bytes + length,
        ))
    }

    fn number_at(&self, offset: u64, bytes: u64) -> Result<u64> {
        Ok(self.number(self.part(offset, bytes).context(CUT_SHORT)?))
    }

    /// Whether it is neither a thumbnail nor a transparency mask.
    pub fn is_image(&self) -> bool {
        self.first(Tag::NewSubfileType, 0)
            .is_ok_and(|kind| kind & 0b101 == 0)
    }

    pub fn is_big_endian(&self) -> bool {
        self.file.starts_with(b"M")
    }

    pub fn part(&self, start: u64, length: u64) -> Option<&[u8]> {
        self.file
            .get(usize::try_from(start).ok()?..)?
            .get(..usize::try_from(length).ok()?)
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let add = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian() {
            bytes.iter().fold(0, add)
        } else {
            bytes.iter().rev().fold(0, add)
        }
    }

    fn entry(&self, tag: Tag) -> Option<&[u8]> {
        let mut entries = self.entries.chunks_exact(self.sizes().1 as usize);
        entries.find(|entry| self.number(&entry[..2]) == u64::from(tag.to_u16()))
    }

    /// The bytes of a tag, and those of each of its numbers. A fraction is two numbers.
    fn value(&self, tag: Tag) -> Result<(&[u8], usize)> {
        let Some(entry) = self.entry(tag) else {
            return Ok((&[], 1));
        };
        let (size, numbers) = match self.number(&entry[2..4]) {
            3 | 8 => (2, 1),
            4 | 9 | 11 | 13 => (4, 1),
            5 | 10 => (4, 2),
            12 | 16..=18 => (8, 1),
            _ => (1, 1),
        };
        let (count, inline) = entry[4..].split_at(self.word);
        let length = self.number(count).saturating_mul(size * numbers);
        let bytes = if length <= self.word as u64 {
            Some(&inline[..length as usize])
        } else {
            self.part(self.number(inline), length)
        };
        Ok((
            bytes.with_context(|| {
                format!("its tag {tag:?} lies past the end; is the file cut short?")
            })?,
            size as usize,
        ))
    }

    /// Empty if the tag is missing.
    pub fn bytes(&self, tag: Tag) -> Result<&[u8]> {
        Ok(self.value(tag)?.0)
    }

    pub fn numbers(&self, tag: Tag) -> Result<Vec<u64>> {
        let (bytes, size) = self.value(tag)?;
        Ok(bytes
            .chunks_exact(size)
            .map(|bytes| self.number(bytes))
            .collect())
    }

    pub fn first(&self, tag: Tag, default: u64) -> Result<u64> {
        let (bytes, size) = self.value(tag)?;
        Ok(bytes
            .get(..size)
            .map_or(default, |bytes| self.number(bytes)))
    }

    pub fn description(&self) -> Cow<'_, str> {
        up_to_zero(self.bytes(Tag::ImageDescription).unwrap_or_default())
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.entry(tag).is_some()
    }

    /// How many values a tag says that it has.
    pub fn count(&self, tag: Tag) -> u64 {
        self.count_and_offset(tag).0
    }

    fn count_and_offset(&self, tag: Tag) -> (u64, u64) {
        let fields = self.entry(tag).map(|entry| entry[4..].split_at(self.word));
        fields.map_or((0, 0), |(count, offset)| {
            (self.number(count), self.number(offset))
        })
    }

    /// For a tag that counts records of some 32-bit numbers, whatever type it names.
    pub fn records<const NUMBERS: usize>(&self, tag: Tag) -> Result<Vec<[u64; NUMBERS]>> {
        let (count, offset) = self.count_and_offset(tag);
        let bytes = self
            .part(offset, count.saturating_mul(4 * NUMBERS as u64))
            .context(CUT_SHORT)?;
        let record =
            |bytes: &[u8]| std::array::from_fn(|place| self.number(&bytes[4 * place..][..4]));
        Ok(bytes.chunks_exact(4 * NUMBERS).map(record).collect())
    }
}
