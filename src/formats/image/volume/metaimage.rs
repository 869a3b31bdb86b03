//! MetaImage: lines of `Field = value` up to `ElementDataFile`, which says where the voxels are.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::axes::Axes;
use super::data::{Coding, Storage};
use super::header_text::{HeaderFields, HeaderLines, three};
use super::{Description, beside, note};
use crate::formats::image::layout::{Layout, Number};
use crate::model::unit::LengthUnit;
use crate::model::{Geometry, Placement};

/// It has no signature, but starts with fields, among which these come early.
pub fn recognise(head: &[u8]) -> bool {
    let names = HeaderLines::new(head)
        .filter(|line| is_field(line))
        .map_while(|line| Some(line.split_once('=')?.0.trim().to_owned()));
    names
        .take_while(|name| name.chars().all(char::is_alphanumeric))
        .any(|name| ["ObjectType", "NDims", "DimSize"].contains(&name.as_str()))
}

fn is_field(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#') && !line.starts_with("//")
}

pub fn describe(bytes: &[u8], path: Option<&Path>) -> Result<Description> {
    let (mut lines, mut fields) = (HeaderLines::new(bytes), HeaderFields::default());
    while let Some(line) = lines.find(|line| is_field(line)) {
        let Some((name, value)) = line.split_once('=') else {
            return Err(lines.expected("`Field = value`", &line));
        };
        fields.add(name, value, lines.number);
        if name.trim() == "ElementDataFile" {
            break;
        }
    }
    let place = fields.get("ElementDataFile")?;
    let (start, mut files) = if place.value.eq_ignore_ascii_case("local") {
        (lines.at, Vec::new())
    } else {
        (0, place.data_files(lines)?)
    };
    if let Some(kind) = fields
        .find(&["ObjectType"])
        .filter(|kind| !kind.value.eq_ignore_ascii_case("image"))
    {
        return Err(kind.error("but only an Image can be read"));
    }

    let kind = fields.get("ElementType")?;
    let (number, size) = match kind
        .value
        .trim_start_matches("MET_")
        .trim_end_matches("_ARRAY")
    {
        "CHAR" => (Number::Signed, 1),
        "UCHAR" => (Number::Unsigned, 1),
        "SHORT" => (Number::Signed, 2),
        "USHORT" => (Number::Unsigned, 2),
        "INT" | "LONG" => (Number::Signed, 4),
        "UINT" | "ULONG" => (Number::Unsigned, 4),
        "LONG_LONG" => (Number::Signed, 8),
        "ULONG_LONG" => (Number::Unsigned, 8),
        "FLOAT" => (Number::Float, 4),
        "DOUBLE" => (Number::Float, 8),
        _ => return Err(kind.error("which is no integer or float")),
    };
    let flag = |names: &[&str]| {
        fields
            .find(names)
            .map(|field| field.value.starts_with(['T', 't', '1']))
    };
    let big_endian =
        flag(&["BinaryDataByteOrderMSB"]).or(flag(&["ElementByteOrderMSB"])) == Some(true);
    let is_zipped = use_zipped_files(&mut files, path);
    let (coding, big_endian) = match flag(&["BinaryData"]) {
        Some(false) => (Coding::Text(number, size), false),
        _ if is_zipped || flag(&["CompressedData"]) == Some(true) => (Coding::Deflate, big_endian),
        _ => (Coding::Raw, big_endian),
    };
    // A positive size counts from the start of the file.
    let (start, skip) = match fields.skip("HeaderSize")? {
        Some(size @ 1..) => (usize::try_from(size).unwrap_or(usize::MAX), Some(0)),
        None if coding != Coding::Raw => (start, Some(0)),
        skip => (start, skip),
    };

    let axes: usize = fields.get("NDims")?.number()?;
    ensure!(
        (1..=10).contains(&axes),
        fields.get("NDims")?.error("but should be from 1 to 10")
    );
    let components = fields.number_or("ElementNumberOfChannels", 1)?;
    let sides: Vec<u64> = fields.get("DimSize")?.numbers(axes)?;
    ensure!(
        !sides.contains(&0),
        fields.get("DimSize")?.error("so the image has no pixels")
    );
    // As in ITK, files past those that the size needs are not read.
    let mut warnings = Vec::new();
    let needed = place.files_needed(&sides);
    let is_one_for_each_slice =
        sides.len() > 3 && Some(files.len() as u64) == sides[2].checked_mul(sides[3]);
    if files.len() as u64 > needed && !is_one_for_each_slice {
        warnings.push(format!(
            "it names {} files, and only the first {needed} are within its size",
            files.len()
        ));
        files.truncate(needed as usize);
    }
    Ok(Description {
        axes: Axes::interleaved(components, &sides)?,
        layout: Layout::real(number, size, big_endian),
        geometry: geometry(&fields, axes)?,

        storage: Storage {
            coding,
            start,
            lines: 0,
            skip,
        },
        files,
        nifti: None,
        warnings,
    })
}

/// People compress a data file and leave the header as it is. Says whether that is so here.
fn use_zipped_files(files: &mut [PathBuf], header: Option<&Path>) -> bool {
    let exists = |name: &Path| beside(header, name).is_ok_and(|file| file.exists());
    let zipped = |name: &Path| {
        let mut name = name.as_os_str().to_owned();
        name.push(".gz");
        PathBuf::from(name)
    };
    let is_zipped = files
        .first()
        .is_some_and(|first| !exists(first) && exists(&zipped(first)));
    if is_zipped {
        files.iter_mut().for_each(|name| *name = zipped(name));
    }
    is_zipped
}

fn geometry(fields: &HeaderFields, axes: usize) -> Result<Geometry> {
    // Some writers give three axes for a flat image.
    let numbers = |names: &[&str], count: usize| {
        fields.find(names).map_or(Ok(Vec::new()), |field| {
            field.numbers_within::<f64>(count, count.max(9))
        })
    };
    let spacing = if fields.find(&["ElementSpacing"]).is_some() {
        "ElementSpacing"
    } else {
        "ElementSize"
    };
    let mut spacing = numbers(&[spacing], axes)?;
    spacing.truncate(axes);
    let stated = three(&spacing, f64::NAN);
    let spacing = three(&spacing, 1.0);
    let mut origin = numbers(&["Offset", "Origin", "Position"], axes)?;
    origin.truncate(axes);
    let directions = numbers(&["TransformMatrix", "Rotation", "Orientation"], axes * axes)?;
    let mut placement = Placement {
        origin: three(&origin, 0.0),
        ..Placement::along_axes(spacing)
    };
    for (axis, direction) in directions
        .chunks(directions.len().isqrt().max(axes))
        .enumerate()
        .take(axes.min(3))
    {
        placement.steps[axis] =
            three(&direction[..axes.min(direction.len())], 0.0).map(|part| part * spacing[axis]);
    }
    let is_placed =
        !origin.is_empty() || !directions.is_empty() || spacing.iter().any(|&step| step < 0.0);
    let geometry = Geometry::new(stated, is_placed.then(|| placement.flipped()), axes > 2);
    let unit = fields
        .find(&["DistanceUnits"])
        .and_then(|field| LengthUnit::named(&field.value));
    let note = fields.find(&[note::KEY]).map_or("", |field| &field.value);
    Ok(note::apply(
        note,
        geometry.in_units(unit.map(|unit| [unit; 3])),
    ))
}
