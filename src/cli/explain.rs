//! `copamin explain`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;

use crate::check::explain::{Explanation, explain};
use crate::engine::OpenModel;
use crate::formats::ModelFile;
use crate::model::Adjacency;
use crate::monitor::Monitor;
use crate::system::output;
use crate::text::counted;

#[derive(clap::Args)]
pub struct Explain {
    /// An image, a volume, a JSON graph or a polyhedral model
    model: PathBuf,
    /// Where the formula is to hold: x,y or x,y,z from 0, or the id of a node or cell
    #[arg(value_name = "P", allow_negative_numbers = true)]
    point: String,
    /// Where it is to fail [default: everywhere outside the class of P]
    #[arg(value_name = "Q", allow_negative_numbers = true)]
    other: Option<String>,
    /// Print `equivalent`, and if that is false `lets` and `formula`, as JSON
    #[arg(long)]
    json: bool,
    /// Which pixels are neighbours [default: full, or what a minimised model says]
    #[arg(long, value_enum)]
    adjacency: Option<Adjacency>,
}

#[derive(Serialize)]
struct Reply {
    equivalent: bool,
    #[serde(flatten)]
    explanation: Option<Explanation>,
}

impl Explain {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let file = ModelFile::open(&self.model, monitor)?;
        let model = OpenModel::of_file(file, &self.model.display().to_string())?;
        let subject = model.with_adjacency(self.adjacency).settled_subject()?;
        let locate = |name: &String| {
            subject
                .point_named(name)
                .with_context(|| self.model.display().to_string())
        };
        let (point, other) = (
            locate(&self.point)?,
            self.other.as_ref().map(locate).transpose()?,
        );
        let minimal = subject.with_own_atoms(monitor)?.minimise(monitor);
        let (class, other_class) = (
            minimal.class_of(point),
            other.map(|other| minimal.class_of(other)),
        );
        let equivalent = other_class == Some(class);
        let explanation = (!equivalent)
            .then(|| monitor.during("searching", || explain(&minimal.graph, class, other_class)))
            .transpose()?;

        // A comment ends with its line.
        let name = |point: u32| subject.point_name(point).replace(char::is_control, " ");
        let text = match (explanation, other) {
            (explanation, _) if self.json => serde_json::to_string(&Reply {
                equivalent,
                explanation,
            })?,
            (None, other) => format!(
                "{} and {} are equivalent: no {} formula tells them apart",
                name(point),
                name(other.unwrap_or(point)),
                if minimal.graph.is_polyhedral() {
                    "eta"
                } else {
                    "ICRL"
                }
            ),
            (Some(Explanation { lets, formula }), Some(other)) => {
                format!(
                    "// Holds at {} and not at {}.\n{lets}{formula}",
                    name(point),
                    name(other)
                )
            }
            (Some(Explanation { lets, formula }), None) => {
                let size = counted(minimal.sizes()[class.index()], subject.noun());
                format!(
                    "// Holds on exactly the class of {} ({size}).\n{lets}{formula}",
                    name(point)
                )
            }
        };
        output::print(text + "\n")
    }
}
