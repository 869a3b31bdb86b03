//! GraphLogicA's graphs. Ids are strings or numbers, and other keys are ignored.
//!
//! ```text
//! {"nodes": [{"id": "0", "atoms": ["r"]}, {"id": "1", "atoms": []}],
//!  "arcs": [{"source": "0", "target": "1"}]}
//! ```

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use anyhow::{Result, anyhow, bail, ensure};
use rustc_hash::FxHashMap;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize, Serializer};

use crate::model::{Graph, Interner, Lists};
use crate::system::input::Input;

/// A string, or a number read as its digits.
pub struct Text(pub String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = String;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a string or a number")
            }

            fn visit_str<E>(self, text: &str) -> Result<String, E> {
                Ok(text.to_owned())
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
struct ReadGraph {
    nodes: Vec<ReadNode>,
    arcs: Vec<ReadArc>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node with `id` and `atoms`")]
struct ReadNode {
    id: Text,
    atoms: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(expecting = "an arc with `source` and `target`")]
struct ReadArc {
    source: Text,
    target: Text,
}

pub fn read(input: Input) -> Result<Graph> {
    input.named(|input| {
        let text = input.into_text(usize::MAX)?;
        let file = serde_json::from_str(&text).map_err(|error| match error.is_eof() {
            true => anyhow!("the JSON ends too soon, at line {}; is the file cut short?", error.line()),
            false => anyhow!("not a JSON graph: {error}"),
        })?;
        drop(text);
        build(file)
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
    let arcs = file.arcs.iter().zip(1..).map(arc).collect::<Result<_>>()?;
    let mut names = Interner::<String>::default();
    let mut atoms = Lists::default();
    let mut last_point_with = FxHashMap::default();
    for (point, node) in file.nodes.iter().enumerate() {
        let numbers = node.atoms.iter().map(|Text(atom)| names.intern(atom));
        atoms.push(numbers.filter(|&atom| last_point_with.insert(atom, point) != Some(point)));
    }
    let ids = file.nodes.into_iter().map(|node| node.id.0).collect();
    Ok(Graph { ids: Some(ids), atom_names: names.into_items(), atoms, arcs })
}

/// Serialises the items of an iterator without collecting them.
struct Sequence<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Sequence<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct WrittenGraph<Nodes, Arcs> {
    nodes: Nodes,
    arcs: Arcs,
}

#[derive(Serialize)]
struct WrittenNode<'a> {
    id: Cow<'a, str>,
    atoms: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    members: Option<&'a [String]>,
}

#[derive(Serialize)]
struct WrittenArc<'a> {
    source: Cow<'a, str>,
    target: Cow<'a, str>,
}

pub fn write(out: &mut impl Write, graph: &Graph) -> Result<()> {
    write_with_members(out, graph, &[])
}

/// Gives node `i` the key `members` if there is a `members[i]`.
pub fn write_with_members(out: &mut impl Write, graph: &Graph, members: &[Vec<String>]) -> Result<()> {
    let nodes = (0..graph.points() as u32).map(|point| WrittenNode {
        id: graph.id(point),
        atoms: graph.atoms_of(point).collect(),
        members: members.get(point as usize).map(Vec::as_slice),
    });
    let arcs =
        graph.arcs.iter().map(|&(source, target)| WrittenArc { source: graph.id(source), target: graph.id(target) });
    let file = WrittenGraph { nodes: Sequence(nodes), arcs: Sequence(arcs) };
    serde_json::to_writer_pretty(&mut *out, &file).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}
