//! The points of a stored graph or polyhedral model. Its arcs are its geometry, so they are kept.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::archive::{Archive, ArchiveWriter};
use crate::diagnostic::Placing;
use crate::model::{Class, Graph, GraphKind, Lists, Mesh, Origin, Partition, Stored, Unpacked};

#[derive(Serialize, Deserialize)]
pub struct GraphKeys {
    pub points: u32,
    arcs: usize,
    /// Whether the graph that was stored was itself a minimal model.
    is_quotient: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    mesh: Option<MeshKeys>,
}

#[derive(Serialize, Deserialize)]
struct MeshKeys {
    vertices: u32,
    is_simplicial: bool,
}

pub fn keys_of(graph: &Graph) -> GraphKeys {
    let mesh = |mesh: &Arc<Mesh>| MeshKeys {
        vertices: mesh.coordinates.len() as u32,
        is_simplicial: mesh.is_simplicial,
    };
    GraphKeys {
        points: graph.points() as u32,
        arcs: graph.arcs.len(),
        is_quotient: graph.kind.is_quotient,
        mesh: graph.mesh.as_ref().map(mesh),
    }
}

pub fn write(archive: &mut ArchiveWriter, graph: &Graph, classes: &[Class]) -> Result<()> {
    archive.numbers(
        "point_classes",
        &Vec::from_iter(classes.iter().map(|class| class.0)),
    )?;
    let (sources, targets): (Vec<u32>, Vec<u32>) = graph.arcs.iter().copied().unzip();
    archive.numbers("arc_sources", &sources)?;
    archive.numbers("arc_targets", &targets)?;
    if let Some(ids) = &graph.ids {
        archive.pack("ids.json", &serde_json::to_vec(ids)?)?;
    }
    if let Some(sizes) = &graph.origin.sizes {
        archive.numbers("point_sizes", sizes)?;
    }
    let Some(mesh) = &graph.mesh else {
        return Ok(());
    };
    let coordinates = mesh
        .coordinates
        .as_flattened()
        .iter()
        .map(|coordinate| coordinate.to_bits());
    archive.numbers("coordinates", &Vec::from_iter(coordinates))?;
    if !mesh.colours.is_empty() {
        archive.numbers("vertex_colours", mesh.colours.as_flattened())?;
    }
    archive.lists("corners", &mesh.corners)
}

pub fn open(name: String, keys: GraphKeys, minimal: Arc<Graph>, archive: Archive) -> Arc<Stored> {
    Stored::new(
        minimal.clone(),
        keys.points as usize,
        archive.bytes(),
        move || {
            let graph = unpack(&keys, &minimal, &archive).context(super::DAMAGED);
            Ok(Unpacked::Graph(graph.in_file(&name)?.into()))
        },
    )
}

fn unpack(keys: &GraphKeys, minimal: &Graph, archive: &Archive) -> Result<Graph> {
    let points = keys.points as usize;
    let classes: Vec<u32> = archive.numbers("point_classes", points, minimal.points() as u64)?;
    let mut atoms = Lists::default();
    for &class in &classes {
        atoms.push(minimal.atoms[class].iter().copied());
    }
    ensure!(
        Partition::by_key(classes).class_count() == minimal.points(),
        "a class has no point"
    );
    let ends = |name: &str| archive.numbers::<u32>(name, keys.arcs, keys.points.into());
    let arcs = ends("arc_sources")?
        .into_iter()
        .zip(ends("arc_targets")?)
        .collect();
    let sizes = archive.optional_sizes("point_sizes", points)?;
    Origin::ensure_countable(sizes.as_deref())?;
    Ok(Graph {
        ids: archive
            .has("ids.json")
            .then(|| read_ids(archive, points))
            .transpose()?,
        atom_names: minimal.atom_names.clone(),
        atoms,
        arcs,
        kind: GraphKind {
            is_quotient: keys.is_quotient,
            ..minimal.kind
        },
        mesh: keys
            .mesh
            .as_ref()
            .map(|keys| read_mesh(archive, keys, points))
            .transpose()?
            .map(Arc::new),
        origin: Origin {
            sizes,
            ..minimal.origin.clone()
        },
    })
}

fn read_ids(archive: &Archive, points: usize) -> Result<Vec<String>> {
    let ids: Vec<String> =
        serde_json::from_slice(&archive.unpack("ids.json")?).context("ids.json")?;
    ensure!(ids.len() == points, "ids.json does not hold {points} ids");
    Ok(ids)
}

fn read_mesh(archive: &Archive, keys: &MeshKeys, points: usize) -> Result<Mesh> {
    let vertices = keys.vertices as usize;
    let bits: Vec<u32> = archive.numbers("coordinates", 3 * vertices, u64::MAX)?;
    let colours: Vec<u8> = match archive.has("vertex_colours") {
        true => archive.numbers("vertex_colours", 3 * vertices, u64::MAX)?,
        false => Vec::new(),
    };
    let corners = archive.lists("corners", points, u32::MAX as usize, vertices)?;
    ensure!(
        corners.iter().all(|own| !own.is_empty()),
        "a cell has no corners"
    );
    Ok(Mesh {
        coordinates: bytemuck::pod_collect_to_vec(&bits),
        colours: bytemuck::pod_collect_to_vec(&colours),
        corners,
        is_simplicial: keys.is_simplicial,
    })
}
