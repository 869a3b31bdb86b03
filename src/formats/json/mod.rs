//! GraphLogicA's graphs, and networkx's `node_link_data`. Ids are strings or numbers, and other keys are ignored.
//!
//! ```text
//! {"nodes": [{"id": "0", "atoms": ["r"]}, {"id": "1", "atoms": []}],
//!  "arcs": [{"source": "0", "target": "1"}]}
//! ```

use std::fmt;
use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::{self, Deserializer};
use serde_json::value::RawValue;

use crate::model::{Graph, Interner, Lists, Topology};
use crate::system::input::Input;

const DIRECTED: &str = "directed";
const SIXTEEN_BITS: &str = "16-bit";

/// A string, a number read as its digits, or a list of those, as networkx writes a tuple.
pub struct Text(pub String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = String;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a string or a number")
            }

            fn visit_str<E>(self, text: &str) -> Result<String, E> {
                Ok(text.to_owned())
            }

            fn visit_seq<Items: de::SeqAccess<'de>>(self, mut items: Items) -> Result<String, Items::Error> {
                let parts =
                    std::iter::from_fn(|| items.next_element().transpose()).map(|part| part.map(|Text(part)| part));
                Ok(format!("({})", parts.collect::<Result<Vec<String>, _>>()?.join(", ")))
            }

            fn visit_u64<E>(self, number: u64) -> Result<String, E> {
                Ok(number.to_string())
            }

            fn visit_i64<E>(self, number: i64) -> Result<String, E> {
                Ok(number.to_string())
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<String, E> {
                if number.abs() < 1e15 {
                    Ok(number.to_string())
                } else {
                    Err(E::custom("a number this long needs quotes"))
                }
            }
        }
        deserializer.deserialize_any(Visitor).map(Text)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a graph with `nodes` and `arcs`")]
struct ReadGraph<'a> {
    nodes: Vec<ReadNode>,
    arcs: Option<Vec<ReadArc>>,
    /// networkx's names for the arcs. Beside `arcs`, they may hold anything.
    #[serde(borrow)]
    edges: Option<&'a RawValue>,
    #[serde(borrow)]
    links: Option<&'a RawValue>,
    #[serde(default)]
    directed: serde_json::Value,
    /// What we note of a graph whose nodes and arcs would mislead. Others may use these keys too.
    #[serde(default)]
    original: serde_json::Value,
    #[serde(default)]
    channels: serde_json::Value,
}

#[derive(Deserialize)]
#[serde(expecting = "a node with `id` and `atoms`")]
struct ReadNode {
    id: Text,
    atoms: Option<Vec<Text>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an arc with `source` and `target`")]
struct ReadArc {
    source: Text,
    target: Text,
}

pub fn read(input: Input) -> Result<Graph> {
    input.named(|input| {
        let (name, monitor) = (input.name.clone(), input.monitor.clone());
        let text = input.into_text(usize::MAX)?;
        let mut file: ReadGraph = parse(&text, "a JSON graph")?;
        if file.arcs.is_some() {
            if let Some(place) = file.nodes.iter().position(|node| node.atoms.is_none()) {
                bail!("node {}: missing field `atoms`", place + 1);
            }
            return build(file);
        }
        let arcs = file
            .edges
            .or(file.links)
            .context("not a JSON graph: missing field `arcs`, or networkx's `edges` or `links`")?;
        // Blanking what comes before them keeps the line numbers of an error right.
        let before = &text[..arcs.get().as_ptr() as usize - text.as_ptr() as usize];
        let placed = || before.chars().map(|c| if c == '\n' { c } else { ' ' }).collect::<String>() + arcs.get();
        file.arcs = Some(serde_json::from_str(arcs.get()).or_else(|_| parse(&placed(), "a JSON graph"))?);
        if file.directed.is_null() {
            monitor.note(format_args!("{name}: it does not say whether it is `directed`, so each edge goes one way"));
        }
        if file.nodes.iter().all(|node| node.atoms.is_none()) {
            monitor.warning(format_args!("{name}: no node has the attribute `atoms`, a list of names"));
        }
        build(file)
    })
}

/// `what` names what the text should be.
pub fn parse<'a, T: Deserialize<'a>>(text: &'a str, what: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| match error.is_eof() {
        true => anyhow!("the JSON ends too soon, at line {}; is the file cut short?", error.line()),
        false => anyhow!("not {what}: {error}"),
    })
}

fn build(file: ReadGraph) -> Result<Graph> {
    ensure!(!file.nodes.is_empty(), "the graph has no nodes");
    let mut points = FxHashMap::default();
    for (node, point) in file.nodes.iter().zip(0_u32..) {
        if let Some(earlier) = points.insert(node.id.0.as_str(), point) {
            bail!("node {}: the id {:?} is repeated from node {}", point + 1, node.id.0, earlier + 1);
        }
    }
    let arc = |(arc, place): (&ReadArc, u64)| {
        let point = |Text(id): &Text| {
            points.get(id.as_str()).copied().ok_or_else(|| anyhow!("arc {place}: no node has the id {id:?}"))
        };
        Ok((point(&arc.source)?, point(&arc.target)?))
    };
    let mut arcs: Vec<(u32, u32)> = file.arcs.iter().flatten().zip(1..).map(arc).collect::<Result<_>>()?;
    if file.directed == false
        || file.directed == 0
        || file.directed.as_str().is_some_and(|text| text.eq_ignore_ascii_case("false"))
    {
        let mut known: FxHashSet<(u32, u32)> = arcs.iter().copied().collect();
        let twins: Vec<(u32, u32)> =
            arcs.iter().map(|&(source, target)| (target, source)).filter(|&twin| known.insert(twin)).collect();
        arcs.extend(twins);
    }
    let mut names = Interner::<String>::default();
    let mut atoms = Lists::default();
    let mut last_point_with = FxHashMap::default();
    for (point, node) in file.nodes.iter().enumerate() {
        let numbers = node.atoms.iter().flatten().map(|Text(atom)| names.intern(atom));
        atoms.push(numbers.filter(|&atom| last_point_with.insert(atom, point) != Some(point)));
    }
    let ids = file.nodes.into_iter().map(|node| node.id.0).collect();
    let mut graph = Graph::new(Some(ids), names.into_items(), atoms, arcs);
    if file.original == DIRECTED {
        (graph.kind.topology, graph.kind.is_quotient) = (Topology::Directed, true);
    }
    graph.kind.vocabulary = graph.kind.vocabulary.in_16_bits(file.channels == SIXTEEN_BITS);
    Ok(graph)
}

pub fn write(out: &mut impl Write, graph: &Graph) -> Result<()> {
    write_with_members(out, graph, &[])
}

/// Gives node `i` the key `members` if there is a `members[i]`. The layout is fixed, and writing it
/// from strings that are quoted once is several times quicker than a serialiser.
pub fn write_with_members(out: &mut impl Write, graph: &Graph, members: &[Vec<String>]) -> Result<()> {
    let points = 0..graph.points() as u32;
    let (ids, atoms) = (quoted(points.clone().map(|point| graph.id(point)))?, quoted(&graph.atom_names)?);
    out.write_all(b"{\n  \"nodes\": ")?;
    write_list(out, "\n  ", points, |out, point| {
        write_parts(out, [b"{\n      \"id\": ", &ids[point], b",\n      \"atoms\": "])?;
        write_list(out, "\n      ", &graph.atoms[point], |out, &atom| out.write_all(&atoms[atom]))?;
        if let Some(members) = members.get(point as usize) {
            out.write_all(b",\n      \"members\": ")?;
            write_list(out, "\n      ", quoted(members)?.iter(), |out, member| out.write_all(member))?;
        }
        out.write_all(b"\n    }")
    })?;
    out.write_all(b",\n  \"arcs\": ")?;
    write_list(out, "\n  ", &graph.arcs, |out, &(source, target)| {
        write_parts(out, [b"{\n      \"source\": ", &ids[source], b",\n      \"target\": ", &ids[target], b"\n    }"])
    })?;
    if graph.hides_direction() {
        write!(out, ",\n  \"original\": \"{DIRECTED}\"")?;
    }
    if graph.kind.vocabulary.hides_16_bits(&graph.atom_names, &graph.atoms) {
        write!(out, ",\n  \"channels\": \"{SIXTEEN_BITS}\"")?;
    }
    Ok(out.write_all(b"\n}\n")?)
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
        write_parts(out, [&[std::mem::replace(&mut before, b',')], margin.as_bytes(), b"  "])?;
        write_item(out, item)?;
    }
    if before == b'[' { out.write_all(b"[]") } else { write_parts(out, [margin.as_bytes(), b"]"]) }
}
