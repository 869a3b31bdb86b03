//! Files, streams and signals.

pub mod cleanup;
pub mod input;
mod names;
pub mod output;
pub mod pipeline;
mod replace;
pub mod scratch;
pub mod signals;
pub mod stamp;

use std::path::Path;

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The extension in lower case, counting `nii.gz` as one.
pub fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    match name.rsplit_once('.') {
        Some((stem, "gz")) if stem.ends_with(".nii") => "nii.gz".to_owned(),
        Some((_, extension)) => extension.to_owned(),
        None => String::new(),
    }
}

/// The file's name without its [`extension`].
pub fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let parts = if extension(path) == "nii.gz" { 3 } else { 2 };
    name.rsplitn(parts, '.')
        .last()
        .unwrap_or_default()
        .to_owned()
}

/// Whether reading it may wait for another program, as for a pipe or a terminal.
pub fn may_wait(path: &Path) -> bool {
    is_stream(path)
        || path
            .metadata()
            .is_ok_and(|data| !data.is_file() && !data.is_dir())
}
