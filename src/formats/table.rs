//! Tables of text: CSV for programs, Markdown for people. The first row is the header.

use std::io::Write;

use anyhow::Result;

/// A spreadsheet would run a name such as `=1+1.png`.
pub fn as_text(cell: &str) -> String {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{cell}")
    } else {
        cell.to_owned()
    }
}

pub fn write_csv(out: &mut impl Write, rows: &[Vec<String>]) -> Result<()> {
    write_cells(
        out,
        rows.iter()
            .map(|row| row.iter().map(|cell| as_text(cell)).collect()),
    )
}

/// Whatever is not a number of ours must have been through [`as_text`].
pub fn write_cells(
    out: &mut impl Write,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter()
        .try_for_each(|row| writer.write_record(row))?;
    Ok(out.write_all(&writer.into_inner()?)?)
}

pub fn markdown(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
            .max(3)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut lines: Vec<String> = rows
        .iter()
        .map(|row| {
            line(
                row.iter()
                    .zip(&widths)
                    .map(|(cell, &width)| format!("{cell:width$}"))
                    .collect(),
            )
        })
        .collect();
    lines.insert(
        lines.len().min(1),
        line(widths.iter().map(|&width| "-".repeat(width)).collect()),
    );
    lines.concat()
}
