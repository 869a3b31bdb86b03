//! Answers tests on a graph by its atoms: the one with the test's name, or else its colours or
//! values.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::point_test::{MOST_ABSENT, NEEDS_GRID, PointTest, Question, absence};
use crate::encode::atoms;
use crate::language::Specification;
use crate::model::{
    Atom, BitSet, Channel, DENIAL, Graph, Lists, Pixel, Threshold, Topology, Vocabulary,
};
use crate::monitor::Monitor;

/// With more atoms than this, looking for the closest would cost more than the check.
const MOST_COMPARED: usize = 50_000;
const REMEDY: &str = "in the chain, give `img2aut` this specification with `--spec`";

pub fn answer(
    tests: &[PointTest],
    graph: &Graph,
    specification: &Specification,
    monitor: &Monitor,
) -> Result<Vec<BitSet>> {
    let (index, mut absent) = (AtomIndex::new(graph), 0);
    let answer = |test: &PointTest| {
        let points = index
            .points_passing(test)
            .map_err(|cause| specification.error_in(test.formula, cause))?;
        if absent < MOST_ABSENT && points.count() == 0 && !index.is_denied(test) {
            let warning = match test.question {
                Question::Atom(text, _) => {
                    Some(absence("point", text, closest(text, &graph.atom_names)))
                }
                _ if graph.kind.vocabulary == Vocabulary::Tests => Some(format!(
                    "no point has the atom `{}`, so this test is false everywhere",
                    test.name
                )),
                _ => None,
            };
            absent += usize::from(warning.is_some());
            warning
                .into_iter()
                .for_each(|warning| monitor.warning(specification.error_in(test.formula, warning)));
        }
        Ok(points)
    };
    tests.iter().map(answer).collect()
}

pub struct AtomIndex<'a> {
    graph: &'a Graph,
    by_name: FxHashMap<&'a str, u32>,
    by_pixel: FxHashMap<Atom, Vec<u32>>,
    /// The atoms that are colours or values.
    pixels: Vec<(u32, Pixel)>,
    points_with_atom: Lists<u32>,
}

impl<'a> AtomIndex<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let points_with_atom = graph.points_with_atom();
        let names = graph
            .atom_names
            .iter()
            .map(String::as_str)
            .zip(0..)
            .filter(|&(_, atom)| !points_with_atom[atom].is_empty());
        // Only what could have been an image has values; elsewhere `v1` is a name like any other.
        let has_values = graph.kind.vocabulary != Vocabulary::Names
            && graph.kind.topology == Topology::Symmetric;
        let (mut by_pixel, mut pixels) = (FxHashMap::<Atom, Vec<u32>>::default(), Vec::new());
        for (name, atom) in names.clone() {
            if let Some(named) =
                Atom::of_name(name).filter(|named| has_values || matches!(named, Atom::Colour(_)))
            {
                by_pixel.entry(named).or_default().push(atom);
            }
            pixels.extend(Atom::parse(name).map(|named| match named {
                Atom::Colour([red, green, blue]) if graph.kind.vocabulary.is_16_bit() => {
                    (atom, Pixel::Rgba16([red, green, blue, u16::MAX]))
                }
                _ => (atom, named.pixel()),
            }));
        }
        Self {
            graph,
            by_name: names.collect(),
            by_pixel,
            pixels,
            points_with_atom,
        }
    }

    fn is_denied(&self, test: &PointTest) -> bool {
        let denial = self.by_name.get(format!("{DENIAL}{}", test.name).as_str());
        denial.is_some_and(|&atom| self.points_with_atom[atom].len() == self.graph.points())
    }

    /// The error says why the atoms cannot tell.
    pub fn points_passing(&self, test: &PointTest) -> Result<BitSet, String> {
        let atoms: Vec<u32> = match (
            self.by_name.get(test.name.as_str()),
            &test.question,
            self.graph.kind.vocabulary,
        ) {
            (Some(&atom), ..) => vec![atom],
            _ if self.is_denied(test) => Vec::new(),
            // A leading zero makes a name, not a number.
            (_, Question::Atom(text, _), _)
                if matches!(text.as_bytes(), [b'v', b'0', b'0'..=b'9', ..]) =>
            {
                Vec::new()
            }
            (_, Question::Atom(_, Some(atom)), _) => {
                self.by_pixel.get(atom).cloned().unwrap_or_default()
            }
            (_, Question::Atom(text, None), _) => self
                .by_name
                .get(atoms::atom_of(text).as_str())
                .copied()
                .into_iter()
                .collect(),
            (_, Question::Computed, _) => return Err(format!("{NEEDS_GRID}; {REMEDY}")),
            (_, Question::Border, _) => return Err(format!("a graph has no border; {REMEDY}")),
            (
                _,
                Question::Threshold {
                    model: 0,
                    threshold,
                },
                Vocabulary::Pixels { .. },
            ) if threshold.channel != Channel::Alpha => self.atoms_passing(*threshold)?,
            (_, Question::Threshold { .. }, Vocabulary::Tests) => Vec::new(),
            _ => {
                return Err(format!(
                    "the graph's atoms do not give this channel; {REMEDY}"
                ));
            }
        };
        Ok(BitSet::of(
            self.graph.points(),
            atoms
                .iter()
                .flat_map(|&atom| &self.points_with_atom[atom])
                .copied(),
        ))
    }

    fn atoms_passing(&self, threshold: Threshold) -> Result<Vec<u32>, String> {
        let mut atoms = Vec::new();
        for &(atom, pixel) in &self.pixels {
            if matches!(pixel, Pixel::Real(value) if threshold.passes(Pixel::Single(value)) != threshold.passes(pixel))
            {
                let name = &self.graph.atom_names[atom as usize];
                return Err(format!(
                    "whether `{name}` passes depends on whether its image held float32, which \
                     the graph does not say; {REMEDY}"
                ));
            }
            atoms.extend(threshold.passes(pixel).then_some(atom));
        }
        Ok(atoms)
    }
}

/// The closest in colour or value if it names one, else in spelling.
fn closest<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    if known.len() > MOST_COMPARED {
        return None;
    }
    let atom = Atom::parse(name);
    let by_look = known
        .iter()
        .filter_map(|other| Some((atom?.distance(Atom::parse(other)?), other)));
    let short = |text: &str| text.chars().take(100).collect::<String>();
    let by_spelling = || {
        known
            .iter()
            .min_by_key(|other| strsim::osa_distance(&short(name), &short(other)))
    };
    by_look
        .min_by(|left, right| left.0.total_cmp(&right.0))
        .map(|(_, other)| other)
        .or_else(by_spelling)
}
