//! Answers tests on a graph by its atoms: the one with the test's name, or else its colours or
//! values.

use std::cell::OnceCell;

use anyhow::{Result, anyhow};
use rustc_hash::FxHashMap;

use super::point_test::{Absence, Answers, MOST_ABSENT, NEEDS_GRID, PointTest, TestKind};
use super::settle::Knowledge;
use crate::diagnostic::{Kind, Remedy, refusal};
use crate::encode::atoms;
use crate::faults::Faults;
use crate::language::Specification;
use crate::language::formula::LoadId;
use crate::model::{
    Atom, BitSet, Channel, DENIAL, Graph, Lists, Part, Pixel, Threshold, Topology, Vocabulary,
};

/// With more atoms than this, looking for the closest would cost more than the check.
const MOST_COMPARED: usize = 50_000;

/// The atoms that the points of a graph have, by their names and by what they stand for.
pub struct AtomIndex<'a> {
    graph: &'a Graph,
    by_name: FxHashMap<&'a str, u32>,
    /// Several spellings may name one colour.
    by_pixel: FxHashMap<Atom, Vec<u32>>,
    /// The atoms that are colours or values.
    pixels: Vec<(u32, Pixel)>,
    points_with_atom: Lists<u32>,
    /// For each `load` of the image that the graph is of.
    knowledge: Vec<OnceCell<Option<Knowledge<'a>>>>,
}

impl<'a> AtomIndex<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut index = Self {
            graph,
            by_name: FxHashMap::default(),
            by_pixel: FxHashMap::default(),
            pixels: Vec::new(),
            points_with_atom: graph.points_with_atom(),
            knowledge: graph
                .origin
                .loads()
                .iter()
                .map(|_| OnceCell::new())
                .collect(),
        };
        for (name, atom) in graph.atom_names.iter().zip(0..) {
            if !index.points_with_atom[atom].is_empty() {
                index.add(name, atom);
            }
        }
        index
    }

    fn add(&mut self, name: &'a str, atom: u32) {
        let kind = self.graph.kind;
        self.by_name.insert(name, atom);
        // Only what could have been an image has values; elsewhere `v1` is a name like any other.
        let has_values =
            kind.vocabulary != Vocabulary::Names && kind.topology == Topology::Symmetric;
        if let Some(named) =
            Atom::of_name(name).filter(|named| has_values || matches!(named, Atom::Colour(_)))
        {
            self.by_pixel.entry(named).or_default().push(atom);
        }
        let pixel = match Atom::parse(name) {
            Some(Atom::Colour([red, green, blue])) if kind.vocabulary.is_16_bit() => {
                Pixel::Rgba16([red, green, blue, u16::MAX])
            }
            Some(named) => named.pixel(),
            None => return,
        };
        self.pixels.push((atom, pixel));
    }

    pub fn answer(
        &self,
        tests: &[PointTest],
        specification: &Specification,
    ) -> Result<Answers<BitSet>> {
        let answer = |test: &PointTest| {
            self.points_passing(test)
                .map_err(|cause| specification.error_in(test.formula, cause))
        };
        let sets = Faults::gather(tests.iter().map(answer))?;
        let mut absences = Vec::new();
        for (test, _) in tests.iter().zip(&sets).filter(|(_, set)| set.count() == 0) {
            let absence = self.absence(test, absences.len() < MOST_ABSENT);
            absences.extend(absence.map(|absence| (test.formula, absence)));
        }
        Ok(Answers { sets, absences })
    }

    /// What to say of a test that no point passes.
    fn absence(&self, test: &PointTest, wants_closest: bool) -> Option<Absence> {
        match test.kind {
            // The original warns of an absent colour, but not of a threshold that nothing passes.
            TestKind::Atom { text, .. } if self.graph.origin.tests.is_some() => {
                Some(Absence::of_atom("point", text, None))
            }
            _ if self.graph.origin.tests.is_some() || self.is_denied(test) => None,
            TestKind::Atom { text, .. } => {
                let closest = wants_closest.then(|| closest(text, &self.graph.atom_names));
                Some(Absence::of_atom("point", text, closest.flatten().cloned()))
            }
            _ if self.graph.kind.vocabulary == Vocabulary::Tests => Some(Absence {
                message: format!(
                    "no point has the atom `{}`, so this test is false everywhere",
                    test.name
                ),
                hint: None,
            }),
            _ => None,
        }
    }

    /// Whether the graph says outright that no point passes the test.
    fn is_denied(&self, test: &PointTest) -> bool {
        let denial = self.by_name.get(format!("{DENIAL}{}", test.name).as_str());
        denial.is_some_and(|&atom| self.points_with_atom[atom].len() == self.graph.points())
    }

    /// The error says why the atoms cannot tell.
    pub fn points_passing(&self, test: &PointTest) -> Result<BitSet> {
        let origin = &self.graph.origin;
        if origin.tests.is_none() && origin.image.is_none() {
            return Ok(self.points_with(&self.atoms_of(test)?));
        }
        let own = self.by_name.get(test.name.as_str()).copied();
        if own.is_some() || origin.has_test(&test.name) {
            return Ok(self.points_with(own.as_slice()));
        }
        self.settled_by_other_atoms(test)
            .ok_or_else(|| match test.kind {
                _ if origin.tests.is_some() => anyhow!(origin.refusal()),
                TestKind::Computed => self.lacks(NEEDS_GRID),
                TestKind::Border => self.lacks("a graph has no border"),
                TestKind::Threshold { load, .. } if load != LoadId::FIRST => {
                    self.lacks("the graph's atoms do not give this channel")
                }
                _ => anyhow!(origin.refusal()),
            })
    }

    /// The error for a test that needs more of the image than the graph has.
    fn lacks(&self, cause: &str) -> anyhow::Error {
        let remedy = match self.graph.origin.image {
            Some(_) => Remedy::MinimiseForTests,
            None => Remedy::EncodeForTests,
        };
        refusal(Kind::Specification, cause, remedy)
    }

    fn points_with(&self, atoms: &[u32]) -> BitSet {
        let points = atoms.iter().flat_map(|&atom| &self.points_with_atom[atom]);
        BitSet::of(self.graph.points(), points.copied())
    }

    /// For a graph that says what image it is of.
    fn settled_by_other_atoms(&self, test: &PointTest) -> Option<BitSet> {
        self.graph.origin.image.as_ref()?;
        let knowledge = |load: LoadId| {
            self.knowledge
                .get(load.index())
                .filter(|_| load.part == Part::WHOLE)?
                .get_or_init(|| Knowledge::of(self.graph, load))
                .as_ref()
        };
        match test.kind {
            TestKind::Threshold { load, threshold } => knowledge(load)?.passing(threshold),
            TestKind::Atom {
                pixel: Some(atom), ..
            } => knowledge(LoadId::FIRST)?.having(atom),
            TestKind::Atom { pixel: None, .. } => Some(self.points_with(&[])),
            TestKind::Border | TestKind::Computed => None,
        }
    }

    /// For a graph that does not say what its atoms stand for: those of which a point that passes
    /// has one.
    fn atoms_of(&self, test: &PointTest) -> Result<Vec<u32>> {
        if let Some(&atom) = self.by_name.get(test.name.as_str()) {
            return Ok(vec![atom]);
        }
        if self.is_denied(test) {
            return Ok(Vec::new());
        }
        match (&test.kind, self.graph.kind.vocabulary) {
            (&TestKind::Atom { text, pixel }, _) => Ok(self.atoms_spelt_otherwise(text, pixel)),
            (TestKind::Computed, _) => Err(self.lacks(NEEDS_GRID)),
            (TestKind::Border, _) => Err(self.lacks("a graph has no border")),
            (
                &TestKind::Threshold {
                    load: LoadId::FIRST,
                    threshold,
                },
                Vocabulary::Pixels { .. },
            ) if threshold.channel != Channel::Alpha => self.atoms_passing(threshold),
            (TestKind::Threshold { .. }, Vocabulary::Tests) => Ok(Vec::new()),
            (TestKind::Threshold { .. }, _) => {
                Err(self.lacks("the graph's atoms do not give this channel"))
            }
        }
    }

    /// The atoms that name the same colour or value as `text`, or whose escaped form it is.
    fn atoms_spelt_otherwise(&self, text: &str, pixel: Option<Atom>) -> Vec<u32> {
        // A leading zero makes a name, not a number.
        if matches!(text.as_bytes(), [b'v', b'0', b'0'..=b'9', ..]) {
            return Vec::new();
        }
        match pixel {
            Some(pixel) => self.by_pixel.get(&pixel).cloned().unwrap_or_default(),
            None => Vec::from_iter(self.by_name.get(atoms::atom_of(text).as_str()).copied()),
        }
    }

    fn atoms_passing(&self, threshold: Threshold) -> Result<Vec<u32>> {
        let mut atoms = Vec::new();
        for &(atom, pixel) in &self.pixels {
            let passes = threshold.passes(pixel);
            if matches!(pixel, Pixel::Real(value) if threshold.passes(Pixel::Single(value)) != passes)
            {
                let name = &self.graph.atom_names[atom as usize];
                return Err(self.lacks(&format!(
                    "whether `{name}` passes depends on whether its image held float32, which \
                     the graph does not say"
                )));
            }
            atoms.extend(passes.then_some(atom));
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
        .filter_map(|other| Some((atom?.distance(Atom::parse(other)?), other)))
        .min_by(|left, right| left.0.total_cmp(&right.0));
    let short = |text: &str| text.chars().take(100).collect::<String>();
    let by_spelling = || {
        known
            .iter()
            .min_by_key(|other| strsim::osa_distance(&short(name), &short(other)))
    };
    by_look.map(|(_, other)| other).or_else(by_spelling)
}
