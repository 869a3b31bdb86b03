//! A table of cases, as a spreadsheet saves it: a column of names, a column of files for each
//! `load`, and perhaps columns of numbers.

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::WINDOWS_1252;

use crate::diagnostic::at_line;
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::text::is_near_miss;

/// The headings of the column that names the cases.
const NAME_COLUMNS: [&str; 2] = ["case", "name"];

pub struct Row {
    pub name: String,
    /// For each `load`, its cell if it has a column.
    pub files: Vec<Option<String>>,
    /// For each of the table's `parameters`, its cell.
    pub numbers: Vec<String>,
    pub line: u64,
    /// Whether it has cells past the last column, as when a name holds the separator.
    pub overflows: bool,
}

pub struct Cases {
    /// The heading of the names.
    pub heading: String,
    /// Those that have a column.
    pub parameters: Vec<String>,
    pub rows: Vec<Row>,
    /// Where semicolons separate the cells, a comma in a number is its decimal point.
    has_decimal_commas: bool,
}

impl Cases {
    pub fn number(&self, cell: &str) -> Option<f64> {
        let number = match self.has_decimal_commas {
            true => cell.replace(',', ".").parse(),
            false => cell.parse(),
        };
        number.ok().filter(|number: &f64| number.is_finite())
    }
}

pub fn read(input: Input, loads: &[&str], parameters: &[&str]) -> Result<Cases> {
    let known = [loads, parameters].concat();
    input.named(|input| {
        let (name, monitor) = (input.name.clone(), input.monitor.clone());
        let bytes = input.into_text_bytes(usize::MAX)?;
        let (text, is_guessed) = match std::str::from_utf8(&bytes) {
            Ok(text) => (text.into(), false),
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(&bytes).0, true),
        };
        let column_of = |header: &csv::StringRecord, name: &str| {
            header.iter().position(|cell| cell == name).or_else(|| {
                header
                    .iter()
                    .position(|cell| cell.eq_ignore_ascii_case(name) && !known.contains(&cell))
            })
        };
        // The header is the first row that names a `load`, or failing that a parameter. The
        // separator is the one that shows it.
        let from_header = |separator: u8, names: &[&str]| {
            let reader = csv::ReaderBuilder::new()
                .delimiter(separator)
                .has_headers(false)
                .flexible(true)
                .from_reader(text.as_bytes());
            let mut rows = reader.into_records().map_while(Result::ok).map(|row| {
                let mut cells: csv::StringRecord = row
                    .iter()
                    .map(|cell| cell.trim().trim_matches('"'))
                    .collect();
                cells.set_position(row.position().cloned());
                cells
            });
            let header = rows.find(|row| {
                row.len() > 1 && names.iter().any(|name| column_of(row, name).is_some())
            })?;
            Some((header, rows, separator))
        };
        let with_any_separator = |names| {
            b",;\t|"
                .iter()
                .find_map(|&separator| from_header(separator, names))
        };
        let (header, rows, separator) = with_any_separator(loads)
            .or_else(|| with_any_separator(parameters))
            .with_context(|| format!("expected a header such as `case,{}`", loads.join(",")))?;
        for name in &known {
            ensure!(
                header.iter().filter(|cell| cell == name).count() <= 1,
                "two columns are headed `{name}`"
            );
        }
        let columns: Vec<Option<usize>> =
            loads.iter().map(|load| column_of(&header, load)).collect();
        // A table has many columns that are not meant for us, so here the case must match.
        let exact_column = |name: &str| header.iter().position(|cell| cell == name);
        for parameter in parameters
            .iter()
            .filter(|name| exact_column(name).is_none())
        {
            let is_slip = |cell: &str| {
                is_near_miss(cell, parameter) && !known.contains(&cell) && !NAME_COLUMNS.contains(&cell)
            };
            if let Some(column) = column_of(&header, parameter).or(header.iter().position(is_slip)) {
                monitor.note(format_args!(
                    "{name}: the column `{}` is ignored; call it `{parameter}` to set that number",
                    &header[column]
                ));
            }
        }
        let is_free = |column: &usize| !columns.contains(&Some(*column));
        let is_no_parameter = |column: &usize| !parameters.contains(&&header[*column]);
        let has_cells = |column: &usize| !header[*column].is_empty();
        let candidates = NAME_COLUMNS
            .iter()
            .filter_map(|name| column_of(&header, name))
            .chain((0..header.len()).filter(has_cells))
            .chain(0..1)
            .filter(is_free);
        let names = candidates
            .clone()
            .find(is_no_parameter)
            .or(candidates.clone().next())
            .context("there is no column for the names of the cases; add one headed `case`")?;
        if !is_no_parameter(&names) {
            monitor.warning(format_args!("{name}: the column `{}` names the cases, and sets no number; add one headed `case`", &header[names]));
        }
        let with_column = |&name: &&str| {
            Some((
                name.to_owned(),
                exact_column(name).filter(|&column| column != names)?,
            ))
        };
        let (parameters, number_columns): (Vec<String>, Vec<usize>) =
            parameters.iter().filter_map(with_column).unzip();
        let case = |row: csv::StringRecord| {
            let cell = |column: usize| row.get(column).unwrap_or_default().to_owned();
            Row {
                name: cell(names),
                files: columns.iter().map(|column| column.map(cell)).collect(),
                numbers: number_columns.iter().copied().map(cell).collect(),
                line: row.position().map_or(0, |position| position.line()),
                overflows: row.iter().skip(header.len()).any(|cell| !cell.is_empty()),
            }
        };
        let cases: Vec<Row> = rows
            .filter(|row| row.iter().any(|cell| !cell.is_empty()))
            .map(case)
            .collect();
        ensure!(!cases.is_empty(), "there are no cases below the header");
        if is_guessed {
            vouch_for_code_page(&cases, &name, &monitor)?;
        }
        Ok(Cases {
            heading: Some(&header[names])
                .filter(|cell| !cell.is_empty())
                .unwrap_or("case")
                .to_owned(),
            parameters,
            rows: cases,
            has_decimal_commas: separator == b';',
        })
    })
}

/// Excel saves in the code page of the computer, and does not say which. That matters only in the
/// cells that are used. There Western text has few accents in a row, and other scripts have many.
fn vouch_for_code_page(rows: &[Row], table: &str, monitor: &Monitor) -> Result<()> {
    let mut guessed = None;
    for row in rows {
        for cell in row
            .files
            .iter()
            .flatten()
            .chain([&row.name])
            .filter(|cell| !cell.is_ascii())
        {
            let is_western = |accents: &str| {
                accents.chars().count() <= 2
                    && accents
                        .chars()
                        .all(|accent| accent.is_alphabetic() || "°–’\u{A0}".contains(accent))
            };
            if !cell
                .split(|character: char| character.is_ascii())
                .all(is_western)
            {
                let cause =
                    anyhow!("the text is not UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8");
                return Err(at_line(row.line, cause));
            }
            guessed.get_or_insert((row.line, cell));
        }
    }
    if let Some((line, cell)) = guessed {
        monitor.note(format_args!("{table}: line {line}: it is read as Windows-1252, which gives `{cell}`; if that is wrong, save it as CSV UTF-8"));
    }
    Ok(())
}
