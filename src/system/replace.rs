//! Puts finished files in the places of old ones.
//!
//! Windows refuses to replace a file that another program has open. So there the old files are
//! first moved aside, and are put back if one of them resists.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, anyhow};
use tempfile::TempPath;

/// Finds a file that another program has open, before any work is done for it.
#[cfg(windows)]
pub fn ensure_free(place: &Path) -> Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const RIGHT_TO_DELETE: u32 = 0x1_0000;
    match fs::File::options().access_mode(RIGHT_TO_DELETE).open(place) {
        Err(error) if is_in_use(&error) => Err(in_words(error)),
        _ => Ok(()),
    }
}

#[cfg(not(windows))]
pub fn ensure_free(_: &Path) -> Result<()> {
    Ok(())
}

fn is_in_use(error: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION)
}

fn in_words(error: io::Error) -> anyhow::Error {
    if is_in_use(&error) {
        anyhow!("it is open in another program; close it there")
    } else {
        error.into()
    }
}

fn cannot_write(place: &Path) -> String {
    format!("cannot write {}", place.display())
}

/// Each move is a finished file and its place.
pub fn all(moves: Vec<(TempPath, PathBuf)>) -> Result<()> {
    let places = Vec::from_iter(moves.iter().map(|(_, place)| place.clone()));
    // A single rename is all or nothing by itself.
    let may_undo = cfg!(windows) && moves.len() > 1;
    let old = if may_undo {
        set_aside(&moves)?
    } else {
        Vec::new()
    };
    for (done, (new, place)) in moves.into_iter().enumerate() {
        if let Err(failure) = new.persist(&place) {
            if may_undo {
                places[..done]
                    .iter()
                    .for_each(|place| drop(fs::remove_file(place)));
            }
            put_back(old);
            return Err(in_words(failure.error).context(cannot_write(&place)));
        }
    }
    old.into_iter()
        .for_each(|(aside, _)| drop(fs::remove_file(aside)));
    Ok(())
}

/// Gives where each old file is now, and where it was.
fn set_aside(moves: &[(TempPath, PathBuf)]) -> Result<Vec<(PathBuf, PathBuf)>> {
    let mut old = Vec::new();
    for (new, place) in moves.iter().filter(|(_, place)| place.is_file()) {
        let aside = new.with_extension("old");
        if let Err(error) = fs::rename(place, &aside) {
            put_back(old);
            return Err(in_words(error)).with_context(|| cannot_write(place));
        }
        old.push((aside, place.clone()));
    }
    Ok(old)
}

fn put_back(old: Vec<(PathBuf, PathBuf)>) {
    old.into_iter()
        .for_each(|(aside, place)| drop(fs::rename(aside, place)));
}
