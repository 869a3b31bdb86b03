//! A drawing for Graphviz.

use std::io::Write;

use anyhow::Result;

use super::{Drawing, hex};
use crate::formats::dot::escape;

pub fn write(out: &mut impl Write, drawing: &Drawing) -> Result<()> {
    writeln!(
        out,
        "digraph minimal {{\n  layout=neato; overlap=false; splines=true;"
    )?;
    writeln!(
        out,
        "  node [shape=circle, style=filled, fontname=\"Helvetica\"];"
    )?;
    for (number, node) in drawing.nodes.iter().enumerate() {
        let (id, atoms) = (escape(&node.id), escape(&node.atoms));
        let label = if drawing.legend.is_empty() {
            format!("label=\"{id}\"")
        } else {
            format!("label=\"{id}\\n{atoms}\", shape=ellipse")
        };
        writeln!(
            out,
            "  {number} [{label}, tooltip=\"{atoms}\", fillcolor=\"{}\", fontcolor=\"{}\"];",
            hex(node.fill),
            hex(node.ink())
        )?;
    }
    for edge in &drawing.edges {
        let style = match &edge.label {
            Some(label) => format!(" [label=\"{}\"]", escape(label)),
            None if edge.is_pair => " [dir=none]".to_owned(),
            None => String::new(),
        };
        writeln!(out, "  {} -> {}{style};", edge.source, edge.target)?;
    }
    Ok(writeln!(out, "}}")?)
}
