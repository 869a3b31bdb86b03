//! The files that a header names. A header may come from anyone, so they must be regular files, and
//! the user hears of one that lies elsewhere.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use rustc_hash::FxHashMap;

use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::stamp::Identity;

pub fn beside(header: Option<&Path>, name: &Path) -> Result<PathBuf> {
    let header = header.with_context(|| {
        format!(
            "its voxels are in {}, so it must be read from a file",
            name.display()
        )
    })?;
    Ok(header.with_file_name("").join(name))
}

/// The content of each. Names of one file share it.
pub fn read_data_files(
    names: &[PathBuf],
    header: Option<&Path>,
    monitor: &Monitor,
) -> Result<Vec<Bytes>> {
    let mut known = FxHashMap::<Identity, Bytes>::default();
    let mut parts = Vec::new();
    let mut outside = None;
    for name in names {
        let file = beside(header, name)?;
        let cannot = || format!("cannot read its voxels in {}", file.display());
        let kind = std::fs::metadata(&file).with_context(cannot)?;
        ensure!(
            kind.is_file(),
            "its voxels must be in a regular file, and {} is none",
            file.display()
        );
        let part = match known.entry(Identity::of(&file).with_context(cannot)?) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(
                Input::open(&file, monitor)?
                    .named(Input::into_bytes)?
                    .into(),
            ),
        };
        parts.push(part.clone());
        if outside.is_none() && leaves_folder(&file, &beside(header, Path::new("."))?) {
            outside = Some(file);
        }
    }
    if let Some((header, file)) = header.zip(outside) {
        monitor.note(format_args!(
            "{}: its voxels come from {}, outside its own folder",
            header.display(),
            file.display()
        ));
    }
    Ok(parts)
}

/// Data sets link their files to a store elsewhere, so only the folder of the name counts.
fn leaves_folder(file: &Path, folder: &Path) -> bool {
    let places = file
        .with_file_name(".")
        .canonicalize()
        .ok()
        .zip(folder.canonicalize().ok());
    places.is_some_and(|(place, folder)| !place.starts_with(folder))
}
