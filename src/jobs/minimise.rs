//! Minimises any model in memory, and writes the result in any format.

use std::cell::LazyCell;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{GridOptions, summarise};
use crate::check::{MinimalModel, Subject};
use crate::encode::{self, Encoding, StateNumbers};
use crate::engine::{
    Atoms, Case, Engine, Operand, Purpose, open_for_questions, systems, write_stored,
};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::Format;
use crate::formats::{cells, info, json};
use crate::minimise::{Classes, Equivalence, Quotient, Reduction};
use crate::model::actions::Hidden;
use crate::model::{Class, Graph, Origin};
use crate::monitor::Monitor;
use crate::present::{self, Drawing, picture};
use crate::system;
use crate::system::input::Input;
use crate::system::output::{self, Outputs, Staged, Target};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputFormat {
    Json,
    Aut,
    Dot,
    Svg,
    Stored,
}

#[derive(clap::Args)]
pub struct MinimiseJob {
    /// An image, a volume, a JSON graph, a polyhedral model, a stored model or a transition system
    model: PathBuf,
    /// Write the minimal model here, as .json, .aut, .dot or .svg, or with the class of each point
    /// as a stored model, .copa; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The format of the output, whatever its extension [default for `-`: json]
    #[arg(long, value_enum)]
    format: Option<OutputFormat>,
    /// Write each point's class, as `ltsinfo -l` does
    #[arg(long, value_name = "F.info")]
    info: Option<PathBuf>,
    /// Paint each class of the image in a colour of its own; for cells, write the .json that
    /// PolyVisualizer shows
    #[arg(long, value_name = "F.png")]
    classes: Option<PathBuf>,
    /// List the members of each class in a .json output
    #[arg(long)]
    members: bool,
    /// Tell points apart by this specification's tests, not by their exact colours or atoms
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    grid: GridOptions,
    /// For an .aut file: make these actions silent
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tau: Vec<String>,
}

struct Targets {
    models: Vec<(Target, OutputFormat)>,
    info: Option<Target>,
    classes: Option<Target>,
}

impl Targets {
    fn want(&self, wanted: OutputFormat) -> bool {
        self.models.iter().any(|&(_, format)| format == wanted)
    }
}

/// Outputs that have yet to be committed, and what is said of them.
struct Written {
    staged: Vec<Staged>,
    summary: String,
}

impl MinimiseJob {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let case = self.grid.pose(self.spec.as_deref(), &self.model, monitor)?;
        let targets = self.claim_targets(&case, monitor)?;
        let input = crate::mcrl2::through_ltsconvert(Input::open(&self.model, monitor)?, None)?;
        let name = self.model.display().to_string();
        let is_system = aut::recognise(&input);
        ensure!(
            self.tau.is_empty() || is_system,
            "--tau needs an .aut file, and {name} is none"
        );
        let hidden = &Hidden::all(&self.tau);
        let needs_points = self.spec.is_some() || targets.want(OutputFormat::Stored);
        let written = if is_system && !needs_points {
            self.ensure_paintable(false)?;
            Origin::default().adjacency_for(self.grid.adjacency, &name, monitor)?;
            let system = systems::read(input, hidden, Some(Equivalence::Branching))?;
            self.transition_system(system, &targets, monitor)?
        } else {
            let model = open_for_questions(input, hidden)?;
            self.ensure_paintable(model.image().is_some() || model.graph()?.is_polyhedral())?;
            let (engine, case) = (Engine::forgetful(), case.on(Operand::Model(model)));
            let question = engine.ask(&case, Purpose::Atoms, monitor)?;
            let minimal = question.minimise(Atoms::OfCase)?;
            self.closure_model(&minimal, &targets, monitor)?
        };
        self.deliver(written, monitor)
    }

    fn claim_targets(&self, case: &Case, monitor: &Monitor) -> Result<Targets> {
        let mut outputs = Outputs::sparing(case.inputs()?).warning_to(monitor);
        let claim = |path: &PathBuf| Ok((outputs.claim(path)?, self.format_of(path)?));
        let targets = Targets {
            models: self.output.iter().map(claim).collect::<Result<_>>()?,
            info: outputs.claim_optional(self.info.as_deref())?,
            classes: outputs.claim_optional(self.classes.as_deref())?,
        };
        ensure!(
            !self.members || targets.want(OutputFormat::Json),
            "--members needs a .json output"
        );
        if !targets.want(OutputFormat::Stored) && targets.classes.is_none() {
            self.grid.ensure_spacing_is_used(Some(case), monitor)?;
        }
        Ok(targets)
    }

    fn ensure_paintable(&self, is_paintable: bool) -> Result<()> {
        ensure!(
            self.classes.is_none() || is_paintable,
            "--classes needs an image or a polyhedral model, and {} is none",
            self.model.display()
        );
        Ok(())
    }

    fn deliver(&self, Written { staged, summary }: Written, monitor: &Monitor) -> Result<()> {
        // A reader that has closed its pipe wants no word of success.
        let is_abandoned = staged
            .iter()
            .any(|output| matches!(output, Staged::Abandoned));
        let monitor = if is_abandoned {
            &Monitor::default()
        } else {
            monitor
        };
        output::commit(staged)?;
        let paths = self.output.iter().chain(&self.info).chain(&self.classes);
        let line = format!("{}: {summary}", self.model.display());
        summarise(&line, paths.map(|path| Some(path.as_path())), monitor)
    }

    fn format_of(&self, path: &Path) -> Result<OutputFormat> {
        let by_extension = || match system::extension(path).as_str() {
            "json" => Some(OutputFormat::Json),
            "aut" => Some(OutputFormat::Aut),
            "dot" => Some(OutputFormat::Dot),
            "svg" => Some(OutputFormat::Svg),
            "copa" => Some(OutputFormat::Stored),
            _ => None,
        };
        let format = self
            .format
            .or_else(by_extension)
            .or(system::is_stream(path).then_some(OutputFormat::Json));
        format.with_context(|| {
            format!(
                "{}: the extension must be .copa, .json, .aut, .dot or .svg, unless --format is \
                 given",
                path.display()
            )
        })
    }

    fn transition_system(
        &self,
        system: Reduction,
        targets: &Targets,
        monitor: &Monitor,
    ) -> Result<Written> {
        ensure!(
            !self.members,
            "--members needs an image or a graph; --info lists the states of each class"
        );
        let system = monitor.during("minimising", || system.minimised(Equivalence::Branching))?;
        let minimal = &system.lts;
        let graph = LazyCell::new(|| graph_of_classes(&system, &self.model, monitor));
        let encodes_model = || encode::decode(minimal).1.is_none();
        let mut staged = Vec::new();
        for (target, format) in &targets.models {
            staged.push(target.write(|out| match format {
                OutputFormat::Json => json::write(out, &graph),
                OutputFormat::Aut => aut::write(out, minimal, Spelling::Quoted),
                _ if encodes_model() => write_drawing(out, &Drawing::of(&graph), *format),
                _ => write_drawing(out, &Drawing::of_system(minimal), *format),
            })?);
        }
        let (states, transitions) = (minimal.states as usize, minimal.transition_count());
        staged.push(output::write_optional(targets.info.as_ref(), |out| {
            info::write(out, states, transitions, system.classes())
        })?);
        let original = counted(system.original_states(), "state");
        Ok(Written {
            staged,
            summary: summary(&original, states, (states, transitions)),
        })
    }

    fn closure_model(
        &self,
        minimal: &MinimalModel,
        targets: &Targets,
        monitor: &Monitor,
    ) -> Result<Written> {
        let MinimalModel { quotient, original } = minimal;
        let members = if self.members {
            members(original, quotient)?
        } else {
            Vec::new()
        };
        let mut staged = Vec::new();
        for (target, format) in &targets.models {
            staged.push(target.write(|out| match format {
                OutputFormat::Json => json::write_with_members(out, &quotient.graph, &members),
                OutputFormat::Aut => aut::write(
                    out,
                    &encode::encode(&quotient.graph, quotient.encoding, false),
                    Spelling::Quoted,
                ),
                OutputFormat::Stored => write_stored(out, minimal, monitor),
                _ => write_drawing(out, &Drawing::of_minimal(minimal, monitor)?, *format),
            })?);
        }
        staged.push(output::write_optional(targets.info.as_ref(), |out| {
            write_listing(out, original, quotient)
        })?);
        if let Some(target) = &targets.classes {
            staged.push(paint_classes(target, minimal)?);
        }
        let points = counted(original.points(), original.noun());
        Ok(Written {
            staged,
            summary: summary(&points, quotient.graph.points(), quotient.lts_size()),
        })
    }
}

fn summary(original: &str, classes: usize, (states, transitions): (usize, usize)) -> String {
    format!(
        "{original} -> {} (minimal LTS: {}, {})",
        counted(classes, "class"),
        counted(states, "state"),
        counted(transitions, "transition")
    )
}

/// The minimal system as a graph, with the number of states in each class.
fn graph_of_classes(system: &Reduction, path: &Path, monitor: &Monitor) -> Graph {
    let mut graph = super::convert::decode_anyway(&system.lts, path, monitor);
    let mut sizes = vec![0; system.lts.states as usize];
    for class in system.classes().flatten() {
        sizes[class.index()] += 1;
    }
    let size = |point: u32| {
        graph
            .id(point)
            .parse()
            .map_or(0, |state: usize| sizes[state])
    };
    let sizes = (0..graph.points() as u32).map(size).collect();
    graph.origin = Origin {
        is_stated: true,
        sizes: Some(sizes),
        ..Origin::default()
    };
    graph.kind.is_quotient = true;
    graph
}

fn write_drawing(out: &mut impl Write, drawing: &Drawing, format: OutputFormat) -> Result<()> {
    match format {
        OutputFormat::Dot => present::write_dot(out, drawing),
        _ => Ok(out.write_all(present::render_svg(drawing)?.as_bytes())?),
    }
}

/// A picture of an image's classes, or for cells a result with a key for each class.
fn paint_classes(target: &Target, minimal: &MinimalModel) -> Result<Staged> {
    let quotient = &minimal.quotient;
    let geometry = minimal
        .original
        .image()
        .map(|image| image.geometry())
        .unwrap_or_default();
    let extension = system::extension(&target.path);
    let count = quotient.graph.points();
    match &quotient.classes {
        Classes::Pixels(runs) => {
            let extension = if system::is_stream(&target.path) {
                "png"
            } else {
                &extension
            };
            target.write(|out| {
                picture::write_classes(
                    out,
                    Format::for_saving(extension, runs.shape)?,
                    runs,
                    &geometry,
                    count,
                )
            })
        }
        Classes::Nodes(classes) => {
            ensure!(
                ["json", ""].contains(&extension.as_str()),
                "{}: the classes of cells are saved as .json",
                target.path.display()
            );
            let names: Vec<String> = (0..count).map(|class| format!("class{class}")).collect();
            let holds = |class: usize, cell: u32| classes.class_of(cell).index() == class;
            target.write(|out| {
                cells::write_results(out, &names, classes.classes().len() as u32, holds)
            })
        }
    }
}

fn members(subject: &Subject, minimal: &Quotient) -> Result<Vec<Vec<String>>> {
    if u64::from(subject.points()) > crate::limits::PIXEL_GRAPH_POINTS {
        bail!(
            "--members is past its limit of {} points; use --info",
            crate::limits::PIXEL_GRAPH_POINTS
        );
    }
    let mut members = vec![Vec::new(); minimal.graph.points()];
    minimal
        .each_class()
        .zip(0..)
        .for_each(|(class, point)| members[class.index()].push(subject.point_name(point)));
    Ok(members)
}

/// The listing that minimising the model's encoding gives, so that it serves in the chain.
fn write_listing(out: &mut impl Write, subject: &Subject, minimal: &Quotient) -> Result<()> {
    let (classes, transitions) = minimal.lts_size();
    let Subject::Graph(graph) = subject else {
        return info::write(out, classes, transitions, minimal.each_class());
    };
    let numbers = StateNumbers::of(graph);
    let mut class_of = vec![Class(0); numbers.count(minimal.encoding) as usize];
    for (point, class) in minimal.each_class().enumerate() {
        class_of[numbers.of_point[point].index()] = class;
        if minimal.encoding == Encoding::General {
            class_of[numbers.twin_of_point[point].index()] = minimal.twin_of(class);
        }
    }
    info::write(out, classes, transitions, class_of.into_iter())
}
