//! A Wavefront mesh with coloured vertices: `v x y z r g b`, and `f` with three or more corners.
//!
//! The crates for this format renumber or drop vertices, so it is read here.

use anyhow::{Context, Result, bail, ensure};

use super::surface::Surface;
use crate::diagnostic::{Placing, at_line};
use crate::model::Graph;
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
    surface: Surface,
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
                .at_line(number as u64)?;
            statement.clear();
        }
        let vertices = reader.surface.vertices();
        ensure!(vertices > 0, "the mesh has no vertices");
        if let Some((corner, line)) = reader
            .highest
            .filter(|&(corner, _)| corner as usize >= vertices)
        {
            let cause = anyhow::anyhow!(
                "the corner {} does not exist; there are {vertices} vertices",
                corner + 1
            );
            return Err(at_line(line as u64, cause));
        }
        let full = reader.surface.guess_full_colour();
        reader.surface.into_cells(full, &name, &monitor)
    })
}

impl ObjReader {
    fn statement(&mut self, text: &str, line: usize) -> Result<()> {
        let mut words = text.split_whitespace();
        match words.next() {
            Some("v") => self.vertex(words),
            Some(keyword @ ("f" | "l")) => {
                let corners: Vec<u32> =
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
                match keyword {
                    "f" => self.surface.add_face(corners),
                    _ => self.surface.add_line(&corners),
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
                .all(|part| (-0.5..=255.0).contains(part)),
            "a colour goes from 0 to 1, or from 0 to 255"
        );
        self.surface.add_vertex(place, colour);
        Ok(())
    }

    /// Counted from 1, or back from the last vertex so far. A texture or a normal may follow.
    fn corner(&self, word: &str) -> Result<u32> {
        let index: Option<i64> = word.split('/').next().and_then(|index| index.parse().ok());
        let corner = index.map(|index| {
            if index < 0 {
                self.surface.vertices() as i64 + index
            } else {
                index - 1
            }
        });
        let corner = corner
            .and_then(|corner| u32::try_from(corner).ok())
            .filter(|&corner| corner < u32::MAX);
        corner.with_context(|| format!("the corner {} does not exist", excerpt(word.as_bytes())))
    }
}
