//! A specification's tests as the atoms of a model, so that it can be minimised for them.

use anyhow::{Result, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

use super::on_graph::AtomIndex;
use super::point_test::{PointTest, Question};
use super::{Checker, Labelled, PointSet, Route, Subject, Value};
use crate::language::Specification;
use crate::language::formula::Id;
use crate::model::{BitSet, DENIAL, Graph, GraphKind, Lists, Vocabulary};
use crate::monitor::Monitor;

pub struct Atoms<'a> {
    specification: &'a Specification,
    subject: &'a Subject,
    tests: Vec<Id>,
    /// What must be evaluated: the tests, then their numbers.
    pub roots: Vec<Id>,
}

impl<'a> Atoms<'a> {
    pub fn of(specification: &'a Specification, subject: &'a Subject) -> Self {
        let formulas = &specification.formulas;
        let mut tests = formulas.under(specification.roots(), |id| formulas.is_computed(id));
        tests.retain(|&id| formulas.node(id).is_test() || formulas.is_computed(id));
        let roots = tests
            .iter()
            .copied()
            .chain(tests.iter().filter_map(|&id| formulas.number_in_name(id)))
            .collect();
        Self {
            specification,
            subject,
            tests,
            roots,
        }
    }

    /// `values` are those of the roots.
    pub fn label(&self, values: &[Value]) -> Labelled {
        self.label_by(&self.distinct_tests(values))
    }

    /// The same for a model that will be written, and read again without its original.
    pub fn label_for_writing(&self, monitor: &Monitor) -> Result<Labelled> {
        let Self {
            specification,
            subject,
            ..
        } = *self;
        ensure!(
            !specification.commands.is_empty(),
            "{}: there is no `save` or `print`, so there are no tests to minimise for",
            specification.name
        );
        let values = Checker {
            specification,
            subject,
            route: Route::Cheaper,
            monitor,
        }
        .values(&self.roots)?;
        let tests = self.distinct_tests(&values);
        let mut labelled = self.label_by(&tests);
        let (names, atoms, vocabulary) = labelled.atoms_mut();

        // A test that no point passes leaves no atom, and a reader might answer it by the others.
        let misread = self.misread(&tests, names, atoms);
        let denials = names.len() as u32..(names.len() + misread.len()) as u32;
        names.extend(misread.iter().map(|test| format!("{DENIAL}{}", test.name)));
        for own in std::mem::take(atoms).iter() {
            atoms.push(own.iter().copied().chain(denials.clone()));
        }
        if let Some(test) = self.misread(&tests, names, atoms).first() {
            let message = format!(
                "the atom `{}` would stand for this test and for another",
                test.name
            );
            return Err(specification.error_in(test.formula, message));
        }
        *vocabulary = Vocabulary::of_atoms(names, atoms).in_16_bits(subject.is_16_bit());
        Ok(labelled)
    }

    fn distinct_tests<'v>(&self, values: &'v [Value]) -> Vec<(PointTest<'a>, &'v PointSet)> {
        let value_of: FxHashMap<Id, &Value> = self.roots.iter().copied().zip(values).collect();
        let test = |&id: &Id| {
            (
                PointTest::new(self.specification, self.subject, id, true, |number| {
                    value_of[&number].number()
                }),
                value_of[&id].set(),
            )
        };
        let mut tests: Vec<(PointTest, &PointSet)> = self.tests.iter().map(test).collect();
        let rank = |test: &PointTest| match test.question {
            Question::Atom(..) => 0,
            Question::Threshold { model, .. } => 1 + model,
            Question::Border => usize::MAX - 1,
            Question::Computed => usize::MAX,
        };
        // On a graph, equal names are one atom, and so one answer.
        let is_image = self.subject.image().is_some();
        let mut seen = FxHashSet::default();
        tests.retain(|(test, _)| seen.insert((is_image.then(|| rank(test)), test.name.clone())));
        tests.sort_by_key(|(test, _)| is_image.then(|| rank(test)));
        tests
    }

    fn label_by(&self, tests: &[(PointTest, &PointSet)]) -> Labelled {
        let (names, sets): (Vec<String>, Vec<&PointSet>) = tests
            .iter()
            .map(|(test, set)| (test.name.clone(), *set))
            .unzip();
        Labelled::by_sets(self.subject, &sets, names)
    }

    /// The tests that a graph with these atoms would answer wrongly or refuse.
    fn misread<'t>(
        &self,
        tests: &'t [(PointTest<'a>, &PointSet)],
        names: &[String],
        atoms: &Lists<u32>,
    ) -> Vec<&'t PointTest<'a>> {
        let kind = GraphKind {
            topology: self.subject.topology(),
            is_quotient: true,
            vocabulary: Vocabulary::of_atoms(names, atoms),
        };
        let graph = Graph {
            ids: None,
            atom_names: names.to_vec(),
            atoms: atoms.clone(),
            arcs: Vec::new(),
            kind,
            mesh: None,
        };
        let (index, points_with_atom) = (AtomIndex::new(&graph), graph.points_with_atom());
        let is_misread = |&(test, atom): &(&PointTest, u32)| {
            index.points_passing(test)
                != Ok(BitSet::of(
                    graph.points(),
                    points_with_atom[atom].iter().copied(),
                ))
        };
        tests
            .iter()
            .map(|(test, _)| test)
            .zip(0..)
            .filter(is_misread)
            .map(|(test, _)| test)
            .collect()
    }
}
