//! A specification's tests as the atoms of a model, so that it can be minimised for them.

use anyhow::{Result, anyhow, ensure};
use rustc_hash::FxHashSet;

use super::on_graph::AtomIndex;
use super::point_test::{PointTest, TestKind};
use super::{Evaluator, Labelled, Labelling, PointSet};
use crate::language::formula::{Family, Id};
use crate::language::{Load, Names, wording};
use crate::model::{BitSet, DENIAL, Graph, GraphKind, Test, Vocabulary};

/// The different tests of a specification, and where each holds.
pub struct Labeller<'a> {
    evaluator: Evaluator<'a>,
    tests: Vec<PointTest<'a>>,
    sets: Vec<PointSet>,
}

impl<'a> Labeller<'a> {
    pub fn of(evaluator: Evaluator<'a>) -> Result<Self> {
        Self::of_roots(evaluator, evaluator.specification.roots())
    }

    /// For the tests under these formulas, and not those of the commands.
    pub fn of_roots(evaluator: Evaluator<'a>, roots: Vec<Id>) -> Result<Self> {
        let formulas = &evaluator.specification.formulas;
        let ids = formulas.tests_under(roots);
        let named = evaluator.named_sets(&ids)?.into_iter();
        let mut tests: Vec<(PointTest, PointSet)> = named
            .filter_map(|(test, value)| Some((test?, value.set().clone())))
            .collect();

        // On a graph, equal names are one atom, and so one answer.
        let group = |test: &PointTest| evaluator.subject.image().map(|_| place_in_file(test));
        let mut seen = FxHashSet::default();
        tests.retain(|(test, _)| seen.insert((group(test), test.name.clone())));
        tests.sort_by_key(|(test, _)| group(test));
        let (tests, sets) = tests.into_iter().unzip();
        Ok(Self {
            evaluator,
            tests,
            sets,
        })
    }

    pub fn label(&self) -> Labelling {
        let Evaluator {
            specification,
            subject,
            ..
        } = self.evaluator;
        let names = self.tests.iter().map(|test| test.name.clone()).collect();
        // No pixel has an atom that names no colour or value, whatever test is spelled the same.
        let is_void = |test: &PointTest| {
            subject.image().is_some() && matches!(test.kind, TestKind::Atom { pixel: None, .. })
        };
        let describe = |test: &PointTest| Test {
            atom: test.name.clone(),
            name: wording(specification, test.formula, Names::All),
            formula: wording(specification, test.formula, Names::OfLoads),
        };
        Labelling {
            subject: subject.clone(),
            labelled: Labelled::by_sets(subject, &Vec::from_iter(&self.sets), names),
            tests: Some(
                self.tests
                    .iter()
                    .filter(|test| !is_void(test))
                    .map(describe)
                    .collect(),
            ),
            files: specification.loads.iter().map(Load::file_name).collect(),
        }
    }

    /// The same for a model that will be written, and read again without its original.
    pub fn label_for_writing(&self) -> Result<Labelling> {
        let Evaluator {
            specification,
            subject,
            ..
        } = self.evaluator;
        ensure!(
            !specification.commands.is_empty(),
            "{}: there is no `save` or `print`, so there are no tests to minimise for",
            specification.name
        );
        self.note_lost_images();
        let mut labelling = self.label();
        let labelled = &mut labelling.labelled;
        // A test that no point passes leaves no atom, and a reader might answer it by the others.
        let misread = self.misread(labelled);
        labelled.add_everywhere(misread.iter().map(|test| format!("{DENIAL}{}", test.name)));
        if let Some(test) = self.misread(labelled).first() {
            let message = format!(
                "the atom `{}` would stand for this test and for another",
                test.name
            );
            return Err(specification.error_in(test.formula, anyhow!(message)));
        }
        let atoms = labelled.atoms_mut();
        *atoms.vocabulary =
            Vocabulary::of_atoms(atoms.names, atoms.lists).in_16_bits(subject.is_16_bit());
        Ok(labelling)
    }

    /// Whoever deletes the original must know that the model cannot answer all of the
    /// specification.
    fn note_lost_images(&self) {
        let Evaluator {
            specification,
            monitor,
            ..
        } = self.evaluator;
        let formulas = &specification.formulas;
        let nodes = formulas.under(specification.roots(), |id| formulas.is_computed(id));
        if let Some(&id) = nodes
            .iter()
            .find(|&&id| formulas.family(id) == Family::Loaded)
        {
            let message = "a model that is minimised for tests keeps no values, so it will refuse what uses this";
            monitor.report(
                specification
                    .syntax
                    .sources
                    .warning(formulas.origin(id).remark(message)),
            );
        }
    }

    /// The tests that a graph with these atoms would answer wrongly or refuse.
    fn misread(&self, labelled: &mut Labelled) -> Vec<&PointTest<'a>> {
        let atoms = labelled.atoms_mut();
        let kind = GraphKind {
            topology: self.evaluator.subject.topology(),
            is_quotient: true,
            vocabulary: Vocabulary::of_atoms(atoms.names, atoms.lists),
            ..GraphKind::default()
        };
        let graph = Graph {
            atom_names: atoms.names.clone(),
            atoms: atoms.lists.clone(),
            kind,
            ..Graph::default()
        };
        let (index, points_with_atom) = (AtomIndex::new(&graph), graph.points_with_atom());
        let is_misread = |&(test, atom): &(&PointTest, u32)| {
            let meant = BitSet::of(graph.points(), points_with_atom[atom].iter().copied());
            index.points_passing(test).ok() != Some(meant)
        };
        self.tests
            .iter()
            .zip(0..)
            .filter(is_misread)
            .map(|(test, _)| test)
            .collect()
    }
}

/// An image's atoms are written in this order: colours, the thresholds of each load, the border,
/// and computed sets.
fn place_in_file(test: &PointTest) -> u32 {
    match test.kind {
        TestKind::Atom { .. } => 0,
        TestKind::Threshold { load, .. } => 1 + load.place,
        TestKind::Border => u32::MAX - 1,
        TestKind::Computed => u32::MAX,
    }
}
