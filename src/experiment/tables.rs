//! The paper's tables and plots from our measurements, and their comparison with the published
//! ones.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::row::{PAPER_COLUMNS, Row};
use crate::formats::table::{markdown, write_csv};
use crate::mcrl2::{Algorithm, Tools};
use crate::minimise::Equivalence;
use crate::monitor::Monitor;
use crate::present::chart::{self, Series};
use crate::system::input::Input;
use crate::system::output::{print, write_bytes, write_file};

const SIZE_COLUMNS: [&str; 5] = [
    "pixels",
    "transitions",
    "autSizeH",
    "statesMin",
    "transitionsMin",
];
/// Each of our families, the paper's that it stands in for, and the columns that a different
/// picture of that kind and size must still match.
const STAND_INS: [(&str, &str, &[&str]); 3] = [
    (
        "synth-maze",
        "maze",
        &["pixels", "transitions", "statesMin", "transitionsMin"],
    ),
    ("synth-testcard", "mono", &["pixels", "transitions"]),
    ("synth-arcade", "pm", &["pixels", "transitions"]),
];

#[derive(clap::Args)]
pub struct TablesJob {
    /// Each image without its extension, as in results/maze/maze-128
    #[arg(required = true)]
    stems: Vec<PathBuf>,
    /// The paper's tables
    #[arg(long, value_name = "F.csv")]
    published: PathBuf,
    /// The folder for the plots and the comparison
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The minimiser that ran
    #[arg(long, value_parser = ["native", "mcrl2"])]
    engine: String,
    /// What checked the full model
    #[arg(long, value_name = "NAME")]
    full_checker: String,
    /// The algorithm that mCRL2 ran
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
}

type Published = HashMap<String, String>;

/// The rows of one family, each with the published row for its size.
struct FamilyRows {
    name: String,
    folder: PathBuf,
    rows: Vec<(Row, Published)>,
    equal_columns: &'static [&'static str],
}

impl TablesJob {
    /// True if every size that must equal the published one does.
    pub fn run(&self) -> Result<bool> {
        let families = self.gather()?;
        let (engine, algorithm) = if self.engine == "mcrl2" {
            let algorithm = self.algorithm.name(Equivalence::Branching, u32::MAX);
            (format!("mCRL2 {}", Tools::find(None)?.version), algorithm)
        } else {
            (self.engine.clone(), "signatures".to_owned())
        };
        let setting = [
            ("machine", machine()),
            ("engine", engine),
            ("fullChecker", self.full_checker.clone()),
            ("copamin", env!("CARGO_PKG_VERSION").to_owned()),
            ("algorithm", algorithm),
        ];
        let mut report: String = setting
            .iter()
            .map(|(name, value)| format!("- {name}: {value}\n"))
            .collect();
        report += "\nEach cell is ours / published; times are in seconds. `=` marks a size that must be equal and is.\n";
        let mut differences = Vec::new();
        for family in &families {
            family.write_tables(&setting)?;
            report += &format!(
                "\n### {}\n\n{}",
                family.name,
                markdown(&family.comparison(&mut differences))
            );
        }
        report += &match &differences[..] {
            [] => "\nEvery size that must equal the published one does.\n".to_owned(),
            lines => format!("\nSIZES DIFFER:\n{}", lines.concat()),
        };
        self.write_plots(&families)?;
        write_bytes(&self.out.join("comparison.md"), &report)?;
        print(report)?;
        Ok(differences.is_empty())
    }

    fn gather(&self) -> Result<Vec<FamilyRows>> {
        let published: Vec<Published> =
            Input::open(&self.published, &Monitor::default())?.named(|input| {
                let text = input.into_text(usize::MAX)?;
                let lines: Vec<&str> = text.lines().map(str::trim).collect();
                let text = lines.join("\n");
                let mut reader = csv::ReaderBuilder::new()
                    .trim(csv::Trim::All)
                    .from_reader(text.as_bytes());
                let rows: Vec<Published> = reader.deserialize().collect::<Result<_, _>>()?;
                let missing = PAPER_COLUMNS
                    .iter()
                    .find(|&&column| !rows.first().is_some_and(|row| row.contains_key(column)));
                missing.map_or(Ok(rows), |column| {
                    Err(anyhow::anyhow!(
                        "expected comma-separated rows with the column {column:?}"
                    ))
                })
            })?;
        let mut families: Vec<FamilyRows> = Vec::new();
        for stem in &self.stems {
            let row = Row::gather(stem)?;
            let (name, size) = row
                .label
                .rsplit_once('-')
                .with_context(|| format!("{}: expected a name such as maze-128", stem.display()))?;
            let stand_in = STAND_INS.into_iter().find(|(ours, ..)| *ours == name);
            let (_, theirs, equal_columns) = stand_in.unwrap_or((name, name, &SIZE_COLUMNS));
            let (label, file) = (format!("{theirs}-{size}"), self.published.display());
            let counterpart = published
                .iter()
                .find(|row| row["label"] == label)
                .cloned()
                .with_context(|| format!("{file}: there is no row {label} to compare with"))?;
            if families.last().is_none_or(|family| family.name != name) {
                let folder = stem.parent().unwrap_or(Path::new("")).to_owned();
                families.push(FamilyRows {
                    name: name.to_owned(),
                    folder,
                    rows: Vec::new(),
                    equal_columns,
                });
            }
            let last = families.len() - 1;
            families[last].rows.push((row, counterpart));
        }
        Ok(families)
    }

    fn write_plots(&self, families: &[FamilyRows]) -> Result<()> {
        type Measure = fn(&Row) -> f64;
        let plots: [(&str, &str, &str, Measure); 3] = [
            (
                "speedup.svg",
                "Speed-up of checking the minimal model",
                "speedupMC",
                Row::speed_up,
            ),
            (
                "full-checking.svg",
                "Checking the full model (s)",
                "modelCheckingFull",
                |row| row.full_check.seconds,
            ),
            (
                "minimisation.svg",
                "Minimisation without input and output (s)",
                "min_computation",
                |row| row.reduction_seconds,
            ),
        ];
        for (file, title, column, measure) in plots {
            let series = families.iter().map(|family| {
                let states = |row: &Row| row.full.states as f64;
                let published = family.rows.iter().filter_map(|(row, published)| {
                    Some([states(row), published[column].parse().ok()?])
                });
                Series {
                    name: &family.name,
                    ours: family
                        .rows
                        .iter()
                        .map(|(row, _)| [states(row), measure(row)])
                        .collect(),
                    published: published.collect(),
                }
            });
            let svg = chart::against_states(title, &series.collect::<Vec<_>>())?;
            write_bytes(&self.out.join(file), svg)?;
        }
        Ok(())
    }
}

impl FamilyRows {
    fn write_tables(&self, setting: &[(&str, String)]) -> Result<()> {
        let mut paper = vec![PAPER_COLUMNS.map(str::to_owned).to_vec()];
        let mut raw = Vec::new();
        for (row, _) in &self.rows {
            paper.push(row.paper_cells(2));
            let setting = setting
                .iter()
                .map(|(name, value)| ((*name).to_owned(), value.clone()));
            let (names, cells) = row.raw_cells().into_iter().chain(setting).unzip();
            raw.extend(raw.is_empty().then_some(names));
            raw.push(cells);
        }
        write_file(&self.folder.join("results-table.csv"), |out| {
            write_csv(out, &paper)
        })?;
        write_file(&self.folder.join("results-raw.csv"), |out| {
            write_csv(out, &raw)
        })
    }

    /// A line for each of the paper's columns, and a column for each image.
    fn comparison(&self, differences: &mut Vec<String>) -> Vec<Vec<String>> {
        let mut table: Vec<Vec<String>> = PAPER_COLUMNS
            .iter()
            .chain(&["one step"])
            .map(|&name| vec![name.to_owned()])
            .collect();
        for (row, published) in &self.rows {
            for ((line, column), ours) in
                table.iter_mut().zip(PAPER_COLUMNS).zip(row.paper_cells(3))
            {
                let theirs = &published[column][..];
                let must_be_equal = self.equal_columns.contains(&column);
                if must_be_equal && ours != theirs {
                    differences.push(format!(
                        "- {}: {column} is {ours}, but the paper has {theirs}\n",
                        row.label
                    ));
                }
                line.push(match column {
                    "label" => ours.rsplit('-').next().unwrap_or_default().to_owned(),
                    _ if must_be_equal && ours == theirs => format!("{ours} ="),
                    _ => format!("{ours} / {theirs}"),
                });
            }
            table[PAPER_COLUMNS.len()].push(format!("{:.3}", row.one_step.seconds));
        }
        table[0][0] = "size".to_owned();
        table
    }
}

fn machine() -> String {
    let cpu_info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let processor = cpu_info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'))
        .map(|(_, name)| name.trim());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(
        "{} with {cores} cores; {} {}",
        processor.unwrap_or("a processor"),
        std::env::consts::OS,
        std::env::consts::ARCH
    )
}
