//! The options that several commands share, and the case for the engine that they make.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::check::Route;
use crate::engine::settings::parse_number;
use crate::engine::{Bindings, Case, Engine, Operand, Text};
use crate::model::{Adjacency, Spacing};
use crate::monitor::Monitor;
use crate::present::picture::Style;

#[derive(Clone, Default, clap::Args)]
pub struct GridOptions {
    /// Which pixels are neighbours [default: full, or what a minimised model says]
    #[arg(long, value_enum)]
    pub adjacency: Option<Adjacency>,
    /// What distances are measured in; mm and um take the spacing that the file states [default: mm
    /// for a scan or a JPEG with a dpi, else pixels]
    #[arg(long, value_name = "pixels|mm|um|X,Y[,Z]", value_parser = parse_spacing)]
    spacing: Option<Spacing>,
}

fn parse_spacing(text: &str) -> Result<Spacing, &'static str> {
    Ok(match text.to_lowercase().as_str() {
        "pixels" | "pixel" | "voxels" | "px" => Spacing::Pixels,
        "mm" => Spacing::Millimetres,
        "um" | "µm" | "μm" => Spacing::Micrometres,
        _ => {
            let steps: Result<Vec<f64>, _> =
                text.split(',').map(|step| step.trim().parse()).collect();
            Spacing::Given(
                steps.map_err(|_| "expected pixels, mm, um, or numbers such as 0.5,0.5,2")?,
            )
        }
    })
}

impl GridOptions {
    pub fn bindings(&self) -> Bindings {
        let mut bindings = Bindings::default();
        bindings.adjacency = self.adjacency;
        bindings.spacing.clone_from(&self.spacing);
        bindings.is_strict = true;
        bindings
    }

    /// For a job on one model, whose atoms are its own, or the tests of the file of `--spec`.
    pub fn pose(
        &self,
        specification: Option<&Path>,
        model: &Path,
        monitor: &Monitor,
    ) -> Result<Case> {
        let text = specification.map_or(Text::Absent, Text::File);
        let case = Engine::forgetful().pose(text, self.bindings(), monitor)?;
        case.specification.faults().finish()?;
        Ok(case.on(Operand::File(model.to_owned())))
    }

    /// For a job that keeps no geometry, and so has a use for a spacing only in the tests of a text.
    pub fn ensure_spacing_is_used(&self, case: Option<&Case>, monitor: &Monitor) -> Result<()> {
        const IDLE: &str =
            "--spacing has no effect here, since no specification measures a distance";
        let text = case.filter(|case| case.has_text);
        ensure!(self.spacing.is_none() || text.is_some(), IDLE);
        if self.spacing.is_some()
            && text.is_some_and(|case| !case.specification.formulas.measures())
        {
            monitor.warning(IDLE);
        }
        Ok(())
    }
}

#[derive(Default, clap::Args)]
pub struct CaseOptions {
    /// Use this model in place of the first `load`, or of the one named as in NAME=FILE
    #[arg(long, value_name = "FILE")]
    pub model: Vec<PathBuf>,
    /// Use this number in place of the text's `let NAME = ...`
    #[arg(long, value_name = "NAME=NUMBER", value_parser = parse_set)]
    pub set: Vec<(String, f64)>,
    /// The folder for what is saved [default: the working directory]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How pictures show a result
    #[arg(long, value_enum, default_value_t)]
    pub style: Style,
    #[command(flatten)]
    pub grid: GridOptions,
}

fn parse_set(text: &str) -> Result<(String, f64)> {
    let (name, number) = text
        .split_once('=')
        .context("expected a name and a number, as in lo=0.8")?;
    Ok((name.trim().to_owned(), parse_number(number)?))
}

impl CaseOptions {
    pub fn pose(&self, engine: &Engine, text: Text, monitor: &Monitor) -> Result<Case> {
        let mut bindings = self.grid.bindings();
        for (name, number) in &self.set {
            ensure!(
                bindings.numbers().all(|(other, _)| other != name),
                "`{name}` is set twice"
            );
            bindings.bind(name, Operand::Number(*number));
        }
        let mut case = engine.pose(text, bindings, monitor)?;
        case.folder.clone_from(&self.out);
        let mut has_first = false;
        for replacement in &self.model {
            // A file may have `=` in its name.
            let split = replacement.to_str().and_then(|text| text.split_once('='));
            let is_load = |name: &str| {
                case.specification
                    .loads
                    .iter()
                    .any(|load| load.name == name)
            };
            match split.filter(|(name, _)| is_load(name) && !replacement.exists()) {
                Some((name, path)) => case.bindings.bind(name, Operand::File(path.into())),
                None => {
                    if let Some((name, _)) =
                        split.filter(|(_, file)| !replacement.exists() && Path::new(file).exists())
                    {
                        bail!("{}: there is no `load {name}`", case.specification.name);
                    }
                    ensure!(
                        !has_first,
                        "two models are given for one `load`; write `--model NAME=FILE` for any \
                         but the first"
                    );
                    has_first = true;
                    case.bindings.bind_first(Operand::File(replacement.clone()));
                }
            }
        }
        Ok(case)
    }
}

#[derive(clap::Args)]
pub struct RouteOptions {
    /// Evaluate everything on the pixels
    #[arg(long, alias = "no-minimize")]
    no_minimise: bool,
    /// Evaluate on the minimal model wherever it gives the right answer [default: whichever is
    /// faster]
    #[arg(long, alias = "minimize", conflicts_with = "no_minimise")]
    minimise: bool,
}

impl RouteOptions {
    pub fn route(&self) -> Route {
        match (self.no_minimise, self.minimise) {
            (true, _) => Route::Points,
            (_, true) => Route::Minimal,
            _ => Route::Cheaper,
        }
    }
}
