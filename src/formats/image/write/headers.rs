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
    let is_colour = components > 1;
    let with_colour = |first: &str, rest: String| {
        if is_colour {
            format!("{first} {rest}")
        } else {
            rest
        }
    };
    let vector = |vector: &[f64; 3]| format!("({})", joined(&vector[..axes], ","));
    writeln!(
        out,
        "NRRD0004\ntype: {}",
        if matches!(voxels, Voxels::Mask(_)) {
            "unsigned char"
        } else {
            "float"
        }
    )?;
    writeln!(out, "dimension: {}", axes + usize::from(is_colour))?;
    writeln!(
        out,
        "{}",
        if axes == 3 {
            "space: left-posterior-superior"
        } else {
            "space dimension: 2"
        }
    )?;
    writeln!(
        out,
        "sizes: {}",
        with_colour(&components.to_string(), joined(sides, " "))
    )?;
    writeln!(
        out,
        "space directions: {}",
        with_colour(
            "none",
            joined(placement.steps[..axes].iter().map(vector), " ")
        )
    )?;
    writeln!(
        out,
        "kinds: {}",
        with_colour("vector", vec!["domain"; axes].join(" "))
    )?;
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
    writeln!(
        out,
        "ObjectType = Image\nNDims = {axes}\nBinaryData = True\nBinaryDataByteOrderMSB = False"
    )?;
    writeln!(
        out,
        "CompressedData = True\nCompressedDataSize = {data_bytes}"
    )?;
    writeln!(
        out,
        "TransformMatrix = {}\nOffset = {}",
        joined(directions, " "),
        joined(&placement.origin[..axes], " ")
    )?;
    writeln!(
        out,
        "ElementSpacing = {}\nDimSize = {}",
        joined(steps.iter().copied().map(length), " "),
        joined(sides, " ")
    )?;
    if let Some(note) = note::for_result(geometry) {
        writeln!(out, "{} = {note}", note::KEY)?;
    }
    writeln!(out, "ElementNumberOfChannels = {}", voxels.components())?;
    let kind = if matches!(voxels, Voxels::Mask(_)) {
        "MET_UCHAR"
    } else {
        "MET_FLOAT"
    };
    Ok(writeln!(
        out,
        "ElementType = {kind}\nElementDataFile = LOCAL"
    )?)
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}
