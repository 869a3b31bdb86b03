//! Tells what is in a file, so that a first formula can be written.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use crate::check::Palette;
use crate::encode::{self, atoms::spelling_for_ap};
use crate::engine;
use crate::formats::aut;
use crate::model::{
    Atom, Channel, Graph, Image, Interner, Lts, Origin, Part, Pixel, PixelKind, SpacingSource,
    Stated, Test, Topology,
};
use crate::monitor::Monitor;
use crate::system::input::Input;

/// The atoms, labels and channels that are listed.
const MOST_LISTED: usize = 10;

/// A key is left out where it does not apply.
#[derive(Default, Serialize)]
pub struct Info {
    pub file: String,
    pub kind: &'static str,
    /// From x on, or the number of points or states.
    pub size: Vec<u64>,
    #[serde(flatten)]
    pub image: Option<ImageInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arcs: Option<usize>,
    #[serde(flatten)]
    pub system: Option<SystemInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimal: Option<MinimalInfo>,
    /// How many different atoms it has.
    pub atom_count: usize,
    /// The commonest, spelled as `ap` takes them.
    pub atoms: Vec<Counted>,
}

#[derive(Serialize)]
pub struct ImageInfo {
    /// What distances are measured in, without `--spacing`.
    pub spacing: Vec<f64>,
    pub unit: &'static str,
    /// In millimetres. A stack may lack the last.
    pub stated_spacing: Option<Vec<f64>>,
    pub spacing_source: Option<&'static str>,
    /// The first point in ITK's coordinates, in millimetres.
    pub origin: Option<[f64; 3]>,
    pub pixels: &'static str,
    pub channels: u64,
    pub frames: u64,
    /// For the first channels of the first frame.
    pub ranges: Vec<Range>,
}

#[derive(Serialize)]
pub struct Range {
    /// The formula for this channel of a `load m`.
    pub channel: String,
    pub min: f64,
    pub max: f64,
    pub nan: u64,
}

#[derive(Serialize)]
pub struct SystemInfo {
    pub transitions: usize,
    pub initial: u32,
    pub label_count: usize,
    pub labels: Vec<Counted>,
}

#[derive(Serialize)]
pub struct MinimalInfo {
    pub is_stored: bool,
    pub classes: usize,
    pub adjacency: Option<&'static str>,
    pub tests: Option<Vec<String>>,
}

#[derive(Serialize)]
pub struct Counted {
    pub name: String,
    pub count: u64,
}

pub fn of(path: &Path, monitor: &Monitor) -> Result<Info> {
    let input = crate::mcrl2::through_ltsconvert(Input::open(path, monitor)?, None)?;
    let file = input.name.clone();
    if aut::recognise(&input) {
        return Ok(Info {
            file,
            ..of_system(&aut::read(input, &[])?)
        });
    }
    let model = engine::open(input, &[])?;
    let mut info = match model.image() {
        Some(image) => of_image(image, monitor)?,
        None => of_graph(&*model.graph()?),
    };
    if let Some(stored) = model.stored() {
        info.minimal = Some(of_minimal(&stored.minimal, true));
    }
    Ok(Info { file, ..info })
}

fn commonest<T>(
    counts: impl IntoIterator<Item = (T, u64)>,
    name: impl Fn(T) -> String,
) -> (usize, Vec<Counted>) {
    let mut counts = Vec::from_iter(counts.into_iter().filter(|&(_, count)| count > 0));
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let all = counts.len();
    let first = counts.into_iter().take(MOST_LISTED);
    (
        all,
        first
            .map(|(item, count)| Counted {
                name: name(item),
                count,
            })
            .collect(),
    )
}

fn of_system(lts: &Lts) -> Info {
    let mut counts = vec![0; lts.labels.len()];
    lts.transitions()
        .for_each(|(_, step)| counts[step.label.index()] += 1);
    let (label_count, labels) = commonest(lts.labels.iter().zip(counts), String::clone);
    let (atom_count, atoms) = match encode::decode(lts) {
        (graph, None) => atoms_of(&graph),
        (_, Some(_)) => Default::default(),
    };
    Info {
        kind: "transition system",
        size: vec![lts.states.into()],
        system: Some(SystemInfo {
            transitions: lts.transition_count(),
            initial: lts.initial.0,
            label_count,
            labels,
        }),
        atom_count,
        atoms,
        ..Info::default()
    }
}

/// A minimal model counts the points of its original.
fn atoms_of(graph: &Graph) -> (usize, Vec<Counted>) {
    let mut counts = vec![0; graph.atom_names.len()];
    for (point, atom) in graph.atoms.pairs() {
        counts[atom as usize] += graph
            .origin
            .sizes
            .as_ref()
            .map_or(1, |sizes| sizes[point as usize]);
    }
    commonest(graph.atom_names.iter().zip(counts), |atom| {
        spelling_for_ap(atom)
    })
}

fn of_graph(graph: &Graph) -> Info {
    let (atom_count, atoms) = atoms_of(graph);
    Info {
        kind: match graph.kind.topology {
            Topology::Symmetric => "symmetric graph",
            Topology::Directed => "directed graph",
            Topology::Cells => "polyhedral model",
        },
        size: vec![graph.points() as u64],
        arcs: Some(graph.arcs.len()),
        minimal: graph.kind.is_quotient.then(|| of_minimal(graph, false)),
        atom_count,
        atoms,
        ..Info::default()
    }
}

fn of_minimal(graph: &Graph, is_stored: bool) -> MinimalInfo {
    let Origin { image, tests, .. } = &graph.origin;
    MinimalInfo {
        is_stored,
        classes: graph.points(),
        adjacency: image.as_ref().map(|image| image.adjacency.name()),
        tests: tests
            .as_ref()
            .map(|tests| tests.iter().map(Test::definition).collect()),
    }
}

fn of_image(image: &Image, monitor: &Monitor) -> Result<Info> {
    let axes = image.shape.axes();
    let geometry = &image.geometry();
    let extent = image.pixels.extent();
    let channels = match extent.channels {
        1 => image.pixels.numbered_channels()?.len() as u64,
        many => many,
    };
    let (ranges, (atom_count, atoms)) = match image.minimal_for_tests() {
        Some(minimal) => (Vec::new(), atoms_of(minimal)),
        None if image.pixels.refusal_of_whole().is_some() => (
            ranges_of_parts(image, channels, monitor)?,
            Default::default(),
        ),
        None => {
            let census = Census::of(image, monitor)?;
            let has_alpha = image.stored.is_none();
            let own = image
                .own_channels()?
                .iter()
                .filter(|&&channel| has_alpha || channel != Channel::Alpha);
            (
                own.map(|&channel| census.range(channel, format!("{}(m)", channel.name())))
                    .collect(),
                census.atoms(),
            )
        }
    };
    let known = |stated: Stated| {
        stated.millimetres[..axes]
            .iter()
            .copied()
            .filter(|step| step.is_finite())
            .collect()
    };
    let details = ImageInfo {
        spacing: geometry.spacing[..axes].to_vec(),
        unit: geometry.unit(),
        stated_spacing: geometry.stated.map(known),
        spacing_source: geometry.stated.map(|stated| match stated.source {
            SpacingSource::User => "`--spacing`",
            source => source.describe(),
        }),
        origin: geometry
            .placement
            .map(|placement| geometry.in_millimetres(placement.flipped().origin)),
        pixels: match image.kind()? {
            PixelKind::Rgba8 => "8-bit colours",
            PixelKind::Rgba16 => "16-bit colours",
            PixelKind::Floats => "colours of other numbers",
            PixelKind::Single | PixelKind::Real => "measurements",
        },
        channels,
        frames: extent.frames,
        ranges,
    };
    Ok(Info {
        kind: if image.shape.is_volume() {
            "volume"
        } else {
            "image"
        },
        size: image.shape.sides()[..axes]
            .iter()
            .map(|&side| side.into())
            .collect(),
        image: Some(details),
        atom_count,
        atoms,
        ..Info::default()
    })
}

fn ranges_of_parts(image: &Image, channels: u64, monitor: &Monitor) -> Result<Vec<Range>> {
    let model = if image.pixels.extent().frames > 1 {
        "frame(m, 0)"
    } else {
        "m"
    };
    let range = |number: u32| {
        let census = Census::of(
            &image.part(Part {
                frame: Some(0),
                channel: Some(number),
            })?,
            monitor,
        )?;
        Ok(census.range(Channel::Intensity, format!("channel({model}, {number})")))
    };
    (0..channels.min(MOST_LISTED as u64) as u32)
        .map(range)
        .collect()
}

/// Each different pixel of an image, and how often it occurs.
struct Census {
    pixels: Vec<Pixel>,
    counts: Vec<u64>,
}

impl Census {
    fn of(image: &Image, monitor: &Monitor) -> Result<Self> {
        let palette = Palette::of_all_pixels(image, monitor)?;
        Ok(Self {
            counts: palette.runs.histogram(palette.pixels.len()),
            pixels: palette.pixels,
        })
    }

    fn range(&self, channel: Channel, formula: String) -> Range {
        let values = self.pixels.iter().map(|pixel| pixel.channel(channel));
        let nans = values
            .clone()
            .zip(&self.counts)
            .filter(|(value, _)| value.is_nan());
        Range {
            channel: formula,
            min: values.clone().fold(f64::NAN, f64::min),
            max: values.fold(f64::NAN, f64::max),
            nan: nans.map(|(_, count)| count).sum(),
        }
    }

    /// Pixels that differ only in their alpha have one atom.
    fn atoms(&self) -> (usize, Vec<Counted>) {
        let mut atoms = Interner::<Atom>::default();
        let mut counts = vec![0; self.pixels.len()];
        for (pixel, count) in self.pixels.iter().zip(&self.counts) {
            counts[atoms.intern(&pixel.atom()) as usize] += count;
        }
        commonest(atoms.items().iter().zip(counts), Atom::to_string)
    }
}
