//! Writes the text headers of NRRD and MetaImage.

use std::fmt::Display;
use std::io::Write;

use anyhow::Result;

use super::volume::Voxels;
use crate::formats::image::volume::note;
use crate::model::placement::length;
use crate::model::{Geometry, Placement};

pub fn write_nrrd(
    out: &mut impl Write,
    voxels: Voxels,
    sides: &[u32],
    placement: Placement,
    geometry: &Geometry,
) -> Result<()> {
    let (components, axes) = (voxels.components(), sides.len());
    // The components of a colour take an axis before those of space.
    let per_axis = |of_colour: &str, of_space: String| match components {
        0 | 1 => of_space,
        _ => format!("{of_colour} {of_space}"),
    };
    let vector = |vector: &[f64; 3]| format!("({})", joined(&vector[..axes], ","));
    let kind = match voxels {
        Voxels::Mask(_) => "unsigned char",
        Voxels::Floats(_) => "float",
    };
    let space = match axes {
        3 => "space: left-posterior-superior",
        _ => "space dimension: 2",
    };
    let dimension = axes + usize::from(components > 1);
    let sizes = per_axis(&components.to_string(), joined(sides, " "));
    let steps = joined(placement.steps[..axes].iter().map(vector), " ");
    let kinds = per_axis("vector", vec!["domain"; axes].join(" "));
    writeln!(out, "NRRD0004\ntype: {kind}\ndimension: {dimension}")?;
    writeln!(out, "{space}\nsizes: {sizes}")?;
    writeln!(out, "space directions: {}", per_axis("none", steps))?;
    writeln!(out, "kinds: {kinds}")?;
    if let Some(note) = note::for_result(geometry) {
        writeln!(out, "{}:={note}", note::KEY)?;
    }
    if let Some(units) = geometry.units {
        let quoted = units[..axes]
            .iter()
            .map(|unit| format!("\"{}\"", unit.spelling));
        writeln!(out, "space units: {}", joined(quoted, " "))?;
    }
    Ok(writeln!(
        out,
        "endian: little\nencoding: gzip\nspace origin: {}\n",
        vector(&placement.origin)
    )?)
}

/// For voxels that have been compressed to `data_bytes`.
pub fn write_metaimage(
    out: &mut impl Write,
    voxels: Voxels,
    sides: &[u32],
    placement: Placement,
    geometry: &Geometry,
    data_bytes: usize,
) -> Result<()> {
    let (axes, steps) = (sides.len(), &placement.steps[..sides.len()]);
    let directions = steps
        .iter()
        .flat_map(|&step| step.map(|part| part / length(step)).into_iter().take(axes));
    let spacing = steps.iter().copied().map(length);
    writeln!(out, "ObjectType = Image\nNDims = {axes}")?;
    writeln!(out, "BinaryData = True\nBinaryDataByteOrderMSB = False")?;
    writeln!(out, "CompressedData = True")?;
    writeln!(out, "CompressedDataSize = {data_bytes}")?;
    writeln!(out, "TransformMatrix = {}", joined(directions, " "))?;
    writeln!(out, "Offset = {}", joined(&placement.origin[..axes], " "))?;
    writeln!(out, "ElementSpacing = {}", joined(spacing, " "))?;
    writeln!(out, "DimSize = {}", joined(sides, " "))?;
    if let Some(note) = note::for_result(geometry) {
        writeln!(out, "{} = {note}", note::KEY)?;
    }
    writeln!(out, "ElementNumberOfChannels = {}", voxels.components())?;
    let kind = match voxels {
        Voxels::Mask(_) => "MET_UCHAR",
        Voxels::Floats(_) => "MET_FLOAT",
    };
    writeln!(out, "ElementType = {kind}")?;
    Ok(writeln!(out, "ElementDataFile = LOCAL")?)
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}
