//! A drawing for Graphviz.

use std::io::Write;

use anyhow::Result;

use super::{Drawing, hex};

/// In a Graphviz string, `\` starts an escape and `&` an entity.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(char::is_control, " ")
}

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
        writeln!(
            out,
            "  {} -> {}{};",
            edge.source,
            edge.target,
            if edge.is_pair { " [dir=none]" } else { "" }
        )?;
    }
    Ok(writeln!(out, "}}")?)
}
