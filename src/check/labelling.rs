//! Labels each point by which of a specification's atomic tests it passes.
//!
//! Each test has a name that can be an atom, such as `cFF0000`, `border` or `intensity_le_0p5`. A
//! graph that carries those atoms answers the tests by them, which is how the chain checks a
//! specification on a model that was minimised for it.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::evaluate::Numbers;
use super::{Labelled, Subject};
use crate::encode::atoms;
use crate::formats::image::ImageFile;
use crate::language::Specification;
use crate::language::formula::{Id, Node};
use crate::model::{
    Atom, Channel, Graph, Interner, LabelledImage, Lists, NONE, Pixel, Runs, Threshold, number_in_name,
};
use crate::system::monitor::Monitor;

const BORDER: &str = "border";

enum Kind<'a> {
    Atom(&'a str, Option<Atom>),
    Border,
    Threshold { model: usize, threshold: Threshold },
}

struct Test<'a> {
    kind: Kind<'a>,
    name: String,
    formula: Id,
}

/// The distinct tests of some formulas. Test `i` becomes atom `i`.
pub struct Tests<'a> {
    specification: &'a Specification,
    tests: Vec<Test<'a>>,
    pub atom_of: FxHashMap<Id, u32>,
}

impl<'a> Tests<'a> {
    /// `numbers` must have the number of each threshold.
    pub fn new(
        specification: &'a Specification,
        formulas: impl Iterator<Item = Id>,
        numbers: &Numbers,
        on_image: bool,
    ) -> Self {
        let mut names = Interner::<(u8, String)>::default();
        let (mut tests, mut atom_of) = (Vec::new(), FxHashMap::default());
        for formula in formulas {
            let (sort, kind, name) = match specification.formulas.node(formula) {
                Node::Atom(text) => {
                    let text = specification.formulas.text(text);
                    let atom = Atom::parse(text);
                    (
                        0,
                        Kind::Atom(text, atom),
                        atom.filter(|_| on_image).map_or_else(|| text.to_owned(), |atom| atom.to_string()),
                    )
                }
                Node::Border => (1, Kind::Border, BORDER.to_owned()),
                Node::Threshold { model, channel, relation, number } => {
                    let (model, number) = (model as usize, numbers[&number]);
                    let owner = if model == 0 { String::new() } else { format!("load{}_", model + 1) };
                    let name = format!("{owner}{}_{}_{}", channel.name(), relation.name(), number_in_name(number));
                    (2, Kind::Threshold { model, threshold: Threshold { channel, relation, number } }, name)
                }
                _ => continue,
            };
            let atom = names.intern(&(sort, name.clone()));
            atom_of.insert(formula, atom);
            if atom as usize == tests.len() {
                tests.push(Test { kind, name, formula });
            }
        }
        Self { specification, tests, atom_of }
    }

    /// With `warns`, says which atoms no point has.
    pub fn label(&self, subject: &Subject, warns: bool, monitor: &Monitor) -> Result<Labelled> {
        let labelled = match subject {
            Subject::Images(images, adjacency) => Labelled::Image(self.label_images(images, monitor)?, *adjacency),
            Subject::Graph(graph) => Labelled::Graph(self.label_graph(graph, monitor)?),
        };
        if warns {
            let (Labelled::Image(LabelledImage { atoms, .. }, _) | Labelled::Graph(Graph { atoms, .. })) = &labelled;
            self.warn_of_absent_atoms(subject, atoms, monitor)?;
        }
        Ok(labelled)
    }

    fn names(&self) -> Vec<String> {
        self.tests.iter().map(|test| test.name.clone()).collect()
    }

    fn label_images(&self, images: &[ImageFile], monitor: &Monitor) -> Result<LabelledImage> {
        let mut by_atom = FxHashMap::default();
        let mut thresholds = vec![Vec::new(); images.len()];
        let mut border = None;
        for (test, number) in self.tests.iter().zip(0_u32..) {
            match test.kind {
                Kind::Atom(_, atom) => by_atom.extend(atom.map(|atom| (atom, number))),
                Kind::Border => border = Some(number),
                Kind::Threshold { model, threshold } => thresholds[model].push((threshold, number)),
            }
        }
        let layer = |model: usize| {
            // What a pixel passes: the test of its atom, then a bit for each threshold.
            let mut outcomes = Interner::<Vec<u32>>::default();
            let (mut outcome, mut label) = (vec![0; 1 + thresholds[model].len().div_ceil(32)], NONE);
            let runs = images[model].runs(monitor, |pixel| {
                let atom = if model == 0 && !by_atom.is_empty() { by_atom.get(&pixel.atom()) } else { None };
                let bits = thresholds[model].chunks(32).map(|tests| {
                    tests.iter().rev().fold(0, |bits, (threshold, _)| bits << 1 | u32::from(threshold.passes(pixel)))
                });
                let mut is_same = label != NONE;
                for (old, new) in outcome.iter_mut().zip([atom.copied().unwrap_or(NONE)].into_iter().chain(bits)) {
                    is_same &= std::mem::replace(old, new) == new;
                }
                if !is_same {
                    label = outcomes.intern(outcome.as_slice());
                }
                label
            })?;
            let passed = |outcome: &Vec<u32>| {
                let chosen = thresholds[model]
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| outcome[1 + bit / 32] >> (bit % 32) & 1 == 1);
                Some(outcome[0])
                    .filter(|&test| test != NONE)
                    .into_iter()
                    .chain(chosen.map(|(_, &(_, test))| test))
                    .collect()
            };
            anyhow::Ok((runs, outcomes.items().iter().map(passed).collect()))
        };
        let mut whole = layer(0)?;
        for model in (1..images.len()).filter(|&model| !thresholds[model].is_empty()) {
            whole = overlay(&whole, &layer(model)?);
        }
        if let Some(border) = border {
            whole = overlay(&whole, &(Runs::border(images[0].shape), vec![Vec::new(), vec![border]]));
        }
        let mut atoms = Lists::default();
        whole.1.into_iter().for_each(|set| atoms.push(set));
        Ok(LabelledImage {
            runs: whole.0,
            atoms,
            atom_names: self.names(),
            vocabulary: crate::model::Vocabulary::Tests,
        })
    }

    fn label_graph(&self, graph: &Graph, monitor: &Monitor) -> Result<Graph> {
        let pixel_atoms: Vec<Option<Atom>> = graph.atom_names.iter().map(|name| Atom::parse(name)).collect();
        let by_name: FxHashMap<&str, usize> =
            graph.atom_names.iter().enumerate().map(|(atom, name)| (name.as_str(), atom)).collect();
        let has_colours = graph
            .atoms
            .iter()
            .all(|atoms| atoms.iter().filter(|&&atom| pixel_atoms[atom as usize].is_some()).count() == 1);
        // In a 16-bit image, the few colours with 8-bit names have 16-bit channels too.
        let is_deep = pixel_atoms.iter().flatten().any(|atom| matches!(atom.pixel(), Pixel::Rgba16(_)));
        let pixel = |atom: Atom| match atom {
            Atom::Colour([red, green, blue]) if is_deep => Pixel::Rgba16([red, green, blue, u16::MAX]),
            _ => atom.pixel(),
        };
        let carries_tests = graph.atom_names.iter().all(|name| is_test_name(name) || Atom::parse(name).is_some());
        // For each atom of the graph, the tests that its points pass.
        let mut passed = vec![Vec::new(); graph.atom_names.len()];
        for (test, number) in self.tests.iter().zip(0_u32..) {
            let origin = self.specification.formulas.origin(test.formula);
            let refuse = |message: &str| Err(self.specification.sources.error(origin.remark(message)));
            let with_pixel = |passes: &dyn Fn(Atom) -> bool| {
                (0..pixel_atoms.len()).filter(|&atom| pixel_atoms[atom].is_some_and(passes)).collect()
            };
            let atoms: Vec<usize> = match (by_name.get(test.name.as_str()), &test.kind) {
                (Some(&atom), _) => vec![atom],
                (None, Kind::Atom(_, Some(wanted))) => with_pixel(&|atom| atom == *wanted),
                (None, Kind::Atom(text, None)) => {
                    by_name.get(atoms::atom_of(text).as_str()).copied().into_iter().collect()
                }
                (None, Kind::Border) => {
                    return refuse(
                        "a graph has no border; in the chain, give `img2aut` this specification with `--spec`",
                    );
                }
                (None, Kind::Threshold { model: 0, threshold })
                    if has_colours && threshold.channel != Channel::Alpha =>
                {
                    with_pixel(&|atom| threshold.passes(pixel(atom)))
                }
                (None, _) if carries_tests && !has_colours => {
                    monitor.warning(
                        self.specification.sources.render(&origin.remark(format!(
                            "no point has the atom `{}`, so this test is false everywhere",
                            test.name
                        ))),
                    );
                    Vec::new()
                }
                _ => {
                    return refuse(
                        "the graph's atoms do not give this channel; in the chain, give `img2aut` this specification with `--spec`",
                    );
                }
            };
            atoms.into_iter().for_each(|atom| passed[atom].push(number));
        }
        let mut atoms = Lists::default();
        graph.atoms.iter().for_each(|own| atoms.push(own.iter().flat_map(|&atom| &passed[atom as usize]).copied()));
        Ok(Graph {
            ids: None,
            atom_names: self.names(),
            atoms: atoms.into_sets(),
            arcs: graph.arcs.clone(),
            kind: graph.kind,
        })
    }

    fn warn_of_absent_atoms(&self, subject: &Subject, atoms: &Lists<u32>, monitor: &Monitor) -> Result<()> {
        /// Finding the closest atom takes a pass over all of them.
        const MOST_WARNINGS: usize = 20;
        let mut occurs = vec![false; self.tests.len()];
        atoms.pairs().for_each(|(_, atom)| occurs[atom as usize] = true);
        let absent = self.tests.iter().zip(occurs).filter_map(|(test, occurs)| match test.kind {
            Kind::Atom(text, _) if !occurs => Some((text, test.formula)),
            _ => None,
        });
        let absent: Vec<(&str, Id)> = absent.take(MOST_WARNINGS).collect();
        let known = match subject {
            _ if absent.is_empty() => return Ok(()),
            Subject::Images(images, _) => images[0].by_colour(monitor)?.atom_names,
            Subject::Graph(graph) => graph.atom_names.clone(),
        };
        for (text, formula) in absent {
            let closest = closest(text, &known).map_or(String::new(), |atom| format!("; the closest is {atom:?}"));
            let message = format!("no {} has the atom {text:?}, so it is false everywhere{closest}", subject.noun());
            monitor.warning(
                self.specification.sources.render(&self.specification.formulas.origin(formula).remark(message)),
            );
        }
        Ok(())
    }
}

/// Runs, and the tests that each of their values stands for.
type Layer = (Runs, Vec<Vec<u32>>);

fn overlay(lower: &Layer, upper: &Layer) -> Layer {
    let mut pairs = Interner::default();
    let runs = lower.0.overlay(&upper.0, |below, above| pairs.intern(&(below, above)));
    (
        runs,
        pairs
            .items()
            .iter()
            .map(|&(below, above)| [&lower.1[below as usize][..], &upper.1[above as usize]].concat())
            .collect(),
    )
}

fn is_test_name(name: &str) -> bool {
    name == BORDER || name.rsplit('_').nth(1).is_some_and(|relation| ["eq", "lt", "le", "gt", "ge"].contains(&relation))
}

pub fn has_test_atoms(subject: &Subject) -> bool {
    matches!(subject, Subject::Graph(graph) if graph.atom_names.iter().any(|name| is_test_name(name)))
}

/// The closest in colour or value if it names one, else in spelling.
fn closest<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let atom = Atom::parse(name);
    let by_look = known.iter().filter_map(|other| Some((atom?.distance(Atom::parse(other)?), other)));
    let short = |text: &str| text.chars().take(100).collect::<String>();
    let by_spelling = || known.iter().min_by_key(|other| strsim::osa_distance(&short(name), &short(other)));
    by_look.min_by(|left, right| left.0.total_cmp(&right.0)).map(|(_, other)| other).or_else(by_spelling)
}
