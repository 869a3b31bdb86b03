//! A Wavefront mesh with coloured vertices: `v x y z r g b`, and `f` with three or more corners.
//!
//! Its cells are its vertices, then its edges, then its faces, each once and in the order in which
//! the file first has them. The crates for this format renumber or drop vertices, so it is read
//! here.

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;

use crate::model::{Graph, Interner, Lists, Mesh};
use crate::place;
use crate::system::input::Input;
use crate::text::excerpt;

pub fn recognise(input: &Input) -> bool {
    let text: Vec<u8> = input
        .head()
        .iter()
        .copied()
        .filter(|&byte| byte != 0 && byte.is_ascii())
        .collect();
    let mut lines = text
        .split(|byte| b"\r\n".contains(byte))
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty());
    let keyword = lines
        .clone()
        .find(|line| !line.starts_with(b"#"))
        .and_then(|line| line.split(u8::is_ascii_whitespace).next());
    keyword.map_or(lines.next().is_some(), |word| {
        ["v", "vn", "vt", "o", "g", "s", "mtllib", "usemtl"]
            .iter()
            .any(|known| known.as_bytes() == word)
    })
}

#[derive(Default)]
struct ObjReader {
    coordinates: Vec<[f32; 3]>,
    colours: Vec<[f64; 3]>,
    edges: Interner<[u32; 2]>,
    faces: Lists<u32>,
    /// The corners of each face, sorted.
    known_faces: FxHashSet<Vec<u32>>,
    /// The highest corner that has been named, with its line. A face may come before its vertices.
    highest: Option<(u32, usize)>,
}

pub fn read(input: Input) -> Result<Graph> {
    input.named(|input| {
        let (name, monitor) = (input.name.clone(), input.monitor.clone());
        let (text, mut reader, mut statement) = (
            input.into_text_bytes(usize::MAX)?,
            ObjReader::default(),
            String::new(),
        );
        for (line, number) in String::from_utf8_lossy(&text).lines().zip(1..) {
            statement += line.split('#').next().unwrap_or_default().trim_end();
            if statement.starts_with(['v', 'f', 'l']) && statement.ends_with('\\') {
                statement.replace_range(statement.len() - 1.., " ");
                continue;
            }
            reader
                .statement(&statement, number)
                .with_context(|| place::line(number as u64))?;
            statement.clear();
        }
        let vertices = reader.coordinates.len();
        ensure!(vertices > 0, "the mesh has no vertices");
        if let Some((corner, line)) = reader
            .highest
            .filter(|&(corner, _)| corner as usize >= vertices)
        {
            let cause = anyhow::anyhow!(
                "the corner {} does not exist; there are {vertices} vertices",
                corner + 1
            );
            return Err(cause.context(place::line(line as u64)));
        }
        if reader.colours.is_empty() {
            monitor.warning(format_args!(
                "{name}: its vertices have no colours, so its cells have no atoms; export it \
                 with vertex colours"
            ));
        }
        Ok(reader.into_cells())
    })
}

impl ObjReader {
    fn statement(&mut self, text: &str, line: usize) -> Result<()> {
        let mut words = text.split_whitespace();
        match words.next() {
            Some("v") => self.vertex(words),
            Some(keyword @ ("f" | "l")) => {
                let mut corners: Vec<u32> =
                    words.map(|word| self.corner(word)).collect::<Result<_>>()?;
                ensure!(
                    corners.len() > if keyword == "f" { 2 } else { 1 },
                    "{} has too few corners",
                    excerpt(text.as_bytes())
                );
                self.highest = corners
                    .iter()
                    .map(|&corner| (corner, line))
                    .chain(self.highest)
                    .max_by_key(|&(corner, _)| corner);
                corners.extend((keyword == "f").then_some(corners[0]));
                corners.dedup();
                corners.windows(2).for_each(|ends| {
                    _ = self
                        .edges
                        .intern(&[ends[0].min(ends[1]), ends[0].max(ends[1])])
                });
                let mut distinct = corners.clone();
                distinct.sort_unstable();
                distinct.dedup();
                if keyword == "f" && distinct.len() > 2 && self.known_faces.insert(distinct) {
                    self.faces
                        .push(corners[..corners.len() - 1].iter().copied());
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn vertex<'a>(&mut self, words: impl Iterator<Item = &'a str>) -> Result<()> {
        let number = |word: &str| {
            word.parse::<f64>()
                .with_context(|| format!("{} is no number", excerpt(word.as_bytes())))
        };
        let (place, colour) = match words.map(number).collect::<Result<Vec<f64>>>()?[..] {
            [x, y, z] | [x, y, z, _] => ([x, y, z], None),
            [x, y, z, red, green, blue] | [x, y, z, red, green, blue, _] => {
                ([x, y, z], Some([red, green, blue]))
            }
            _ => bail!("expected `v x y z r g b`"),
        };
        ensure!(
            colour
                .iter()
                .flatten()
                .all(|part| (0.0..=255.0).contains(part)),
            "a colour goes from 0 to 1, or from 0 to 255"
        );
        self.coordinates.push(place.map(|part| part as f32));
        self.colours.extend(colour);
        ensure!(
            [0, self.coordinates.len()].contains(&self.colours.len()),
            "some vertices have a colour, and some have none"
        );
        Ok(())
    }

    /// Counted from 1, or back from the last vertex so far. A texture or a normal may follow.
    fn corner(&self, word: &str) -> Result<u32> {
        let index: Option<i64> = word.split('/').next().and_then(|index| index.parse().ok());
        let corner = index.map(|index| {
            if index < 0 {
                self.coordinates.len() as i64 + index
            } else {
                index - 1
            }
        });
        let corner = corner
            .and_then(|corner| u32::try_from(corner).ok())
            .filter(|&corner| corner < u32::MAX);
        corner.with_context(|| format!("the corner {} does not exist", excerpt(word.as_bytes())))
    }

    fn into_cells(self) -> Graph {
        let (vertices, edges) = (
            self.coordinates.len() as u32,
            self.edges.items().len() as u32,
        );
        let mut corners = Lists::default();
        (0..vertices).for_each(|vertex| corners.push([vertex]));
        self.edges
            .items()
            .iter()
            .for_each(|&ends| corners.push(ends));
        self.faces
            .iter()
            .for_each(|face| corners.push(face.iter().copied()));
        let mut below = Lists::default();
        for (own, cell) in corners.iter().zip(0..) {
            let sides = own
                .iter()
                .zip(own.iter().cycle().skip(1))
                .filter(|_| cell >= vertices + edges);
            let sides = sides.filter_map(|(&one, &other)| {
                Some(vertices + self.edges.find(&[one.min(other), one.max(other)])?)
            });
            below.push(
                own.iter()
                    .copied()
                    .filter(|&corner| corner != cell)
                    .chain(sides),
            );
        }

        // Rounding can leave a colour of 1 a little above it.
        let top = if self.colours.iter().flatten().any(|&part| part > 1.01) {
            255.0
        } else {
            1.0
        };
        let mut atoms = Lists::default();
        for own in corners.iter() {
            let mean = |channel: u32| {
                own.iter()
                    .map(|&corner| self.colours[corner as usize][channel as usize])
                    .sum::<f64>()
                    / own.len() as f64
            };
            let channels = 0..if self.colours.is_empty() { 0 } else { 3 };
            atoms.push(
                channels.map(|channel| {
                    4 * channel + (3.0 * mean(channel) / top).round_ties_even() as u32
                }),
            );
        }
        let names = "rgb"
            .chars()
            .flat_map(|channel| (0..4).map(move |level| format!("{channel}{level}")))
            .collect();
        let kinds = [
            ('P', vertices),
            ('E', edges),
            ('T', self.faces.len() as u32),
        ];
        let ids = kinds
            .into_iter()
            .flat_map(|(letter, count)| (0..count).map(move |number| format!("{letter}{number}")))
            .collect();
        let colours = self
            .colours
            .iter()
            .map(|colour| colour.map(|part| (part * 255.0 / top).round() as u8))
            .collect();
        let mesh = Mesh {
            coordinates: self.coordinates,
            colours,
            corners,
            is_simplicial: false,
        };
        Graph::of_cells(
            ids,
            names,
            atoms,
            below.into_sets().pairs().collect(),
            Some(mesh),
        )
    }
}
