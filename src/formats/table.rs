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

/// NaN is an empty cell.
pub fn write_numbers<const COLUMNS: usize>(
    out: &mut impl Write,
    header: [&str; COLUMNS],
    rows: &[[f64; COLUMNS]],
) -> Result<()> {
    writeln!(out, "{}", header.join(","))?;
    for row in rows {
        for (column, &number) in row.iter().enumerate() {
            // Most are whole, and those are spelt several times faster this way.
            if f64::from(number as u32) == number {
                out.write_all(itoa::Buffer::new().format(number as u32).as_bytes())?;
            } else if !number.is_nan() {
                write!(out, "{number}")?;
            }
            out.write_all(if column + 1 < COLUMNS { b"," } else { b"\n" })?;
        }
    }
    Ok(())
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
