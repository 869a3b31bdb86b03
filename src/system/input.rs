//! The one place that opens input, and that decodes text.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::diagnostic::{Placing, at_line};
use crate::limits;
use crate::monitor::{Monitor, Progress};

/// Enough to tell every format from its content.
const HEAD_BYTES: u64 = 512;

/// A file or standard input, of which the first bytes can be seen before it is read.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// Hears what its reader has to say.
    pub monitor: Monitor,
    /// `None` for a stream, beside which no other file can lie.
    pub path: Option<PathBuf>,
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
    size: Option<u64>,
}

impl Input {
    pub fn open(path: &Path, monitor: &Monitor) -> Result<Self> {
        if super::is_stream(path) {
            return Self::from_reader("standard input", io::stdin(), monitor);
        }
        if path.is_dir() {
            return Ok(Self {
                path: Some(path.to_owned()),
                rest: Box::new(Folder),
                ..Self::from_reader(&path.display().to_string(), io::empty(), monitor)?
            });
        }
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        let size = file
            .metadata()
            .ok()
            .filter(|data| data.is_file())
            .map(|data| data.len());
        Ok(Self {
            size,
            path: Some(path.to_owned()),
            ..Self::from_reader(&path.display().to_string(), file, monitor)?
        })
    }

    pub fn from_reader(
        name: &str,
        mut reader: impl Read + Send + 'static,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut head = Vec::new();
        reader
            .by_ref()
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .with_context(|| format!("cannot read {name}"))?;
        Ok(Self {
            name: name.to_owned(),
            monitor: monitor.clone(),
            path: None,
            head,
            rest: Box::new(reader),
            size: None,
        })
    }

    pub fn is_folder(&self) -> bool {
        self.head.is_empty() && self.path.as_deref().is_some_and(Path::is_dir)
    }

    pub fn size(&self) -> Option<u64> {
        self.size
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The first characters if it is text, without marks, spaces and the zero bytes of UTF-16.
    pub fn first_word(&self) -> Vec<u8> {
        self.head
            .iter()
            .copied()
            .filter(u8::is_ascii_graphic)
            .take(3)
            .collect()
    }

    /// Runs `read`, and puts the file's name before any error.
    pub fn named<T>(self, read: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        let name = self.name.clone();
        read(self).in_file(&name)
    }

    pub fn into_reader(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = self.head;
        bytes
            .try_reserve_exact(self.size.unwrap_or(0) as usize)
            .context("it does not fit in memory")?;
        self.rest.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The content as UTF-8 without a byte-order mark.
    fn into_utf8(mut self) -> Result<Box<dyn Read + Send>> {
        // Every format starts with ASCII, so the zero bytes show UTF-16 that has no mark.
        let encoding = match self.head[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                bail!("the text is UTF-32; save it as UTF-8")
            }
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, _, 0, ..] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, ..] => Some(UTF_16BE),
            _ => None,
        };
        while self.head.starts_with("\u{FEFF}".as_bytes()) {
            self.head.drain(..3);
        }
        let bytes = Cursor::new(self.head).chain(self.rest);
        Ok(match encoding {
            Some(_) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(encoding)
                    .strip_bom(true)
                    .build(bytes),
            ),
            None => Box::new(bytes),
        })
    }

    /// The whole text, which may have up to `limit` bytes. It has not been checked to be UTF-8.
    pub fn into_text_bytes(self, limit: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let _ = bytes.try_reserve_exact((self.size.unwrap_or(0) as usize).min(limit));
        self.into_utf8()?
            .take((limit as u64).saturating_add(1))
            .read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() <= limit,
            "the file is past the limit of {limit} bytes"
        );
        end_lines_with_newline(&mut bytes);
        Ok(bytes)
    }

    pub fn into_text(self, limit: usize) -> Result<String> {
        String::from_utf8(self.into_text_bytes(limit)?)
            .map_err(|error| not_utf8(&error.as_bytes()[..error.utf8_error().valid_up_to()]))
    }

    /// The text in blocks of whole lines.
    pub fn into_blocks(self, block_bytes: usize) -> Result<LineBlocks> {
        let progress = self
            .monitor
            .progress(&format!("reading {}", self.name), self.size);
        Ok(LineBlocks {
            reader: self.into_utf8()?,
            block_bytes,
            carried: Vec::new(),
            progress,
        })
    }
}

/// Only an image can be a folder, and any other reader gets this.
struct Folder;

impl Read for Folder {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("it is a folder"))
    }
}

/// The error for a stray byte after this text.
pub fn not_utf8(before: &[u8]) -> anyhow::Error {
    let cause = anyhow!("the text is not UTF-8 or UTF-16; save it as UTF-8");
    at_line(count_lines(before) + 1, cause)
}

pub fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

/// Old Macintosh text ends its lines with a carriage return alone.
fn end_lines_with_newline(text: &mut [u8]) {
    if memchr::memchr(b'\n', text).is_none() {
        let last = text.len().saturating_sub(1);
        text[..last]
            .iter_mut()
            .filter(|byte| **byte == b'\r')
            .for_each(|byte| *byte = b'\n');
    }
}

pub struct LineBlocks {
    reader: Box<dyn Read + Send>,
    block_bytes: usize,
    /// The start of the line that the last block cut off.
    carried: Vec<u8>,
    progress: Progress,
}

impl LineBlocks {
    /// Replaces `block` by the next lines, each with its newline. False at the end.
    pub fn next(&mut self, block: &mut Vec<u8>) -> Result<bool> {
        let mut filled = self.carried.len();
        // Only a block that grows is zeroed.
        block.resize(filled + self.block_bytes, 0);
        block[..filled].copy_from_slice(&self.carried);
        self.carried.clear();
        loop {
            let read = match self.reader.read(&mut block[filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read?,
            };
            filled += read;
            self.progress.advance(read as u64);
            if read > 0 && filled < block.len() {
                continue;
            }
            block.truncate(filled);
            end_lines_with_newline(block);
            if read == 0 {
                if block.last().is_some_and(|&last| last != b'\n') {
                    block.push(b'\n');
                }
                return Ok(filled > 0);
            }
            if let Some(last) = memchr::memrchr(b'\n', block) {
                self.carried.extend(block.drain(last + 1..));
                return Ok(true);
            }
            ensure!(
                filled <= limits::LINE_BYTES,
                "a line is past the limit of {} bytes",
                limits::LINE_BYTES
            );
            block.resize(filled + self.block_bytes, 0);
        }
    }
}
