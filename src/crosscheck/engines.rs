//! Runs one model through every minimiser that applies to it.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};

use super::compare::{EngineResult, describe_difference};
use crate::encode::{self, Encoding};
use crate::engine::{self, systems};
use crate::formats::aut::{self, Spelling};
use crate::formats::info;
use crate::jobs::results::{read_node_listing, read_pixel_listing};
use crate::mcrl2::{self, Algorithm, Settings, Tools};
use crate::minimise::{Equivalence, Quotient, minimise_graph, minimise_image};
use crate::model::actions::Hidden;
use crate::model::{Adjacency, Class, Graph, Image, Lts, Origin, Partition};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output;
use crate::system::scratch::Scratch;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Minimiser {
    ShortCut,
    Native,
    Mcrl2,
}

impl Minimiser {
    fn name(self) -> &'static str {
        [
            "the in-memory short cut",
            "the native LTS minimiser",
            "mCRL2",
        ][self as usize]
    }
}

pub struct Examination {
    states: u32,
    transitions: usize,
    /// For each equivalence, the native engine's comes first. Each has its seconds, which leave out
    /// our reading.
    outcomes: Vec<(Minimiser, f64, EngineResult, Equivalence)>,
    /// A listing from elsewhere, of the first states, with its name.
    listing: Option<(String, Partition)>,
    describe: Box<dyn Fn(u32) -> String>,
}

/// What depends on the kind of model.
struct Prepared {
    lts: Lts,
    short_cut: Option<(f64, Quotient)>,
    listing: Option<info::Listing>,
    describe: Box<dyn Fn(u32) -> String>,
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

impl Prepared {
    fn of_image(
        file: &Image,
        adjacency: Adjacency,
        against: Option<&Path>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (name, shape, image) = (&file.name, file.shape, file.with_own_atoms(monitor)?);
        let listing = against
            .map(|path| read_pixel_listing(path, name, shape, monitor))
            .transpose()?;
        // Through a file, so that the text of `img2aut` is what gets checked.
        let scratch = Scratch::new(None)?;
        let path = scratch.path().join("image.aut");
        output::write_file(&path, |out| {
            encode::write_image(out, &image, adjacency, monitor)
        })?;
        Ok(Self {
            lts: aut::read(Input::open(&path, monitor)?, &[])?,
            short_cut: Some(timed(|| minimise_image(image, adjacency))),
            listing,
            describe: Box::new(move |state| format!("pixel {}", shape.point_name(state))),
        })
    }

    fn of_graph(
        graph: Arc<Graph>,
        name: &str,
        against: Option<&Path>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let numbered = Graph {
            ids: None,
            ..Graph::clone(&graph)
        };
        let points = graph.points() as u32;
        Ok(Self {
            lts: encode::encode(&numbered, Encoding::for_graph(&graph), false),
            short_cut: Some(timed(|| minimise_graph(&numbered))),
            listing: against
                .map(|path| read_node_listing(path, name, &graph, monitor))
                .transpose()?,
            describe: Box::new(move |state| {
                format!(
                    "{}node {:?}",
                    if state < points { "" } else { "the twin of " },
                    graph.id(state % points)
                )
            }),
        })
    }

    fn of_system(lts: Lts, name: &str, against: Option<&Path>, monitor: &Monitor) -> Result<Self> {
        let what = format!("{name} ({} states)", lts.states);
        let read_listing = |path| info::read(Input::open(path, monitor)?, &[lts.states], &what);
        Ok(Self {
            listing: against.map(read_listing).transpose()?,
            lts,
            short_cut: None,
            describe: Box::new(|state| format!("state {state}")),
        })
    }
}

/// What the minimisers are asked, and who takes part.
#[derive(Clone, Copy)]
pub struct Examiner<'a> {
    pub adjacency: Option<Adjacency>,
    pub hidden: &'a [Hidden],
    /// `None` for branching bisimilarity, and on a transition system for all the others as well.
    pub equivalence: Option<Equivalence>,
    pub mcrl2: Option<(&'a Tools, Algorithm)>,
    pub against: Option<&'a Path>,
    pub monitor: &'a Monitor,
}

impl Examiner<'_> {
    fn prepare(self, input: Input) -> Result<Prepared> {
        let (name, against, monitor) = (&input.name.clone(), self.against, self.monitor);
        // A model that was drawn at random has no file, and is not what the adjacency was meant for.
        let heeded = &if input.path.is_some() {
            monitor.clone()
        } else {
            Monitor::default()
        };
        if aut::recognise(&input) {
            Origin::default().adjacency_for(self.adjacency, name, heeded)?;
            return Prepared::of_system(aut::read(input, self.hidden)?, name, against, monitor);
        }
        let model = engine::open(input, &[])?;
        let adjacency = model.adjacency(self.adjacency, heeded)?;
        match model.image() {
            Some(image) => Prepared::of_image(image, adjacency, against, monitor),
            None => Prepared::of_graph(model.graph()?, name, against, monitor),
        }
    }

    pub fn examine(self, input: Input) -> Result<Examination> {
        let (name, is_system) = (&input.name.clone(), aut::recognise(&input));
        let Prepared {
            lts,
            mut short_cut,
            listing,
            describe,
        } = self.prepare(input)?;
        let mut equivalences = self
            .equivalence
            .map_or(Equivalence::ALL.to_vec(), |equivalence| vec![equivalence]);
        if !is_system {
            equivalences.truncate(1);
        }
        let mut outcomes = Vec::new();
        for equivalence in equivalences {
            let mut add =
                |minimiser: Minimiser, seconds: f64, class_of: &[Class], minimal: &Lts| {
                    outcomes.push((
                        minimiser,
                        seconds,
                        EngineResult::new(class_of, minimal),
                        equivalence,
                    ));
                };
            // Through text, so that what `autmin` merges as it reads is checked too.
            let mut text = Vec::new();
            aut::write(&mut text, &lts, Spelling::Quoted)?;
            let text = Input::from_reader(name, Cursor::new(text), &Monitor::default())?;
            let system = systems::read(text, &[], Some(equivalence))?;
            let (seconds, system) = timed(|| system.minimised(equivalence));
            let system = system.with_context(|| name.clone())?;
            add(
                Minimiser::Native,
                seconds,
                &system.classes().flatten().collect::<Vec<Class>>(),
                &system.lts,
            );
            if let Some((seconds, minimal)) = short_cut
                .take()
                .filter(|_| equivalence == Equivalence::Branching)
            {
                let mut class_of: Vec<Class> = minimal.each_class().collect();
                if minimal.encoding == Encoding::General {
                    class_of.extend(minimal.each_class().map(|class| minimal.twin_of(class)));
                }
                add(
                    Minimiser::ShortCut,
                    seconds,
                    &class_of,
                    &encode::encode(&minimal.graph, minimal.encoding, false),
                );
            }
            if let Some((tools, algorithm)) = self.mcrl2 {
                let settings = Settings {
                    equivalence,
                    algorithm,
                    monitor: self.monitor.clone(),
                    ..Settings::default()
                };
                let (seconds, classified) =
                    timed(|| mcrl2::reduce(lts.clone(), "model", tools, &settings));
                let classified = classified.with_context(|| name.clone())?;
                add(
                    Minimiser::Mcrl2,
                    seconds,
                    &classified.class_of,
                    &classified.minimal,
                );
            }
        }
        let listing = self.against.zip(listing).map(|(path, listing)| {
            (
                path.display().to_string(),
                Partition::of_classes(listing.class_of),
            )
        });
        Ok(Examination {
            states: lts.states,
            transitions: lts.transition_count(),
            outcomes,
            listing,
            describe,
        })
    }
}

impl Examination {
    /// The states and transitions of the LTS, then of the minimal LTS.
    pub fn sizes(&self) -> [usize; 4] {
        let native = &self.outcomes[0].2;
        [
            self.states as usize,
            self.transitions,
            native.classes.class_count(),
            native.transitions,
        ]
    }

    pub fn seconds(&self, engine: Minimiser) -> Option<f64> {
        self.outcomes
            .iter()
            .find(|outcome| outcome.0 == engine)
            .map(|outcome| outcome.1)
    }

    pub fn difference(&self) -> Option<String> {
        let (native, ours) = (&self.outcomes[0].2, Minimiser::Native.name());
        let mut among_engines = self
            .outcomes
            .chunk_by(|one, other| one.3 == other.3)
            .filter_map(|rivals| {
                let (_, _, native, equivalence) = &rivals[0];
                let difference = rivals[1..].iter().find_map(|(engine, _, other, _)| {
                    native.difference(other, [ours, engine.name()], &self.describe)
                })?;
                Some(if *equivalence == Equivalence::Branching {
                    difference
                } else {
                    format!("{difference}, modulo {}", equivalence.name())
                })
            });
        among_engines.next().or_else(|| {
            let (name, listed) = self.listing.as_ref()?;
            Some(describe_difference(
                native.classes.difference(listed)?,
                [ours, name],
                &self.describe,
            ))
        })
    }
}
