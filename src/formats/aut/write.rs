//! Writes an LTS that is in memory.

use std::io::Write;

use anyhow::Result;

use crate::formats::lines::{self, Padded};
use crate::model::{Lts, State, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// `(1,"change",0)`, as mCRL2 writes.
    Quoted,
    /// `(1, change, 0)`, as GraphLogicA writes a graph, with quotes where a label needs them.
    Spaced,
}

pub fn write_header(
    out: &mut impl Write,
    initial: State,
    transitions: u64,
    states: u32,
) -> Result<()> {
    Ok(writeln!(out, "des ({initial},{transitions},{states})")?)
}

pub fn write(out: &mut impl Write, lts: &Lts, spelling: Spelling) -> Result<()> {
    write_header(out, lts.initial, lts.transition_count() as u64, lts.states)?;
    let middle = |label: &String| match spelling {
        Spelling::Quoted => format!(",\"{label}\","),
        Spelling::Spaced if label.contains(|c: char| c.is_whitespace() || ",()".contains(c)) => {
            format!(", \"{label}\", ")
        }
        Spelling::Spaced => format!(", {label}, "),
    };
    let middles: Vec<Padded> = lts
        .labels
        .iter()
        .map(|label| Padded::new(&middle(label)))
        .collect();
    let item = |step: &Step| (&middles[step.label.index()], step.target);
    lines::write(
        out,
        ["(", ")\n"],
        lts.bursts()
            .map(|(source, steps)| (source, steps.iter().map(item))),
    )
}
