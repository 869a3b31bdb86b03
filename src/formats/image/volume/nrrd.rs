//! NRRD: lines of `field: value` up to a blank one, then the voxels, unless `data file` names them.

use anyhow::{Result, bail, ensure};

use super::axes::{Axes, Role};
use super::data::{Coding, Storage};
use super::header_text::{HeaderField, HeaderFields, HeaderLines};
use super::nrrd_space::{directions, geometry};
use super::{Description, note};
use crate::formats::image::layout::{Layout, Number};

/// Slicer marks the list of a sequence's times with a key such as `axis 0 index type`.
const INDEX_TYPE: &str = " index type";

pub fn describe(bytes: &[u8]) -> Result<Description> {
    let (mut lines, mut fields, mut files) =
        (HeaderLines::new(bytes), HeaderFields::default(), Vec::new());
    lines.next();
    let mut start = None;
    while let Some(line) = lines.next() {
        match line.split_once(':') {
            _ if line.is_empty() => {
                start = Some(lines.at);
                break;
            }
            _ if line.starts_with('#') => {}
            Some((note::KEY, value)) => {
                fields.add(note::KEY, value.trim_start_matches('='), lines.number)
            }
            Some((key, value)) if key.ends_with(INDEX_TYPE) => fields.add(key, value, lines.number),
            Some((_, value)) if value.starts_with('=') => {}
            Some((name, value)) => fields.add(name, value, lines.number),
            None => return Err(lines.expected("`field: value`", &line)),
        }
        // The names of the files follow in place of more fields.
        if fields
            .find(&["data file"])
            .is_some_and(HeaderField::is_list)
        {
            break;
        }
    }
    if let Some(field) = fields.find(&["data file"]) {
        (files, start) = (field.data_files(lines)?, Some(0));
    }
    let Some(start) = start else {
        bail!("the header has no end; is the file cut short?")
    };

    let (number, size) = sample_type(&fields)?;
    let encoding = fields.get("encoding")?;
    let coding = match encoding.value.to_lowercase().as_str() {
        "raw" => Coding::Raw,
        "gzip" | "gz" => Coding::Deflate,
        "bzip2" | "bz2" => Coding::Bzip2,
        "hex" => Coding::Hex,
        "ascii" | "text" | "txt" => Coding::Text(number, size),
        _ => return Err(encoding.error("but should be raw, gzip, bzip2, hex or ascii")),
    };
    let has_order = size > 1 && !matches!(coding, Coding::Text(..));
    let big_endian = match has_order.then(|| fields.get("endian")).transpose()? {
        Some(field) if field.value.eq_ignore_ascii_case("big") => true,
        Some(field) if !field.value.eq_ignore_ascii_case("little") => {
            return Err(field.error("but should be little or big"));
        }
        _ => false,
    };

    let field = fields.get("sizes")?;
    let sizes: Vec<u64> = field.numbers(fields.get("dimension")?.number()?)?;
    ensure!(
        (1..=16).contains(&sizes.len()) && !sizes.contains(&0),
        field.error("but should be 1 to 16 lengths above 0")
    );
    if let Some(field) = fields.find(&["data file"]) {
        let (named, needed) = (files.len() as u64, field.files_needed(&sizes));
        ensure!(
            named <= needed,
            field.error(format!(
                "which names {named} files, but its sizes have room for {needed}"
            ))
        );
    }
    let roles = roles(&fields, sizes.len());
    let in_space = Vec::from_iter((0..sizes.len()).filter(|&axis| roles[axis] == Role::Space));
    ensure!(!in_space.is_empty(), "none of its axes lies in space");
    let mut warnings = Vec::new();
    Ok(Description {
        axes: Axes::new(roles.into_iter().zip(sizes.iter().copied()))?,
        layout: Layout::real(number, size, big_endian),
        geometry: geometry(&fields, &sizes, &in_space, &mut warnings)?,
        storage: Storage {
            coding,
            start,
            lines: fields.number_or("line skip", 0)?,
            skip: fields.skip("byte skip")?,
        },
        files,
        nifti: None,
        warnings,
    })
}

fn sample_type(fields: &HeaderFields) -> Result<(Number, usize)> {
    let field = fields.get("type")?;
    let name = field.value.to_lowercase().replace(' ', "");
    let unsigned = name.strip_prefix("unsigned").or(name.strip_prefix('u'));
    let size = match unsigned
        .unwrap_or(name.trim_start_matches("signed"))
        .trim_end_matches("_t")
    {
        "float" => return Ok((Number::Float, 4)),
        "double" => return Ok((Number::Float, 8)),
        "char" | "int8" => 1,
        "short" | "shortint" | "int16" => 2,
        "int" | "int32" => 4,
        "longlong" | "longlongint" | "int64" => 8,
        _ => return Err(field.error("which is no integer or float")),
    };
    Ok((unsigned.map_or(Number::Signed, |_| Number::Unsigned), size))
}

fn roles(fields: &HeaderFields, axes: usize) -> Vec<Role> {
    let kinds = fields
        .find(&["kinds"])
        .map_or(String::new(), |field| field.value.to_lowercase());
    let kinds: Vec<&str> = kinds.split_whitespace().collect();
    let directions = directions(fields);
    let labels = fields.find(&["labels"]).map_or("", |field| &field.value);
    let is_sequence = |axis: usize| {
        let label = labels.split('"').nth(2 * axis + 1).unwrap_or_default();
        label.eq_ignore_ascii_case("time")
            || fields
                .find(&[&format!("axis {axis}{INDEX_TYPE}")])
                .is_some()
    };
    let role = |axis: usize| match kinds.get(axis).copied().unwrap_or("???") {
        "list" if is_sequence(axis) && !kinds.contains(&"time") => Role::Sequence,
        "domain" | "space" | "???" | "none" if directions.get(axis) != Some(&"none") => Role::Space,
        "time" | "domain" | "space" => Role::Time,
        "vector" | "3-vector" | "4-vector" | "3-color" | "4-color" | "rgb-color" | "rgba-color"
        | "???" | "none"
            if axis == 0 || axis + 1 == axes =>
        {
            Role::Colour
        }
        _ => Role::Layer,
    };
    (0..axes).map(role).collect()
}
