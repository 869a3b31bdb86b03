//! Writes a graph. A key says what it is wherever its nodes and arcs would mislead a reader.

use std::io::{self, Write};

use anyhow::Result;

use super::{CELLS, DIRECTED, OriginKeys, SIXTEEN_BITS, STATES};
use crate::model::{Graph, Lists};

pub fn write(out: &mut impl Write, graph: &Graph) -> Result<()> {
    write_with_members(out, graph, &[])
}

/// Gives node `i` the key `members` if there is a `members[i]`. The layout is fixed, and writing it
/// from strings that are quoted once is several times quicker than a serialiser.
pub fn write_with_members(
    out: &mut impl Write,
    graph: &Graph,
    members: &[Vec<String>],
) -> Result<()> {
    let points = 0..graph.points() as u32;
    let (ids, atoms) = (
        quoted(points.clone().map(|point| graph.id(point)))?,
        quoted(&graph.atom_names)?,
    );
    out.write_all(b"{\n  \"nodes\": ")?;
    write_list(out, "\n  ", points, |out, point| {
        write_parts(
            out,
            [b"{\n      \"id\": ", &ids[point], b",\n      \"atoms\": "],
        )?;
        write_list(out, "\n      ", &graph.atoms[point], |out, &atom| {
            out.write_all(&atoms[atom])
        })?;
        if let Some(sizes) = &graph.origin.sizes {
            let mut digits = itoa::Buffer::new();
            write_parts(
                out,
                [
                    b",\n      \"size\": ",
                    digits.format(sizes[point as usize]).as_bytes(),
                ],
            )?;
        }
        if let Some(members) = members.get(point as usize) {
            out.write_all(b",\n      \"members\": ")?;
            write_list(out, "\n      ", quoted(members)?.iter(), |out, member| {
                out.write_all(member)
            })?;
        }
        out.write_all(b"\n    }")
    })?;
    out.write_all(b",\n  \"arcs\": ")?;
    write_list(out, "\n  ", &graph.arcs, |out, &(source, target)| {
        write_parts(
            out,
            [
                b"{\n      \"source\": ",
                &ids[source],
                b",\n      \"target\": ",
                &ids[target],
                b"\n    }",
            ],
        )
    })?;
    write_notes(out, graph)?;
    Ok(out.write_all(b"\n}\n")?)
}

/// The keys by which a graph says what it is.
fn write_notes(out: &mut impl Write, graph: &Graph) -> Result<()> {
    let mut note = |key: &str, value: &str| write!(out, ",\n  \"{key}\": \"{value}\"");
    if graph.hides_direction() {
        note("original", DIRECTED)?;
    }
    if graph.is_polyhedral() {
        note(
            if graph.kind.is_quotient {
                "original"
            } else {
                "space"
            },
            CELLS,
        )?;
    }
    if graph
        .kind
        .vocabulary
        .hides_16_bits(&graph.atom_names, &graph.atoms)
    {
        note("channels", SIXTEEN_BITS)?;
    }
    if graph.kind.has_twins_between_ids {
        note("ids", STATES)?;
    }
    let key = match (graph.kind.is_quotient, &graph.origin.tests) {
        (true, _) => Some("copamin_quotient"),
        (false, Some(_)) => Some("copamin_tests"),
        (false, None) => None,
    };
    if let Some(key) = key.filter(|_| graph.origin.is_stated) {
        let keys = serde_json::to_string_pretty(&OriginKeys::of(&graph.origin))?;
        write!(out, ",\n  \"{key}\": {}", keys.replace('\n', "\n  "))?;
    }
    Ok(())
}

fn quoted(texts: impl IntoIterator<Item: AsRef<str>>) -> io::Result<Lists<u8>> {
    let (mut starts, mut bytes) = (vec![0], Vec::new());
    for text in texts {
        serde_json::to_writer(&mut bytes, text.as_ref())?;
        starts.push(bytes.len());
    }
    Ok(Lists::from_parts(starts, bytes))
}

#[inline(always)]
fn write_parts<const COUNT: usize>(out: &mut impl Write, parts: [&[u8]; COUNT]) -> io::Result<()> {
    parts.into_iter().try_for_each(|part| out.write_all(part))
}

/// `margin` starts a line at the depth of the brackets.
#[inline(always)]
fn write_list<W: Write, T>(
    out: &mut W,
    margin: &str,
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    let mut before = b'[';
    for item in items {
        write_parts(
            out,
            [
                &[std::mem::replace(&mut before, b',')],
                margin.as_bytes(),
                b"  ",
            ],
        )?;
        write_item(out, item)?;
    }
    if before == b'[' {
        out.write_all(b"[]")
    } else {
        write_parts(out, [margin.as_bytes(), b"]"])
    }
}
