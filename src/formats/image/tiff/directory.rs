//! The directories of a TIFF or BigTIFF file: for each page, its tags.

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashSet;
pub use tiff::tags::Tag;

const CUT_SHORT: &str = "the TIFF directory is damaged or cut short";

#[derive(Clone, Copy)]
pub struct Directory<'a> {
    pub file: &'a [u8],
    entries: &'a [u8],
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
}

pub fn read_all(file: &[u8]) -> Result<Vec<Directory<'_>>> {
    let mut reader = Directory {
        file,
        entries: &[],
        word: 4,
    };
    if reader.number(reader.part(2, 2).context(CUT_SHORT)?) == 43 {
        reader.word = 8;
    }
    let (word, count_bytes) = (reader.word as u64, if reader.word == 8 { 8 } else { 2 });
    let number_at = |at: u64, bytes: u64| {
        reader
            .part(at, bytes)
            .map(|bytes| reader.number(bytes))
            .context(CUT_SHORT)
    };
    let (mut directories, mut seen, mut at, mut room) = (
        Vec::new(),
        FxHashSet::default(),
        number_at(word, word)?,
        file.len(),
    );
    while at != 0 {
        ensure!(seen.insert(at), "the TIFF pages form a loop");
        let length = number_at(at, count_bytes)?.saturating_mul(4 + 2 * word);
        let entries = reader.part(at + count_bytes, length).context(CUT_SHORT)?;
        // Directories that overlap could take quadratic time.
        room = room.checked_sub(entries.len()).context(CUT_SHORT)?;
        directories.push(Directory { entries, ..reader });
        at = number_at(at + count_bytes + length, word)?;
    }
    Ok(directories)
}

impl<'a> Directory<'a> {
    pub fn is_big_endian(&self) -> bool {
        self.file.starts_with(b"M")
    }

    pub fn part(&self, start: u64, length: u64) -> Option<&'a [u8]> {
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

    /// The bytes of a tag, and those of each of its numbers. A fraction is two numbers.
    fn value(&self, tag: Tag) -> Result<(&'a [u8], usize)> {
        let mut entries = self.entries.chunks_exact(4 + 2 * self.word);
        let Some(entry) = entries.find(|entry| self.number(&entry[..2]) == u64::from(tag.to_u16()))
        else {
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
    pub fn bytes(&self, tag: Tag) -> Result<&'a [u8]> {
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

    pub fn description(&self) -> std::borrow::Cow<'a, str> {
        let text = self.bytes(Tag::ImageDescription).unwrap_or_default();
        String::from_utf8_lossy(text.split(|&byte| byte == 0).next().unwrap_or_default())
    }
}
