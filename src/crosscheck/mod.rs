//! Compares the minimisers with each other and with mCRL2: class by class, and transition by
//! transition.

pub mod answers;
mod compare;
mod engines;
pub mod random;

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::engine;
use crate::formats::aut;
use crate::jobs::summarise;
use crate::mcrl2::{Algorithm, Tools};
use crate::minimise::Equivalence;
use crate::model::Adjacency;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::text::counted;
use engines::Examiner;

const COLUMNS: [&str; 9] = [
    "states",
    "transitions",
    "min_states",
    "min_transitions",
    "shortcut_s",
    "native_s",
    "mcrl2_s",
    "result",
    "model",
];

#[derive(clap::Args)]
#[group(skip)]
pub struct CrosscheckJob {
    /// Images, volumes, JSON graphs, polyhedral models, stored models and transition systems
    #[arg(value_name = "MODEL", required_unless_present_any = ["random", "random_complexes", "spec"])]
    pub models: Vec<PathBuf>,
    /// The one equivalence to compare under [default: branching-bisim; for transition systems, all
    /// five]
    #[arg(short, long, value_enum, value_name = "NAME")]
    equivalence: Option<Equivalence>,
    /// Also draw N images, N directed graphs and N transition systems
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    /// Also draw N simplicial complexes
    #[arg(long, value_name = "N")]
    random_complexes: Option<u32>,
    /// The seed of the random models
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The folder in which a random model that fails is saved
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Also compare this listing of the one MODEL's classes
    #[arg(long, value_name = "F.info", conflicts_with_all = ["random", "random_complexes"])]
    against: Option<PathBuf>,
    /// Also write the rows as CSV; alone, print them so
    #[arg(long, value_name = "F.csv", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Compare our own engines only
    #[arg(long, alias = "without-mcrl2")]
    no_mcrl2: bool,
    /// The folder of the mCRL2 tools [default: MCRL2_DIR, then PATH]
    #[arg(long, value_name = "DIR", conflicts_with = "no_mcrl2")]
    pub mcrl2_dir: Option<PathBuf>,
    /// mCRL2's algorithm
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
}

impl CrosscheckJob {
    /// True if everything agrees.
    pub fn run(
        &self,
        adjacency: Option<Adjacency>,
        hidden: &[Hidden],
        monitor: &Monitor,
    ) -> Result<bool> {
        ensure!(
            self.against.is_none() || self.models.len() == 1,
            "--against is the listing of one model, but there are {}",
            self.models.len()
        );
        if let Some(path) = self.csv.as_ref().filter(|path| path.is_file()) {
            // `--csv a.png b.png` reads like a flag and two models.
            let is_model =
                |input: Input| aut::recognise(&input) || engine::open(input, &[]).is_ok();
            ensure!(
                !Input::open(path, monitor).is_ok_and(is_model),
                "--csv would overwrite the model {}; put `--csv` last, or give it a file",
                path.display()
            );
        }
        let csv = Outputs::sparing(
            crate::formats::with_companions(&self.models)
                .iter()
                .chain(&self.against),
        )
        .claim_optional(self.csv.as_deref())?;
        let found = (!self.no_mcrl2)
            .then(|| Tools::find(self.mcrl2_dir.as_deref()))
            .transpose();
        let (tools, missing) = match found
            .context("mCRL2 must be part of the comparison, unless --no-mcrl2 is given")
        {
            Ok(tools) => (tools, None),
            // A listing that differs is worth knowing of even so.
            Err(error) if self.against.is_some() => (None, Some(error)),
            Err(error) => return Err(error),
        };
        let examiner = Examiner {
            adjacency,
            hidden,
            equivalence: self.equivalence,
            mcrl2: tools.as_ref().map(|tools| (tools, self.algorithm)),
            against: self.against.as_deref(),
            monitor,
        };
        let mut table = Table {
            job: self,
            examiner,
            rows: Vec::new(),
            differences: 0,
        };
        table.print(&COLUMNS.map(str::to_owned))?;
        for path in &self.models {
            table.examine(crate::mcrl2::through_ltsconvert(
                Input::open(path, monitor)?,
                self.mcrl2_dir.as_deref(),
            )?)?;
        }
        let drawn = (0..self.random.unwrap_or(0))
            .map(|number| random::files(self.seed, number).map(Vec::from));
        let complexes = (0..self.random_complexes.unwrap_or(0))
            .map(|number| Ok(vec![random::complex_file(self.seed, number)?]));
        for files in drawn.chain(complexes) {
            for (name, bytes) in files? {
                let outcome = table.examine(Input::from_reader(
                    &name,
                    Cursor::new(bytes.clone()),
                    monitor,
                )?);
                if !matches!(outcome, Ok(true)) {
                    output::write_bytes(&self.out.join(&name), bytes)?;
                    table.say(&format!("  saved as {}", self.out.join(&name).display()))?;
                }
                outcome?;
            }
        }
        Hidden::warn_of_unmet(hidden, monitor);
        output::commit([output::write_optional(csv.as_ref(), |out| {
            table.write_csv(out)
        })?])?;
        let with = tools.as_ref().map_or("without mCRL2".to_owned(), |tools| {
            format!("with mCRL2 {}", tools.version)
        });
        table.say(&format!(
            "{} checked one by one {with}: {} between the minimisers",
            counted(table.rows.len(), "model"),
            counted(table.differences, "difference")
        ))?;
        missing
            .filter(|_| table.differences == 0)
            .map_or(Ok(table.differences == 0), Err)
    }
}

struct Table<'a> {
    job: &'a CrosscheckJob,
    examiner: Examiner<'a>,
    rows: Vec<Vec<String>>,
    differences: usize,
}

impl Table<'_> {
    fn say(&self, line: &str) -> Result<()> {
        summarise(line, [self.job.csv.as_deref()], self.examiner.monitor)
    }

    fn print(&self, row: &[String]) -> Result<()> {
        if self.job.csv.as_deref() == Some(Path::new("-")) {
            return Ok(());
        }
        let cells = row[..8]
            .iter()
            .zip(COLUMNS)
            .map(|(cell, column)| format!("{cell:>0$}  ", column.len().max(8)));
        self.say(&(cells.collect::<String>() + &row[8]))
    }

    /// True if the engines agree.
    fn examine(&mut self, input: Input) -> Result<bool> {
        let name = input.name.clone();
        let examination = self.examiner.examine(input)?;
        let difference = examination.difference;
        let mut row = Vec::from(examination.sizes.map(|size| size.to_string()));
        for seconds in examination.seconds {
            row.push(seconds.map_or("-".to_owned(), |seconds| format!("{seconds:.4}")));
        }
        let result = difference.as_ref().map_or("agree", |_| "DIFFER");
        row.extend([result.to_owned(), name]);
        self.print(&row)?;
        self.rows.push(row);
        let Some(difference) = difference else {
            return Ok(true);
        };
        self.differences += 1;
        self.say(&format!("  {difference}")).map(|()| false)
    }

    fn write_csv(&self, out: &mut impl Write) -> Result<()> {
        let mut rows = vec![COLUMNS.map(str::to_owned).to_vec()];
        rows.extend(self.rows.iter().cloned());
        for row in &mut rows {
            row.rotate_right(1);
            let absent = row.iter_mut().filter(|cell| *cell == "-");
            absent.for_each(String::clear);
        }
        crate::formats::table::write_csv(out, &rows)
    }
}
