//! Tables of text: CSV for programs, Markdown for people. The first row is the header.

use std::io::Write;

use anyhow::Result;

pub fn write_csv(out: &mut impl Write, rows: &[Vec<String>]) -> Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        // A spreadsheet would run a file name such as `=1+1.png`.
        let cells = row.iter().map(|cell| {
            if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell.clone() }
        });
        writer.write_record(cells)?;
    }
    Ok(out.write_all(&writer.into_inner()?)?)
}

pub fn markdown(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).max(3);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut lines: Vec<String> = rows
        .iter()
        .map(|row| line(row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect()))
        .collect();
    lines.insert(lines.len().min(1), line(widths.iter().map(|&width| "-".repeat(width)).collect()));
    lines.concat()
}
