//! A simplicial complex.
//!
//! ```text
//! {"coordinatesOfPoints": [[0, 0, 0], [1, 0, 0]],
//!  "simplexes": [{"id": "a", "points": [0], "atoms": ["red"]}, {"id": "b", "points": [1], "atoms": []},
//!                {"id": "ab", "points": [0, 1], "atoms": []}]}
//! ```

use std::collections::BTreeSet;
use std::fmt;
use std::io::Write;

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess};

use crate::formats::json::{self, AtomLists, Text};
use crate::limits;
use crate::model::{Graph, Lists, Mesh, NONE};

/// In rising order, and then `NONE`.
type Corners = [u32; 4];

#[derive(Deserialize)]
#[serde(
    expecting = "a complex with `coordinatesOfPoints` and `simplexes`",
    rename_all = "camelCase"
)]
struct ReadComplex<'a> {
    coordinates_of_points: Vec<Vec<f32>>,
    #[serde(borrow)]
    simplexes: Simplexes<'a>,
}

#[derive(Deserialize)]
#[serde(expecting = "a simplex with `id`, `points` and `atoms`")]
struct ReadSimplex<'a> {
    #[serde(borrow)]
    id: Text<'a>,
    points: Vec<u32>,
    #[serde(borrow)]
    atoms: Vec<Text<'a>>,
}

/// Each simplex goes into these as it is read, so that its own lists never pile up.
#[derive(Default)]
struct Simplexes<'a> {
    ids: Vec<Text<'a>>,
    corners: Lists<u32>,
    atoms: AtomLists,
}

impl<'de: 'a, 'a> Deserialize<'de> for Simplexes<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de: 'a, 'a> de::Visitor<'de> for Simplexes<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list of simplexes")
    }

    fn visit_seq<Items: SeqAccess<'de>>(mut self, mut items: Items) -> Result<Self, Items::Error> {
        while let Some(ReadSimplex { id, points, atoms }) = items.next_element()? {
            self.ids.push(id);
            self.corners.push(points);
            self.atoms.push(atoms.iter().map(|Text(atom)| &**atom));
        }
        Ok(self)
    }
}

pub fn read(text: &str) -> Result<Graph> {
    let ReadComplex {
        coordinates_of_points,
        simplexes: Simplexes {
            ids,
            corners,
            atoms,
        },
    } = json::parse(text, "a complex")?;
    ensure!(!ids.is_empty(), "the complex has no simplexes");
    let place = |cell: u32| format!("simplex {} ({:?})", cell + 1, ids[cell as usize].0);
    let (arcs, names) = rayon::join(
        || faces(&corners, &atoms.lists, coordinates_of_points.len(), place),
        || {
            json::number_ids(ids.iter(), "simplex")
                .map(|_| ids.iter().map(|Text(id)| id.to_string()).collect())
        },
    );
    let coordinates = coordinates_of_points
        .iter()
        .map(|point| [0, 1, 2].map(|axis| point.get(axis).copied().unwrap_or(0.0)));
    let (arcs, mesh) = (
        arcs?,
        Mesh {
            coordinates: coordinates.collect(),
            colours: Vec::new(),
            corners,
            is_simplicial: true,
        },
    );
    Ok(Graph::of_cells(
        names?,
        atoms.names.into_items(),
        atoms.lists,
        arcs,
        Some(mesh),
    ))
}

/// An arc from each cell to each of its faces.
fn faces(
    corners: &Lists<u32>,
    atoms: &Lists<u32>,
    points: usize,
    place: impl Fn(u32) -> String,
) -> Result<Vec<(u32, u32)>> {
    let sorted = |(own, cell): (&[u32], u32)| {
        ensure!(
            (1..=4).contains(&own.len()),
            "{}: it has {} corners, and a cell has 1 to 4",
            place(cell),
            own.len()
        );
        if let Some(corner) = own.iter().find(|&&corner| corner as usize >= points) {
            bail!(
                "{}: its corner {corner} does not exist; there are {points} points, counted from 0",
                place(cell)
            );
        }
        let mut sorted: Corners =
            std::array::from_fn(|place| own.get(place).copied().unwrap_or(NONE));
        sorted.sort_unstable();
        ensure!(
            sorted[..own.len()].is_sorted_by(|one, other| one < other),
            "{}: it has a corner twice",
            place(cell)
        );
        Ok(sorted)
    };
    let cells: Vec<Corners> = corners.iter().zip(0..).map(sorted).collect::<Result<_>>()?;
    // Faces are looked up among the few cells with the same first corner, which lie close in
    // memory.
    let key = |[_, second, third, fourth]: Corners| {
        u128::from(second) << 64 | u128::from(third) << 32 | u128::from(fourth)
    };
    let by_first = Lists::group(
        points,
        cells
            .iter()
            .zip(0_u32..)
            .map(|(&own, cell)| (own[0], key(own) << 32 | u128::from(cell))),
    )
    .into_sets();
    // Converters list a shared edge once for each face. The copies then get the same answers.
    for pair in by_first
        .iter()
        .flat_map(|list| list.windows(2))
        .filter(|pair| pair[0] >> 32 == pair[1] >> 32)
    {
        let [earlier, later] = [pair[0] as u32, pair[1] as u32];
        ensure!(
            BTreeSet::from_iter(&atoms[earlier]) == BTreeSet::from_iter(&atoms[later]),
            "{}: it has the same corners as {} but other atoms, so the cell is given twice",
            place(later),
            place(earlier)
        );
    }

    let mut arcs = Vec::with_capacity(corners.iter().map(|own| (1 << own.len()) - 2).sum());
    for (own, cell) in cells.iter().zip(0..) {
        for chosen in 1..(1_u32 << corners[cell].len()) - 1 {
            let (mut face, mut count) = ([NONE; 4], 0);
            for corner in (0..4).filter(|corner| chosen >> corner & 1 == 1) {
                (face[count], count) = (own[corner], count + 1);
            }
            let list = &by_first[face[0]];
            let first = list.partition_point(|entry| entry >> 32 < key(face));
            let copies = list[first..]
                .iter()
                .take_while(|&entry| entry >> 32 == key(face));
            let earlier_arcs = arcs.len();
            arcs.extend(copies.map(|&entry| (cell, entry as u32)));
            ensure!(
                arcs.len() > earlier_arcs,
                "{}: its face with the corners {:?} is missing",
                place(cell),
                &face[..count]
            );
            ensure!(
                arcs.len() - earlier_arcs <= limits::CELL_COPIES,
                "{}: one of its faces is given more than the limit of {} times",
                place(cell),
                limits::CELL_COPIES
            );
        }
    }
    Ok(arcs)
}

/// Each cell is its corners and its atoms.
pub fn write<'a>(
    out: &mut impl Write,
    coordinates: impl Iterator<Item = [i64; 3]>,
    atom_names: &[&str],
    cells: impl Iterator<Item = (Vec<u32>, Vec<&'a str>)>,
) -> Result<()> {
    let points: Vec<[i64; 3]> = coordinates.collect();
    writeln!(
        out,
        "{{\"numberOfPoints\":{},\n\"coordinatesOfPoints\":{},",
        points.len(),
        serde_json::to_string(&points)?
    )?;
    write!(
        out,
        "\"atomNames\":{},\n\"simplexes\":[",
        serde_json::to_string(atom_names)?
    )?;
    for (number, (corners, atoms)) in cells.enumerate() {
        let [corners, atoms] = [
            serde_json::to_string(&corners)?,
            serde_json::to_string(&atoms)?,
        ];
        write!(
            out,
            "{}\n{{\"id\":\"s{number}\",\"points\":{corners},\"atoms\":{atoms}}}",
            if number > 0 { "," } else { "" }
        )?;
    }
    Ok(writeln!(out, "]}}")?)
}
