//! The formats of scans: a header, then plain or compressed voxels with x varying fastest, in the
//! same file or in others. Each format's file reads its header; the voxels are all read alike.

mod axes;
mod data;
mod header_text;
mod in_memory;
mod metaimage;
mod nifti;
pub mod note;
mod nrrd;
mod nrrd_space;
mod voxels;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, ensure};
use bytes::Bytes;

use super::layout::Layout;
use super::named_files::{beside, read_data_files};
use super::reel::Reel;
use crate::model::Geometry;
use crate::system::input::Input;
use axes::Axes;
use data::Storage;

pub use in_memory::ItkHeader;
pub use nifti::{NiftiHeader, header_beside};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VolumeFormat {
    Nifti { zipped: bool },
    Nrrd,
    MetaImage,
}

impl VolumeFormat {
    pub fn of_content(head: &[u8]) -> Option<Self> {
        let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head);
        let nifti = nifti::recognise(head).map(|zipped| Self::Nifti { zipped });
        nifti
            .or(head.starts_with(b"NRRD000").then_some(Self::Nrrd))
            .or(metaimage::recognise(head).then_some(Self::MetaImage))
    }

    fn describe(self, bytes: &[u8], path: Option<&Path>) -> Result<Description> {
        match self {
            Self::Nifti { .. } => nifti::describe(bytes, path),
            Self::Nrrd => nrrd::describe(bytes),
            Self::MetaImage => metaimage::describe(bytes, path),
        }
    }
}

/// What a header says.
pub struct Description {
    pub axes: Axes,
    /// That of one sample.
    layout: Layout,
    pub geometry: Geometry,
    storage: Storage,
    /// The files that hold the voxels in equal shares; none if they follow the header.
    files: Vec<PathBuf>,
    pub nifti: Option<NiftiHeader>,
    warnings: Vec<String>,
}

pub struct Volume {
    pub format: VolumeFormat,
    pub description: Description,
    /// The content of the header's file, or of each that it names. Those of one file share it.
    pub parts: Arc<[Bytes]>,
    /// Whether a pass has reached the checksums after the last voxel.
    is_verified: AtomicBool,
    reel: Reel,
}

/// The other files that hold a model. Nothing is said of a fault here, since reading will find it.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    const HEADER_BYTES: u64 = 1 << 22;
    let named = || {
        let mut head = Vec::new();
        let mut start = File::open(path).ok()?.take(HEADER_BYTES);
        start.read_to_end(&mut head).ok()?;
        let files = VolumeFormat::of_content(&head)?
            .describe(&head, Some(path))
            .ok()?
            .files;
        files
            .iter()
            .map(|name| beside(Some(path), name).ok())
            .collect()
    };
    let may_name_others = path.is_file()
        && !["nii", "nii.gz", "png", "aut", "json"]
            .contains(&crate::system::extension(path).as_str());
    header_beside(path)
        .map(|header| vec![header])
        .or_else(|| may_name_others.then(named)?)
        .unwrap_or_default()
}

impl Volume {
    fn new(format: VolumeFormat, description: Description, parts: Vec<Bytes>) -> Self {
        Self {
            format,
            description,
            parts: parts.into(),
            is_verified: AtomicBool::new(false),
            reel: Reel::default(),
        }
    }

    pub fn read(input: Input, format: VolumeFormat) -> Result<Self> {
        let (path, monitor) = (input.path.clone(), input.monitor.clone());
        let name = input.name.clone();
        let bytes = input.into_bytes()?;
        let description = format.describe(&bytes, path.as_deref())?;
        for warning in &description.warnings {
            monitor.warning(format_args!("{name}: {warning}"));
        }
        let parts = match description.files.is_empty() {
            true => vec![bytes.into()],
            false => read_data_files(&description.files, path.as_deref(), &monitor)?,
        };
        let rows = description.axes.samples / u64::from(description.axes.shape.width);
        ensure!(
            rows % parts.len() as u64 == 0,
            "its {rows} rows cannot be shared equally among {} files",
            parts.len()
        );
        Ok(Self::new(format, description, parts))
    }
}
