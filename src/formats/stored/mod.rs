//! Stored models (`.copa`): a minimal model with the class of each original point, in a ZIP
//! archive. `docs/internals/formats.md` describes the members.

mod archive;
mod geometry;
mod graph;
mod image;
mod manifest;

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::model::{Class, Form, Graph, Image, Lists, Runs, Topology};
use crate::system::input::Input;
use archive::{Archive, ArchiveWriter};
use manifest::{Manifest, Space};

/// The original's points, with the class of each.
pub enum Points<'a> {
    Pixels {
        /// Only its size and its place in space are stored.
        image: &'a Image,
        classes: &'a Runs,
        /// How each class looks, unless its atom says so.
        colours: Option<&'a [[u8; 3]]>,
    },
    Nodes {
        graph: &'a Graph,
        classes: &'a [Class],
    },
}

pub fn recognise(input: &Input) -> bool {
    input.head().starts_with(b"PK\x03\x04")
}

/// Every checksum is verified, but only the minimal model is unpacked.
pub fn read(input: Input) -> Result<Form> {
    input.named(|input| {
        let name = input.name.clone();
        let archive = Archive::open(input.into_bytes()?)?;
        let manifest = Manifest::read(&archive)?;
        let (minimal, space) = read_minimal(manifest, &archive).context(DAMAGED)?;
        let minimal = Arc::new(minimal);
        match space {
            Space::Image(keys) => {
                image::open(&name, *keys, minimal, archive).map(|image| Form::Image(image.into()))
            }
            Space::Graph(keys) => Ok(Form::StoredGraph(graph::open(name, keys, minimal, archive))),
        }
        .context(DAMAGED)
    })
}

const DAMAGED: &str = "the stored model is damaged";

fn read_minimal(manifest: Manifest, archive: &Archive) -> Result<(Graph, Space)> {
    let classes = manifest.classes as usize;
    let points = match &manifest.space {
        Space::Image(keys) => keys.points(),
        Space::Graph(keys) => keys.points.into(),
    };
    ensure!(
        (1..=points).contains(&(classes as u64)),
        "it promises {classes} classes for {points} points"
    );
    let names = manifest.atoms.len();
    let atoms = archive.lists("atoms", classes, names, names)?;
    ensure!(
        atoms.clone().into_sets().item_count() == atoms.item_count(),
        "a class has an atom twice"
    );
    let arcs = archive
        .lists("arcs", classes, classes, classes)?
        .pairs()
        .collect();
    let sizes = archive.optional_sizes("sizes", classes)?;
    let kind = manifest.kind();
    let graph = Graph {
        atom_names: manifest.atoms,
        atoms,
        arcs,
        kind,
        origin: manifest.origin.into_origin(sizes)?,
        ..Graph::default()
    };
    ensure!(
        graph.kind.topology != Topology::Symmetric || graph.arc_without_twin().is_none(),
        "an arc has no twin"
    );
    ensure!(
        !graph.origin.sizes.iter().flatten().any(|&size| size == 0),
        "a class has no point"
    );
    Ok((graph, manifest.space))
}

pub fn write(out: &mut dyn Write, minimal: &Graph, points: Points) -> Result<()> {
    let space = match points {
        Points::Pixels { image, .. } => Space::Image(image::keys_of(image, minimal)?.into()),
        Points::Nodes { graph, .. } => Space::Graph(graph::keys_of(graph)),
    };
    let mut archive = ArchiveWriter::new();
    Manifest::of(minimal, space).write(&mut archive)?;
    archive.lists("atoms", &minimal.atoms)?;
    archive.lists(
        "arcs",
        &Lists::group(minimal.points(), minimal.arcs.iter().copied()),
    )?;
    if let Some(sizes) = &minimal.origin.sizes {
        archive.numbers("sizes", sizes)?;
    }
    match points {
        Points::Pixels {
            image,
            classes,
            colours,
        } => image::write(&mut archive, image, classes, colours)?,
        Points::Nodes { graph, classes } => graph::write(&mut archive, graph, classes)?,
    }
    Ok(out.write_all(&archive.finish()?)?)
}
