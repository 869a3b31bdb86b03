//! Where the voxels of an NRRD file lie, and in what units.

use anyhow::Result;

use super::header_text::{HeaderFields, three};
use super::note;
use crate::model::geometry::sound_steps;
use crate::model::placement::length;
use crate::model::unit::{LengthUnit, Units};
use crate::model::{Geometry, Placement};
use crate::text::excerpt;

/// For each axis, the text of its step in space; `none` if it has none.
pub fn directions(fields: &HeaderFields) -> Vec<&str> {
    let text = fields
        .find(&["space directions"])
        .map_or("", |field| &field.value);
    text.split_inclusive(')')
        .flat_map(|part| part.split_inclusive("none"))
        .map(str::trim)
        .collect()
}

/// `in_space` has the places of the axes in space among the `sizes`.
pub fn geometry(
    fields: &HeaderFields,
    sizes: &[u64],
    in_space: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Geometry> {
    let geometry = match fields.find(&["space directions"]) {
        Some(_) => by_directions(fields, in_space.len())?,
        None => by_spacings(fields, sizes, in_space)?,
    };
    let note = fields.find(&[note::KEY]).map_or("", |field| &field.value);
    Ok(note::apply(
        note,
        geometry.in_units(units(fields, in_space, &geometry, warnings)),
    ))
}

fn by_directions(fields: &HeaderFields, axes: usize) -> Result<Geometry> {
    let mut vectors = directions(fields);
    vectors.retain(|&text| text != "none");
    let width = vectors.first().map_or(1, |text| text.split(',').count());
    let numbers: Vec<f64> = fields
        .get("space directions")?
        .numbers(vectors.len() * width)?;
    let mut placement = Placement::along_axes([1.0; 3]);
    for (step, vector) in placement
        .steps
        .iter_mut()
        .zip(numbers.chunks(width))
        .take(axes)
    {
        *step = three(vector, 0.0);
    }
    if let Some(origin) = fields.find(&["space origin"]) {
        placement.origin = three(&origin.numbers(width)?, 0.0);
    }
    placement = in_our_coordinates(placement, fields);
    let is_in_3d = width > 2;
    if is_in_3d || axes < 2 {
        placement = placement.completed(axes.min(vectors.len()));
    }
    Ok(Geometry::new(
        placement.steps.map(length),
        Some(placement),
        axes > 2 || is_in_3d,
    ))
}

fn space(fields: &HeaderFields) -> String {
    fields
        .find(&["space"])
        .map_or(String::new(), |field| field.value.to_lowercase())
}

fn in_our_coordinates(placement: Placement, fields: &HeaderFields) -> Placement {
    let signs = match space(fields).trim_end_matches("-time") {
        "right-anterior-superior" | "ras" | "rast" => [1.0, 1.0, 1.0],
        "left-anterior-superior" | "las" | "last" => [-1.0, 1.0, 1.0],
        _ => [-1.0, -1.0, 1.0],
    };
    let turn = |vector: [f64; 3]| [0, 1, 2].map(|part| vector[part] * signs[part]);
    Placement {
        steps: placement.steps.map(turn),
        origin: turn(placement.origin),
    }
}

/// The older way: a spacing and a least position for each axis. A sample lies in the middle of its
/// cell, unless the axis is centred on nodes.
fn by_spacings(fields: &HeaderFields, sizes: &[u64], in_space: &[usize]) -> Result<Geometry> {
    let per_axis = |name: &str| {
        let numbers = fields
            .find(&[name])
            .map_or(Ok(vec![f64::NAN; sizes.len()]), |field| {
                field.numbers(sizes.len())
            })?;
        anyhow::Ok(three(
            &Vec::from_iter(in_space.iter().map(|&axis| numbers[axis])),
            f64::NAN,
        ))
    };
    let spacings = per_axis("spacings")?;
    let [mins, maxs] =
        ["axis mins", "axis maxs"].map(|name| per_axis(name).unwrap_or([f64::NAN; 3]));
    let centres = fields
        .find(&["centers", "centerings"])
        .map_or("", |field| &field.value);
    let mut placement = Placement::along_axes(sound_steps(spacings));
    for (axis, &place) in in_space.iter().enumerate().take(3) {
        placement.steps[axis][axis] *= if spacings[axis] < 0.0 { -1.0 } else { 1.0 };
        let cells = [
            spacings[axis],
            (maxs[axis] - mins[axis]) / sizes[place] as f64,
        ];
        let is_on_nodes = centres.split_whitespace().nth(place) == Some("node");
        let cell = cells
            .into_iter()
            .find(|cell| cell.is_finite() && !is_on_nodes);
        if mins[axis].is_finite() {
            placement.origin[axis] = mins[axis] + cell.unwrap_or(0.0) / 2.0;
        }
    }
    let is_placed =
        mins.iter().any(|min| min.is_finite()) || spacings.iter().any(|&step| step < 0.0);
    Ok(Geometry::new(
        spacings,
        is_placed.then(|| placement.flipped()),
        in_space.len() > 2,
    ))
}

/// `space units` has one for each coordinate, and `units` one for each axis. Where a unit is left
/// out, the first that is given holds.
fn units(
    fields: &HeaderFields,
    in_space: &[usize],
    geometry: &Geometry,
    warnings: &mut Vec<String>,
) -> Option<Units> {
    let words = |name: &str| {
        let text = &fields.find(&[name])?.value;
        Some(match text.contains('"') {
            true => text.split('"').skip(1).step_by(2).collect::<Vec<&str>>(),
            false => text.split_whitespace().collect(),
        })
    };
    let mut names = [""; 3];
    if let Some(words) = words("space units") {
        names
            .iter_mut()
            .zip(words)
            .for_each(|(name, word)| *name = word);
    } else {
        let words = words("units")?;
        for (axis, &place) in in_space.iter().enumerate().take(3) {
            names[main_coordinate(geometry, axis)] = words.get(place).copied().unwrap_or_default();
        }
    }
    let is_unknown =
        |name: &&&str| !LengthUnit::is_absent(name) && LengthUnit::named(name).is_none();
    if let Some(name) = names.iter().find(is_unknown) {
        warnings.push(format!(
            "its unit {} is not known, so those lengths are taken as they stand",
            excerpt(name.as_bytes())
        ));
    }
    let first = names.iter().find_map(|name| LengthUnit::named(name))?;
    let unit = |name: &str| {
        if name.is_empty() {
            Some(first)
        } else {
            LengthUnit::named(name)
        }
    };
    Some(names.map(|name| unit(name).unwrap_or(LengthUnit::MILLIMETRE)))
}

/// The coordinate that an axis mostly runs along.
fn main_coordinate(geometry: &Geometry, axis: usize) -> usize {
    let Some(step) = geometry.placement.map(|placement| placement.steps[axis]) else {
        return axis;
    };
    (0..3)
        .max_by(|&one, &other| step[one].abs().total_cmp(&step[other].abs()))
        .unwrap_or(axis)
}
