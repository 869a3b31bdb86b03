//! Says whether two files hold equivalent systems or models, and why not.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::explain::name_in_comment;
use super::{GridOptions, summarise};
use crate::check::explain::Explanation;
use crate::engine::{Comparer, Engine, Side, Verdict, Witness};
use crate::mcrl2::through_ltsconvert;
use crate::minimise::Equivalence;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::text::on_one_line;

const SYSTEMS: &str = "For transition systems";

#[derive(clap::Args)]
pub struct CompareJob {
    /// A transition system, an image, a graph, a polyhedral model or a stored model
    #[arg(value_name = "A")]
    first: PathBuf,
    /// The one to compare it with
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Print `equivalent`, and any `lets` and `formula`, as JSON
    #[arg(long)]
    json: bool,
    /// Compare two models by this specification's tests, and not by exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridOptions,
    /// The equivalence [default: branching-bisim]
    #[arg(short, long, value_enum, value_name = "NAME", help_heading = SYSTEMS)]
    equivalence: Option<Equivalence>,
    /// Make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = SYSTEMS)]
    tau: Vec<String>,
    /// If they differ, write the formula for lts2pbes
    #[arg(long, value_name = "F.mcf", help_heading = SYSTEMS)]
    counter_example: Option<PathBuf>,
}

impl CompareJob {
    /// True if they are equivalent.
    pub fn run(&self, monitor: &Monitor) -> Result<bool> {
        let files = [self.first.as_path(), &self.second];
        let counter_example = self.counter_example.as_deref();
        ensure!(
            !files.into_iter().all(system::is_stream),
            "only one of the two can come from standard input"
        );
        let case = &self.grid.pose(self.spec.as_deref(), files[0], monitor)?;
        self.grid.ensure_spacing_is_used(Some(case), monitor)?;
        let open = |path| through_ltsconvert(Input::open(path, monitor)?, None).map(Side::File);
        let sides = [open(files[0])?, open(files[1])?];
        let are_systems = sides[0].is_system();
        let target =
            Outputs::sparing(files).claim_optional(counter_example.filter(|_| are_systems))?;
        // A name must be fit for a comment, which ends with its line.
        let names = files.map(|path| on_one_line(&path.display().to_string()));
        let comparer = Comparer {
            engine: &Engine::forgetful(),
            names: names.each_ref().map(String::as_str),
            case,
            equivalence: self.equivalence,
            hidden: &Hidden::all(&self.tau),
            needs_formula: counter_example.is_some(),
            monitor,
        };
        let verdict = comparer.compare(sides)?;
        if let Some((target, Explanation { formula, .. })) =
            target.zip(verdict.explanation.as_ref())
        {
            output::commit([target.write(|out| Ok(writeln!(out, "{formula}")?))?])?;
        }
        let text = if self.json {
            as_json(&verdict)?
        } else if are_systems {
            self.of_systems(&verdict, &names)
        } else {
            of_models(&verdict, &names)
        };
        summarise(&text, [counter_example], monitor)?;
        Ok(verdict.equivalent)
    }

    fn of_systems(&self, verdict: &Verdict, [first, second]: &[String; 2]) -> String {
        let modulo = self.equivalence.unwrap_or_default().name();
        if verdict.equivalent {
            return format!("{first} and {second} are equivalent modulo {modulo}");
        }
        let differ = format!("{first} and {second} differ modulo {modulo}");
        let Some(Explanation { formula, .. }) = &verdict.explanation else {
            return differ;
        };
        let hiding = match self.tau[..] {
            [] => "",
            _ => ", once the --tau actions are hidden",
        };
        format!("% {differ}. This holds in the first, and not in the second{hiding}.\n{formula}")
    }
}

fn of_models(verdict: &Verdict, names: &[String; 2]) -> String {
    let Some(Witness { side, model, point }) = &verdict.witness else {
        let both = names.join(" and ");
        return format!(
            "{both} are equivalent: each point of one has an equivalent point in the other"
        );
    };
    let (own, other, point) = (
        &names[*side],
        &names[1 - side],
        name_in_comment(model, *point),
    );
    match &verdict.explanation {
        Some(Explanation { lets, formula }) => {
            format!("// Holds at {point} in {own}, and nowhere in {other}.\n{lets}{formula}")
        }
        None => format!("{point} in {own} has no equivalent point in {other}"),
    }
}

fn as_json(verdict: &Verdict) -> Result<String> {
    #[derive(Serialize)]
    struct WithWitness<'a> {
        #[serde(flatten)]
        verdict: &'a Verdict,
        /// `A` or `B`, since the two files may have one name.
        model: char,
        point: String,
    }
    Ok(match &verdict.witness {
        None => serde_json::to_string(verdict)?,
        Some(Witness { side, model, point }) => serde_json::to_string(&WithWitness {
            verdict,
            model: ['A', 'B'][*side],
            point: model.point_name(*point),
        })?,
    })
}
