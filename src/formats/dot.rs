//! A transition system for Graphviz, laid out as `ltsconvert` writes it.

use std::io::Write;

use anyhow::Result;

use crate::model::Lts;
use crate::text::on_one_line;

const SETTINGS: &str = "center = TRUE;\nmclimit = 10.0;\nnodesep = 0.05;\nnode [ width=0.25, height=0.25, label=\"\" ];";

/// In a Graphviz string, `\` starts an escape and `&` an entity.
pub fn escape(text: &str) -> String {
    on_one_line(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

pub fn write(out: &mut impl Write, lts: &Lts) -> Result<()> {
    writeln!(out, "digraph G {{\n{SETTINGS}")?;
    writeln!(out, "S{} [ peripheries=2 ];", lts.initial.0)?;
    for state in 0..lts.states {
        writeln!(out, "S{state}")?;
    }
    let labels: Vec<String> = lts.labels.iter().map(|label| escape(label)).collect();
    for (source, step) in lts.transitions() {
        let label = &labels[step.label.index()];
        writeln!(out, "S{source} -> S{}[label=\"{label}\"];", step.target)?;
    }
    Ok(writeln!(out, "}}")?)
}
