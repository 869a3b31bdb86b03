//! Minimises any model in memory, and writes the result in any format.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{AtomSource, summarise};
use crate::check::{MinimalModel, Subject};
use crate::encode::{self, Encoding, StateNumbers};
use crate::engine::{OpenModel, systems};
use crate::formats::aut::{self, Spelling};
use crate::formats::image::Format;
use crate::formats::{ModelFile, cells, info, json};
use crate::minimise::{Classes, Equivalence, Quotient, Reduction};
use crate::model::{Adjacency, Class, Graph, Lts, Topology};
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
}

pub struct MinimiseJob {
    pub model: PathBuf,
    pub output: Vec<PathBuf>,
    pub format: Option<OutputFormat>,
    pub info: Option<PathBuf>,
    pub classes: Option<PathBuf>,
    pub members: bool,
    pub spec: Option<PathBuf>,
    pub adjacency: Option<Adjacency>,
    pub tau: Vec<String>,
}

struct Targets {
    models: Vec<(Target, OutputFormat)>,
    info: Option<Target>,
    classes: Option<Target>,
}

impl MinimiseJob {
    pub fn run(&self, monitor: &Monitor) -> Result<()> {
        let atom_source = AtomSource::open(self.spec.as_deref(), &self.model, monitor)?;
        let mut outputs = Outputs::sparing(&atom_source.inputs);
        let targets = Targets {
            models: self
                .output
                .iter()
                .map(|path| Ok((outputs.claim(path)?, self.format_of(path)?)))
                .collect::<Result<_>>()?,
            info: outputs.claim_optional(self.info.as_deref())?,
            classes: outputs.claim_optional(self.classes.as_deref())?,
        };
        ensure!(
            !self.members
                || targets
                    .models
                    .iter()
                    .any(|(_, format)| *format == OutputFormat::Json),
            "--members needs a .json output"
        );
        let input = crate::mcrl2::through_ltsconvert(Input::open(&self.model, monitor)?, None)?;
        let (name, is_system) = (self.model.display(), aut::recognise(&input));
        ensure!(
            self.tau.is_empty() || is_system,
            "--tau needs an .aut file, and {name} is none"
        );
        let ensure_paintable = |is_paintable: bool| {
            ensure!(
                self.classes.is_none() || is_paintable,
                "--classes needs an image or a polyhedral model, and {name} is none"
            );
            Ok(())
        };
        let (staged, summary) = if is_system && self.spec.is_none() {
            ensure_paintable(false)?;
            self.transition_system(
                systems::read(input, &self.tau, Some(Equivalence::Branching))?,
                &targets,
                monitor,
            )?
        } else {
            let model = OpenModel::of_file(ModelFile::read(input, &self.tau)?, &name.to_string())?;
            let subject = &model.subject;
            ensure_paintable(subject.image().is_some() || subject.topology() == Topology::Cells)?;
            self.closure_model(model, &atom_source, &targets, monitor)?
        };
        let is_wanted = !staged
            .iter()
            .any(|output| matches!(output, Staged::Abandoned));
        output::commit(staged)?;
        let paths = self
            .output
            .iter()
            .chain(&self.info)
            .chain(&self.classes)
            .map(|path| Some(path.as_path()));
        // A reader that has closed its pipe wants no word of success.
        let listener = if is_wanted {
            monitor
        } else {
            &Monitor::default()
        };
        summarise(
            &format!("{}: {summary}", self.model.display()),
            paths,
            listener,
        )
    }

    fn format_of(&self, path: &Path) -> Result<OutputFormat> {
        let by_extension = || match system::extension(path).as_str() {
            "json" => Some(OutputFormat::Json),
            "aut" => Some(OutputFormat::Aut),
            "dot" => Some(OutputFormat::Dot),
            "svg" => Some(OutputFormat::Svg),
            _ => None,
        };
        let format = self
            .format
            .or_else(by_extension)
            .or(system::is_stream(path).then_some(OutputFormat::Json));
        format.with_context(|| {
            format!(
                "{}: the extension must be .json, .aut, .dot or .svg, unless --format is given",
                path.display()
            )
        })
    }

    fn transition_system(
        &self,
        system: Reduction,
        targets: &Targets,
        monitor: &Monitor,
    ) -> Result<(Vec<Staged>, String)> {
        ensure!(
            !self.members,
            "--members needs an image or a graph; --info lists the states of each class"
        );
        let system = monitor.during("minimising", || system.minimised(Equivalence::Branching));
        let (states, minimal, each_class) =
            (system.original_states(), &system.lts, system.classes());
        let size = (minimal.states as usize, minimal.transition_count());
        let mut staged = write_models(
            targets,
            || Cow::Owned(super::convert::decode_anyway(minimal, &self.model, monitor)),
            || Cow::Borrowed(minimal),
            &[],
        )?;
        staged.push(output::write_optional(targets.info.as_ref(), |out| {
            info::write(out, size.0, size.1, each_class)
        })?);
        Ok((staged, summary(&counted(states, "state"), size.0, size)))
    }

    fn closure_model(
        &self,
        model: OpenModel,
        atom_source: &AtomSource,
        targets: &Targets,
        monitor: &Monitor,
    ) -> Result<(Vec<Staged>, String)> {
        let MinimalModel {
            quotient: minimal,
            original: subject,
        } = atom_source
            .label(model, self.adjacency, monitor)?
            .minimise(monitor)?;
        let members = if self.members {
            members(&subject, &minimal)?
        } else {
            Vec::new()
        };
        let lts = || Cow::Owned(encode::encode(&minimal.graph, minimal.encoding, false));
        let mut staged = write_models(targets, || Cow::Borrowed(&minimal.graph), lts, &members)?;
        staged.push(output::write_optional(targets.info.as_ref(), |out| {
            write_listing(out, &subject, &minimal)
        })?);
        if let (Some(target), Classes::Pixels(runs)) = (&targets.classes, &minimal.classes) {
            let extension = if system::is_stream(&target.path) {
                "png".to_owned()
            } else {
                system::extension(&target.path)
            };
            staged.push(target.write(|out| {
                picture::write_classes(
                    out,
                    Format::for_saving(&extension, runs.shape)?,
                    runs,
                    minimal.graph.points(),
                )
            })?);
        }
        if let (Some(target), Classes::Nodes(classes)) = (&targets.classes, &minimal.classes) {
            ensure!(
                ["json", ""].contains(&system::extension(&target.path).as_str()),
                "{}: the classes of cells are saved as .json",
                target.path.display()
            );
            let names: Vec<String> = (0..classes.class_count())
                .map(|class| format!("class{class}"))
                .collect();
            staged.push(target.write(|out| {
                cells::write_results(out, &names, subject.points(), |class, cell| {
                    classes.class_of(cell).index() == class
                })
            })?);
        }
        Ok((
            staged,
            summary(
                &counted(subject.points(), subject.noun()),
                minimal.graph.points(),
                minimal.lts_size(),
            ),
        ))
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

fn write_models<'a>(
    targets: &Targets,
    graph: impl Fn() -> Cow<'a, Graph>,
    lts: impl Fn() -> Cow<'a, Lts>,
    members: &[Vec<String>],
) -> Result<Vec<Staged>> {
    let write = |(target, format): &(Target, OutputFormat)| {
        target.write(|out| match format {
            OutputFormat::Json => json::write_with_members(out, &graph(), members),
            OutputFormat::Aut => aut::write(out, &lts(), Spelling::Quoted),
            OutputFormat::Dot => present::write_dot(out, &Drawing::of(&graph())),
            OutputFormat::Svg => {
                Ok(out.write_all(present::render_svg(&Drawing::of(&graph()))?.as_bytes())?)
            }
        })
    };
    targets.models.iter().map(write).collect()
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
