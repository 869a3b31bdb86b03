//! Says whether two files hold equivalent systems or models, and why not.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::explain::name_in_comment;
use super::{ensure_spacing_is_used, pose_for_atoms};
use crate::check::compare::has_formulas;
use crate::check::explain::Explanation;
use crate::engine::{Bindings, Comparer, Engine, Side, Verdict, Witness};
use crate::mcrl2::through_ltsconvert;
use crate::minimise::Equivalence;
use crate::model::actions::Hidden;
use crate::monitor::Monitor;
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs};
use crate::text::on_one_line;

pub struct CompareJob<'a> {
    pub files: [&'a Path; 2],
    pub equivalence: Option<Equivalence>,
    pub hidden: &'a [Hidden],
    pub counter_example: Option<&'a Path>,
    pub specification: Option<&'a Path>,
    pub grid: Bindings,
}

impl CompareJob<'_> {
    /// Gives the verdict, and the same for people.
    pub fn run(&self, monitor: &Monitor) -> Result<(Verdict, String)> {
        ensure!(
            !self.files.into_iter().all(system::is_stream),
            "only one of the two can come from standard input"
        );
        ensure!(
            self.counter_example.is_none() || self.equivalence.is_none_or(has_formulas),
            "--counter-example needs bisim or branching-bisim"
        );
        let case = &pose_for_atoms(self.specification, self.files[0], &self.grid, monitor)?;
        ensure_spacing_is_used(case)?;
        let open = |path| through_ltsconvert(Input::open(path, monitor)?, None).map(Side::File);
        let sides = [open(self.files[0])?, open(self.files[1])?];
        let are_systems = sides[0].is_system();
        let target = Outputs::sparing(self.files).claim_optional(self.counter_example)?;
        // A name must be fit for a comment, which ends with its line.
        let names = self
            .files
            .map(|path| on_one_line(&path.display().to_string()));
        let comparer = Comparer {
            engine: &Engine::forgetful(),
            names: names.each_ref().map(String::as_str),
            case,
            equivalence: self.equivalence,
            hidden: self.hidden,
            needs_formula: target.is_some(),
            monitor,
        };
        let verdict = comparer.compare(sides)?;
        if let Some((target, Explanation { formula, .. })) =
            target.zip(verdict.explanation.as_ref())
        {
            output::commit([target.write(|out| Ok(writeln!(out, "{formula}")?))?])?;
        }
        let text = if are_systems {
            self.of_systems(&verdict, &names)
        } else {
            of_models(&verdict, &names)
        };
        Ok((verdict, text))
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
        let hiding = match self.hidden {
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

pub fn as_json(verdict: &Verdict) -> Result<String> {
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
