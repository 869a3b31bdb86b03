//! GraphLogicA's graphs, and networkx's `node_link_data`. Ids are strings or numbers, and other
//! keys are ignored.
//!
//! ```text
//! {"nodes": [{"id": "0", "atoms": ["r"]}, {"id": "1", "atoms": []}],
//!  "arcs": [{"source": "0", "target": "1"}]}
//! ```

pub mod origin;
mod text;
mod write;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::cells;
use crate::diagnostic::{Diagnostic, Kind};
use crate::model::{Graph, Interner, Lists, NONE, Topology};
use crate::system::input::Input;

use origin::OriginKeys;
pub use text::Text;
pub use write::{write, write_with_members};

const CELLS: &str = "cells";
const DIRECTED: &str = "directed";
const STATES: &str = "states";
const SIXTEEN_BITS: &str = "16-bit";

#[derive(Deserialize)]
#[serde(expecting = "a graph with `nodes` and `arcs`")]
struct ReadGraph<'a> {
    #[serde(borrow)]
    nodes: Vec<ReadNode<'a>>,
    arcs: Option<Vec<ReadArc<'a>>>,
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
    #[serde(default)]
    space: serde_json::Value,
    #[serde(default)]
    ids: serde_json::Value,
    copamin_quotient: Option<OriginKeys>,
    copamin_tests: Option<OriginKeys>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node with `id` and `atoms`")]
struct ReadNode<'a> {
    #[serde(borrow)]
    id: Text<'a>,
    atoms: Option<Vec<Text<'a>>>,
    /// Ours only in a quotient. Elsewhere it may hold anything.
    #[serde(borrow)]
    size: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "an arc with `source` and `target`")]
struct ReadArc<'a> {
    #[serde(borrow)]
    source: Text<'a>,
    target: Text<'a>,
}

/// A graph, a complex or a poset, by its keys.
pub fn read(input: Input) -> Result<Graph> {
    input.named(|input| {
        let (name, monitor) = (input.name.clone(), input.monitor.clone());
        let text = text::without_nan(input.into_text(usize::MAX)?);
        let has_key = |key: &str| {
            memchr::memmem::find(text.as_bytes(), format!("\"{key}\"").as_bytes()).is_some()
        };
        let graph = || parse::<ReadGraph>(&text, "a JSON graph");
        let mut file = match has_key("nodes").then(graph) {
            Some(Ok(file)) => file,
            _ if has_key("simplexes") || has_key("coordinatesOfPoints") => {
                return cells::read_complex(&text);
            }
            _ if has_key("points") && !has_key("arcs") => {
                return cells::read_poset(&text, |warning| {
                    monitor.warning(format_args!("{name}: {warning}"))
                });
            }
            tried => tried.unwrap_or_else(graph)?,
        };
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
        let placed = || {
            before
                .chars()
                .map(|c| if c == '\n' { c } else { ' ' })
                .collect::<String>()
                + arcs.get()
        };
        file.arcs = Some(serde_json::from_str(arcs.get()).map_err(|error| {
            parse::<Vec<ReadArc>>(&placed(), "a JSON graph")
                .err()
                .unwrap_or(error.into())
        })?);
        if file.directed.is_null() {
            monitor.note(format_args!(
                "{name}: it does not say whether it is `directed`, so each edge goes one way"
            ));
        }
        if file.nodes.iter().all(|node| node.atoms.is_none()) {
            monitor.warning(format_args!(
                "{name}: no node has the attribute `atoms`, a list of names"
            ));
        }
        build(file)
    })
}

/// `what` names what the text should be.
pub fn parse<'a, T: Deserialize<'a>>(text: &'a str, what: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let text = match error.is_eof() {
            true => format!(
                "the JSON ends too soon, at line {}; is the file cut short?",
                error.line()
            ),
            false => format!("not {what}: {error}"),
        };
        anyhow!(Diagnostic {
            line: Some(error.line() as u64),
            column: Some(error.column() as u64),
            ..Diagnostic::error(Kind::Model, text)
        })
    })
}

fn build(file: ReadGraph) -> Result<Graph> {
    ensure!(!file.nodes.is_empty(), "the graph has no nodes");
    let points = number_ids(file.nodes.iter().map(|node| &node.id), "node")?;
    let arc = |(arc, place): (&ReadArc, u64)| {
        let point = |Text(id): &Text| {
            points
                .get(&**id)
                .copied()
                .ok_or_else(|| anyhow!("arc {place}: no node has the id {id:?}"))
        };
        Ok((point(&arc.source)?, point(&arc.target)?))
    };
    let mut arcs: Vec<(u32, u32)> = file
        .arcs
        .iter()
        .flatten()
        .zip(1..)
        .map(arc)
        .collect::<Result<_>>()?;
    if file.directed == false
        || file.directed == 0
        || file
            .directed
            .as_str()
            .is_some_and(|text| text.eq_ignore_ascii_case("false"))
    {
        let mut known: FxHashSet<(u32, u32)> = arcs.iter().copied().collect();
        let twins: Vec<(u32, u32)> = arcs
            .iter()
            .map(|&(source, target)| (target, source))
            .filter(|&twin| known.insert(twin))
            .collect();
        arcs.extend(twins);
    }
    let mut atoms = AtomLists::default();
    file.nodes
        .iter()
        .for_each(|node| atoms.push(node.atoms.iter().flatten().map(|Text(atom)| &**atom)));
    let ids = file
        .nodes
        .iter()
        .map(|node| node.id.0.to_string())
        .collect();
    let mut graph = Graph::new(Some(ids), atoms.names.into_items(), atoms.lists, arcs);
    take_notes(file, &mut graph)?;
    Ok(graph)
}

/// Applies the keys by which a graph says what it is.
fn take_notes(file: ReadGraph, graph: &mut Graph) -> Result<()> {
    let mut kind = graph.kind;
    if file.original == DIRECTED {
        kind.topology = Topology::Directed;
        kind.is_quotient = true;
    }
    if file.original == CELLS || file.space == CELLS {
        kind.topology = Topology::Cells;
        kind.is_quotient = file.original == CELLS;
        graph.arcs.retain(|(cell, face)| cell != face);
    }
    kind.vocabulary = kind.vocabulary.in_16_bits(file.channels == SIXTEEN_BITS);
    kind.is_quotient |= file.copamin_quotient.is_some();
    if let Some(keys) = file.copamin_quotient.or(file.copamin_tests) {
        graph.origin = keys.into_origin(sizes_of(&file.nodes)?)?;
        kind.vocabulary = origin::vocabulary_of(&graph.origin).unwrap_or(kind.vocabulary);
    }
    graph.kind = kind;
    let ids_are_states = file.ids == STATES || file.original == DIRECTED;
    graph.kind.has_twins_between_ids = ids_are_states && graph.ids_among_twins().is_some();
    Ok(())
}

/// `None` if no node has a size.
fn sizes_of(nodes: &[ReadNode]) -> Result<Option<Vec<u64>>> {
    if nodes.iter().all(|node| node.size.is_none()) {
        return Ok(None);
    }
    let size = |(node, place): (&ReadNode, u64)| {
        let size = node.size.and_then(|size| size.get().parse().ok());
        size.with_context(|| format!("node {place}: `size` must be a whole number of points"))
    };
    nodes
        .iter()
        .zip(1..)
        .map(size)
        .collect::<Result<_>>()
        .map(Some)
}

/// The place of each id, of which none may repeat. `noun` names what has one.
pub fn number_ids<'a>(
    ids: impl ExactSizeIterator<Item = &'a Text<'a>>,
    noun: &str,
) -> Result<FxHashMap<&'a str, u32>> {
    let mut numbers = FxHashMap::with_capacity_and_hasher(ids.len(), Default::default());
    for (Text(id), number) in ids.zip(0_u32..) {
        if let Some(earlier) = numbers.insert(&**id, number) {
            bail!(
                "{noun} {}: the id {id:?} is repeated from {noun} {}",
                number + 1,
                earlier + 1
            );
        }
    }
    Ok(numbers)
}

/// The atoms of one point after another, without repeats.
#[derive(Default)]
pub struct AtomLists {
    pub names: Interner<String>,
    pub lists: Lists<u32>,
    last_point_with: Vec<u32>,
}

impl AtomLists {
    pub fn push<'a>(&mut self, atoms: impl Iterator<Item = &'a str>) {
        let point = self.lists.len() as u32;
        self.lists
            .push(atoms.map(|atom| self.names.intern(atom)).filter(|&atom| {
                self.last_point_with
                    .resize(self.last_point_with.len().max(atom as usize + 1), NONE);
                std::mem::replace(&mut self.last_point_with[atom as usize], point) != point
            }));
    }
}
