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

const SHORT_CUT: &str = "the in-memory short cut";
const NATIVE: &str = "the native LTS minimiser";
const MCRL2: &str = "mCRL2";

/// The sizes and the seconds are those for the first equivalence.
pub struct Examination {
    /// The states and transitions of the LTS, then of the minimal LTS.
    pub sizes: [usize; 4],
    /// Of the short cut, the native minimiser and mCRL2, where they ran. Our reading is left out.
    pub seconds: [Option<f64>; 3],
    pub difference: Option<String>,
}

/// A minimiser's name, its seconds and its answer.
type Outcome = (&'static str, f64, EngineResult);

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
        let (shape, image) = (file.shape, file.with_own_atoms(monitor)?);
        let listing = against
            .map(|path| read_pixel_listing(path, file, monitor))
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
        let prepared = self.prepare(input)?;
        let Prepared { lts, describe, .. } = &prepared;
        let mut equivalences = self
            .equivalence
            .map_or(Equivalence::ALL.to_vec(), |equivalence| vec![equivalence]);
        if !is_system {
            equivalences.truncate(1);
        }

        let (mut rounds, mut difference) = (Vec::new(), None);
        for equivalence in equivalences {
            let outcomes = self.run_minimisers(&prepared, name, equivalence)?;
            let (_, _, native) = &outcomes[0];
            let found = outcomes[1..]
                .iter()
                .find_map(|(rival, _, other)| native.difference(other, [NATIVE, rival], describe));
            difference = difference.or(found.map(|found| match equivalence {
                Equivalence::Branching => found,
                _ => format!("{found}, modulo {}", equivalence.name()),
            }));
            rounds.push(outcomes);
        }
        let (_, _, native) = &rounds[0][0];
        let from_listing = || {
            let listed = Partition::of_classes(prepared.listing.as_ref()?.class_of.iter().copied());
            let names = [NATIVE, &self.against?.display().to_string()];
            let found = native.classes.difference(&listed)?;
            Some(describe_difference(found, names, describe))
        };
        let seconds_of = |minimiser: &str| {
            let outcome = rounds[0].iter().find(|(name, ..)| *name == minimiser);
            outcome.map(|&(_, seconds, _)| seconds)
        };
        Ok(Examination {
            sizes: [
                lts.states as usize,
                lts.transition_count(),
                native.classes.class_count(),
                native.transitions,
            ],
            seconds: [SHORT_CUT, NATIVE, MCRL2].map(seconds_of),
            difference: difference.or_else(from_listing),
        })
    }

    /// The native minimiser's outcome comes first.
    fn run_minimisers(
        self,
        prepared: &Prepared,
        name: &str,
        equivalence: Equivalence,
    ) -> Result<Vec<Outcome>> {
        // Through text, so that what `autmin` merges as it reads is checked too.
        let mut text = Vec::new();
        aut::write(&mut text, &prepared.lts, Spelling::Quoted)?;
        let text = Input::from_reader(name, Cursor::new(text), &Monitor::default())?;
        let system = systems::read(text, &[], Some(equivalence))?;
        let (seconds, system) = timed(|| system.minimised(equivalence));
        let system = system.with_context(|| name.to_owned())?;
        let class_of: Vec<Class> = system.classes().flatten().collect();
        let mut outcomes = vec![(NATIVE, seconds, EngineResult::new(&class_of, &system.lts))];
        if let (Some((seconds, minimal)), Equivalence::Branching) =
            (&prepared.short_cut, equivalence)
        {
            let mut class_of: Vec<Class> = minimal.each_class().collect();
            if minimal.encoding == Encoding::General {
                class_of.extend(minimal.each_class().map(|class| minimal.twin_of(class)));
            }
            let lts = encode::encode(&minimal.graph, minimal.encoding, false);
            outcomes.push((SHORT_CUT, *seconds, EngineResult::new(&class_of, &lts)));
        }
        if let Some((tools, algorithm)) = self.mcrl2 {
            let settings = Settings {
                equivalence,
                algorithm,
                monitor: self.monitor.clone(),
                ..Settings::default()
            };
            let (seconds, classified) =
                timed(|| mcrl2::reduce(prepared.lts.clone(), "model", tools, &settings));
            let classified = classified.with_context(|| name.to_owned())?;
            let result = EngineResult::new(&classified.class_of, &classified.minimal);
            outcomes.push((MCRL2, seconds, result));
        }
        Ok(outcomes)
    }
}
