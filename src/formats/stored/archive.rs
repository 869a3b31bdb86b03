//! The members of a stored model: gzip files within a ZIP archive that does not compress them.
//! So their checksums can be verified without unpacking them.

use std::io::{Cursor, Read, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::manifest::NAME;
use crate::limits;
use crate::model::Lists;

pub struct Archive {
    /// As they are stored, with their checksums verified.
    members: FxHashMap<String, Vec<u8>>,
    /// Of the whole file.
    pub checksum: u32,
}

impl Archive {
    pub fn open(bytes: Vec<u8>) -> Result<Self> {
        let mut crc = flate2::Crc::new();
        crc.update(&bytes);
        let mut zip = ZipArchive::new(Cursor::new(bytes))
            .map_err(|_| anyhow!("the ZIP archive is damaged or cut short"))?;
        let folder = folder_of_manifest(zip.file_names())?;
        let mut members = FxHashMap::default();
        // Members may overlap, so the limit is on all together.
        let mut room = limits::STORED_BYTES;
        for place in 0..zip.len() {
            let member = zip.by_index(place).context(super::DAMAGED)?;
            let Some(name) = member.name().strip_prefix(&folder).map(str::to_owned) else {
                continue;
            };
            let bytes =
                read_up_to(member, room).with_context(|| format!("{}: {name}", super::DAMAGED))?;
            room -= bytes.len() as u64;
            members.insert(name, bytes);
        }
        Ok(Self {
            members,
            checksum: crc.sum(),
        })
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.members.values().map(Vec::len).sum()
    }

    pub fn plain(&self, name: &str) -> Result<&[u8]> {
        self.members
            .get(name)
            .map(Vec::as_slice)
            .with_context(|| format!("{name} is missing"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(&format!("{name}.gz"))
    }

    pub fn unpack(&self, name: &str) -> Result<Vec<u8>> {
        self.unpack_up_to(name, limits::STORED_BYTES)
    }

    pub fn unpack_up_to(&self, name: &str, most: u64) -> Result<Vec<u8>> {
        let name = format!("{name}.gz");
        read_up_to(
            GzDecoder::new(self.plain(&name)?),
            most.min(limits::STORED_BYTES),
        )
        .context(name)
    }

    /// Exactly `count` numbers, each less than `bound`.
    pub fn numbers<T: TryFrom<u64>>(&self, name: &str, count: usize, bound: u64) -> Result<Vec<T>> {
        let most_bytes = (count as u64)
            .saturating_mul(size_of::<T>() as u64)
            .saturating_add(1);
        let bytes = self.unpack_up_to(name, most_bytes)?;
        let (width, digits) = match bytes.split_first() {
            Some((&width @ (1 | 2 | 4 | 8), digits)) => (usize::from(width), digits),
            _ => return Err(anyhow!("{name} is no array")),
        };
        ensure!(
            Some(digits.len()) == count.checked_mul(width),
            "{name} does not hold {count} numbers"
        );
        let number = |digits: &[u8]| {
            let number = digits
                .iter()
                .rev()
                .fold(0, |number, &digit| number << 8 | u64::from(digit));
            T::try_from(number).ok().filter(|_| number < bound)
        };
        let mut numbers = room_for(count, name)?;
        numbers.extend(digits.chunks_exact(width).map_while(number));
        ensure!(
            numbers.len() == count,
            "{name} holds a number that is not below {bound}"
        );
        Ok(numbers)
    }

    pub fn optional_sizes(&self, name: &str, count: usize) -> Result<Option<Vec<u64>>> {
        self.has(name)
            .then(|| self.numbers(name, count, u64::MAX))
            .transpose()
    }

    /// Exactly `count` lists of at most `longest` numbers, each less than `bound`.
    pub fn lists(
        &self,
        name: &str,
        count: usize,
        longest: usize,
        bound: usize,
    ) -> Result<Lists<u32>> {
        let lengths: Vec<u32> =
            self.numbers(&format!("{name}_counts"), count, longest as u64 + 1)?;
        let mut starts = room_for(count + 1, name)?;
        starts.push(0_usize);
        for length in lengths {
            starts.push(starts[starts.len() - 1].saturating_add(length as usize));
        }
        let items = self.numbers(name, starts[count], bound as u64)?;
        Ok(Lists::from_parts(starts, items))
    }
}

/// Whoever unpacks a stored model and zips its folder again puts that folder before each name.
fn folder_of_manifest<'a>(names: impl Iterator<Item = &'a str>) -> Result<String> {
    let folders = names.filter_map(|name| name.strip_suffix(NAME));
    let mut folders =
        Vec::from_iter(folders.filter(|folder| folder.is_empty() || folder.ends_with(['/', '\\'])));
    folders.sort_unstable();
    match folders[..] {
        [] => bail!("this ZIP archive is no stored model, since it has no {NAME}"),
        [folder] | [folder @ "", ..] => Ok(folder.to_owned()),
        [first, second, ..] => bail!(
            "this ZIP archive holds several stored models, in {first} and {second}; zip one alone"
        ),
    }
}

/// Room for what a member promises. Memory that cannot be had is an error, and no abort.
fn room_for<T>(count: usize, name: &str) -> Result<Vec<T>> {
    let mut room = Vec::new();
    let reserved = room.try_reserve_exact(count);
    reserved.with_context(|| format!("{name} does not fit in memory"))?;
    Ok(room)
}

fn read_up_to(reader: impl Read, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= most,
        "it unpacks to more than its limit of {most} bytes"
    );
    Ok(bytes)
}

pub struct ArchiveWriter(ZipWriter<Cursor<Vec<u8>>>);

impl ArchiveWriter {
    pub fn new() -> Self {
        Self(ZipWriter::new(Cursor::default()))
    }

    pub fn plain(&mut self, name: &str, bytes: &[u8], method: CompressionMethod) -> Result<()> {
        ensure_within_limit(name, bytes)?;
        self.0.start_file(
            name,
            SimpleFileOptions::default().compression_method(method),
        )?;
        Ok(self.0.write_all(bytes)?)
    }

    pub fn pack(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        ensure_within_limit(name, bytes)?;
        let mut packer = GzEncoder::new(Vec::new(), Compression::default());
        packer.write_all(bytes)?;
        self.plain(
            &format!("{name}.gz"),
            &packer.finish()?,
            CompressionMethod::Stored,
        )
    }

    /// One byte for their width, which is the least that holds them all, and then each from its
    /// lowest byte on.
    pub fn numbers<T: Copy + Into<u64>>(&mut self, name: &str, numbers: &[T]) -> Result<()> {
        let greatest = numbers
            .iter()
            .map(|&number| number.into())
            .max()
            .unwrap_or(0);
        let width = [1, 2, 4]
            .into_iter()
            .find(|width| greatest >> (8 * width) == 0)
            .unwrap_or(8);
        let mut bytes = vec![width as u8];
        for &number in numbers {
            bytes.extend_from_slice(&number.into().to_le_bytes()[..width]);
        }
        self.pack(name, &bytes)
    }

    pub fn lists(&mut self, name: &str, lists: &Lists<u32>) -> Result<()> {
        let lengths: Vec<u32> = lists.iter().map(|list| list.len() as u32).collect();
        self.numbers(&format!("{name}_counts"), &lengths)?;
        self.numbers(name, &Vec::from_iter(lists.iter().flatten().copied()))
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        const UNIX: u8 = 3;
        const SYSTEM_IN_ENTRY: usize = 5;
        let mut archive = ZipArchive::new(self.0.finish()?)?;
        let entries =
            (0..archive.len()).map(|place| Ok(archive.by_index_raw(place)?.central_header_start()));
        let entries: Vec<u64> = entries.collect::<Result<_>>()?;
        let mut bytes = archive.into_inner().into_inner();
        // Each entry names the system that made it, and a model has the same bytes everywhere.
        entries
            .into_iter()
            .for_each(|start| bytes[start as usize + SYSTEM_IN_ENTRY] = UNIX);
        ensure_within_limit("members", &bytes)?;
        Ok(bytes)
    }
}

/// What is written must be fit to read.
fn ensure_within_limit(name: &str, bytes: &[u8]) -> Result<()> {
    ensure!(
        bytes.len() as u64 <= limits::STORED_BYTES,
        "the stored model's {name} would be past the limit of {} bytes; minimise it for a \
         specification",
        limits::STORED_BYTES
    );
    Ok(())
}
