//! `copamin.json`, which says what a stored model is.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use zip::CompressionMethod;

use super::archive::{Archive, ArchiveWriter};
use super::graph::GraphKeys;
use super::image::ImageKeys;
use crate::formats::json::origin::OriginKeys;
use crate::model::{Graph, GraphKind, Topology, Vocabulary};

pub const NAME: &str = "copamin.json";
/// It rises only when an earlier reader would misread a file.
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u64,
    pub classes: u32,
    pub atoms: Vec<String>,
    atoms_are: Vocabulary,
    topology: Topology,
    pub origin: OriginKeys,
    pub space: Space,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Space {
    Image(Box<ImageKeys>),
    Graph(GraphKeys),
}

/// All that every version has.
#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

impl Manifest {
    pub fn of(minimal: &Graph, space: Space) -> Self {
        Self {
            version: VERSION,
            classes: minimal.points() as u32,
            atoms: minimal.atom_names.clone(),
            atoms_are: minimal.kind.vocabulary,
            topology: minimal.kind.topology,
            origin: OriginKeys::of(&minimal.origin),
            space,
        }
    }

    pub fn kind(&self) -> GraphKind {
        GraphKind {
            topology: self.topology,
            is_quotient: true,
            vocabulary: self.atoms_are,
            ..GraphKind::default()
        }
    }

    pub fn read(archive: &Archive) -> Result<Self> {
        let text = archive.plain(NAME)?;
        let damaged = || format!("{}: {NAME}", super::DAMAGED);
        let Versioned { version } = serde_json::from_slice(text).with_context(damaged)?;
        ensure!(
            version == VERSION,
            "the stored model has format version {version}, and this copamin reads version \
             {VERSION}; install a later one"
        );
        serde_json::from_slice(text).with_context(damaged)
    }

    pub fn write(&self, archive: &mut ArchiveWriter) -> Result<()> {
        archive.plain(
            NAME,
            &serde_json::to_vec_pretty(self)?,
            CompressionMethod::Deflated,
        )
    }
}
