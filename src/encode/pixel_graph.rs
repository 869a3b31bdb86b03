//! An image as a graph with a node for each pixel, and back.

use anyhow::{Context, Result, ensure};

use crate::limits;
use crate::model::{Adjacency, Atom, Graph, LabelledImage, Lists, Shape};

/// Node `i` is pixel `i`, and its id is its number.
pub fn from_image(image: &LabelledImage, adjacency: Adjacency) -> Result<Graph> {
    let shape = image.runs.shape;
    ensure!(
        u64::from(shape.points()) <= limits::PIXEL_GRAPH_POINTS,
        "a graph of {shape} pixels is past the limit of {} nodes",
        limits::PIXEL_GRAPH_POINTS
    );
    let mut atoms = Lists::default();
    image
        .runs
        .pixels()
        .for_each(|label| atoms.push(image.atoms[label].iter().copied()));
    let arcs = (0..shape.points()).flat_map(|point| {
        shape
            .neighbours(point, adjacency)
            .map(move |other| (point, other))
    });
    Ok(Graph {
        ids: None,
        atom_names: image.atom_names.clone(),
        atoms,
        arcs: arcs.collect(),
        kind: image.kind(),
        ..Graph::default()
    })
}

/// As GraphLogicA converts an image: ids such as `(3, 4)`, atoms such as `#FF0000`, and x varying
/// slowest.
pub fn with_coordinates(image: &LabelledImage, adjacency: Adjacency) -> Result<Graph> {
    let shape = image.runs.shape;
    let by_row = from_image(image, adjacency)?;
    let place = |point: u32| {
        let (x, row) = (point % shape.width, point / shape.width);
        (x * shape.height + row % shape.height) * shape.depth + row / shape.height
    };
    let mut points: Vec<u32> = (0..shape.points()).collect();
    points.sort_unstable_by_key(|&point| place(point));
    let mut atoms = Lists::default();
    points
        .iter()
        .for_each(|&point| atoms.push(by_row.atoms[point].iter().copied()));
    let mut arcs: Vec<(u32, u32)> = by_row
        .arcs
        .into_iter()
        .map(|(source, target)| (place(source), place(target)))
        .collect();
    arcs.sort_unstable();
    let respelt = |atom: &String| {
        atom.strip_prefix('c')
            .map_or_else(|| atom.clone(), |digits| format!("#{digits}"))
    };
    Ok(Graph {
        ids: Some(
            points
                .iter()
                .map(|&point| format!("({})", shape.point_name(point).replace(',', ", ")))
                .collect(),
        ),
        atom_names: by_row.atom_names.iter().map(respelt).collect(),
        atoms,
        arcs,
        kind: by_row.kind,
        ..Graph::default()
    })
}

/// The picture of a graph whose ids are coordinates, and whose nodes each have an 8-bit colour.
pub fn to_picture(graph: &Graph) -> Result<(Shape, Vec<[u8; 3]>)> {
    let points = 0..graph.points() as u32;
    let mut sides = [1; 3];
    for point in points.clone() {
        let coordinates =
            Shape::coordinates(&graph.id(point)).filter(|found| (2..=3).contains(&found.len()));
        let coordinates = coordinates.with_context(|| {
            format!(
                "the id {:?} is no pixel such as \"(3, 4)\"",
                graph.id(point)
            )
        })?;
        sides
            .iter_mut()
            .zip(coordinates)
            .for_each(|(side, at)| *side = u64::max(*side, u64::from(at) + 1));
    }
    let shape = Shape::new(sides[0], sides[1], sides[2])?;
    ensure!(
        shape.points() == points.end,
        "its {} nodes do not fill an image of {shape}",
        points.end
    );
    let mut pixels = vec![None; graph.points()];
    for point in points {
        let id = graph.id(point);
        let pixel = shape
            .point_named(&id)
            .with_context(|| format!("the id {id:?} lacks a coordinate"))?;
        let colour = graph
            .atoms_of(point)
            .find_map(|atom| Atom::parse(atom)?.rgb());
        pixels[pixel as usize] =
            Some(colour.with_context(|| format!("node {id:?} has no colour such as #FF0000"))?);
    }
    Ok((
        shape,
        pixels
            .into_iter()
            .collect::<Option<_>>()
            .context("two nodes name the same pixel")?,
    ))
}
