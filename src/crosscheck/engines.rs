//! Runs one model through every minimiser that applies to it.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};

use super::compare::{Outcome, describe_difference};
use crate::encode::{self, Encoding};
use crate::formats::{ModelFile, aut, info};
use crate::jobs::results::{read_node_listing, read_pixel_listing};
use crate::mcrl2::{self, Settings, Tools};
use crate::minimise::{Quotient, minimise_graph, minimise_image, minimise_lts};
use crate::model::{Adjacency, Class, Graph, Lts, Partition};
use crate::system::input::Input;
use crate::system::monitor::Monitor;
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
        ["the in-memory short cut", "the native LTS minimiser", "mCRL2"][self as usize]
    }
}

pub struct Examination {
    states: u32,
    transitions: usize,
    /// The native engine's comes first. Each has its seconds, which leave out our reading.
    outcomes: Vec<(Minimiser, f64, Outcome)>,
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

fn prepare(
    model: ModelFile,
    name: &str,
    adjacency: Adjacency,
    against: Option<&Path>,
    monitor: &Monitor,
) -> Result<Prepared> {
    Ok(match model {
        ModelFile::Image(file) => {
            let (shape, image) = (file.shape, file.by_colour(monitor)?);
            let listing = against.map(|path| read_pixel_listing(path, name, shape, monitor)).transpose()?;
            // Through a file, so that the text of `img2aut` is what gets checked.
            let scratch = Scratch::new(None)?;
            let path = scratch.path().join("image.aut");
            output::write_file(&path, |out| encode::write_image(out, &image, adjacency, monitor))?;
            Prepared {
                lts: aut::read(Input::open(&path, monitor)?, &[])?,
                short_cut: Some(timed(|| minimise_image(image, adjacency))),
                listing,
                describe: Box::new(move |state| format!("pixel {}", shape.point_name(state))),
            }
        }
        ModelFile::Graph(graph) => {
            let numbered = Graph { ids: None, ..graph.clone() };
            let points = graph.points() as u32;
            Prepared {
                lts: encode::encode(&numbered, Encoding::for_graph(&graph), false),
                short_cut: Some(timed(|| minimise_graph(&numbered))),
                listing: against.map(|path| read_node_listing(path, name, &graph, monitor)).transpose()?,
                describe: Box::new(move |state| {
                    format!("{}node {:?}", if state < points { "" } else { "the twin of " }, graph.id(state % points))
                }),
            }
        }
        ModelFile::Lts(lts) => Prepared {
            listing: against
                .map(|path| {
                    info::read(Input::open(path, monitor)?, &[lts.states], &format!("{name} ({} states)", lts.states))
                })
                .transpose()?,
            lts,
            short_cut: None,
            describe: Box::new(|state| format!("state {state}")),
        },
    })
}

impl Examination {
    pub fn run(
        model: ModelFile,
        name: &str,
        adjacency: Adjacency,
        mcrl2: Option<(&Tools, &Settings)>,
        against: Option<&Path>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let Prepared { lts, short_cut, listing, describe } = prepare(model, name, adjacency, against, monitor)?;
        let (states, transitions) = (lts.states, lts.transition_count());
        let copy = mcrl2.map(|_| lts.clone());
        let (seconds, (minimal, classes)) = timed(|| minimise_lts(lts, crate::minimise::Equivalence::Branching));
        let mut outcomes = vec![(Minimiser::Native, seconds, Outcome::new(classes.classes(), &minimal))];
        if let Some((seconds, minimal)) = short_cut {
            let of_points: Vec<Class> = minimal.each_class().collect();
            let class_of: Vec<Class> = minimal.with_twins(&of_points).collect();
            outcomes.push((
                Minimiser::ShortCut,
                seconds,
                Outcome::new(&class_of, &encode::encode(&minimal.graph, minimal.encoding, false)),
            ));
        }
        if let Some(((tools, settings), lts)) = mcrl2.zip(copy) {
            let (seconds, reduction) = timed(|| mcrl2::reduce(lts, "model", tools, settings));
            let reduction = reduction.with_context(|| name.to_owned())?;
            outcomes.push((Minimiser::Mcrl2, seconds, Outcome::new(&reduction.class_of, &reduction.minimal)));
        }
        let listing = against
            .zip(listing)
            .map(|(path, listing)| (path.display().to_string(), Partition::of_classes(listing.class_of)));
        Ok(Self { states, transitions, outcomes, listing, describe })
    }

    /// The states and transitions of the LTS, then of the minimal LTS.
    pub fn sizes(&self) -> [usize; 4] {
        let native = &self.outcomes[0].2;
        [self.states as usize, self.transitions, native.classes.class_count(), native.transitions]
    }

    pub fn seconds(&self, engine: Minimiser) -> Option<f64> {
        self.outcomes.iter().find(|outcome| outcome.0 == engine).map(|outcome| outcome.1)
    }

    pub fn difference(&self) -> Option<String> {
        let (native, ours) = (&self.outcomes[0].2, Minimiser::Native.name());
        let mut among_engines = self.outcomes[1..]
            .iter()
            .filter_map(|(engine, _, other)| native.difference(other, [ours, engine.name()], &self.describe));
        among_engines.next().or_else(|| {
            let (name, listed) = self.listing.as_ref()?;
            Some(describe_difference(native.classes.difference(listed)?, [ours, name], &self.describe))
        })
    }
}
