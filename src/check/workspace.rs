//! Carries out the tasks of one check, on the values that it holds between them.

use std::cell::OnceCell;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::memory::{Key, Recall};
use super::on_graph::AtomIndex;
use super::on_image::ImageReader;
use super::plan::{Past, Stage, Task, Work};
use super::point_test::{Absence, Answers, MOST_ABSENT, PointTest};
use super::stage::StageRun;
use super::{Evaluator, Labelled, PointSet, Subject, Value};
use crate::language::formula::{Family, Formulas, Id, LoadId, Node, PerNode, Type};
use crate::model::{BitSet, Graph, Image, Mask};
use crate::operators::{GraphSpace, PixelSpace, pointwise};

/// The nodes that a task has evaluated, with their values.
type Found = Vec<(Id, Value)>;

pub struct Workspace<'a> {
    pub evaluator: Evaluator<'a>,
    pub values: FxHashMap<Id, Value>,
    formulas: &'a Formulas,
    /// The memory if there is one, and each node's key in it.
    memory: Option<(Recall<'a>, PerNode<Key>)>,
    absences: FxHashMap<Id, Absence>,
    graph_space: OnceCell<GraphSpace>,
    atom_index: OnceCell<AtomIndex<'a>>,
}

impl Past for Workspace<'_> {
    fn recall(&mut self, id: Id) -> bool {
        let Some((recall, keys)) = &self.memory else {
            return false;
        };
        if !self.values.contains_key(&id) {
            self.values
                .extend(recall.value(keys[id]).map(|value| (id, value)));
        }
        self.values.contains_key(&id)
    }

    fn would_keep(&self, bytes: usize) -> bool {
        self.evaluator
            .recall
            .is_some_and(|recall| recall.would_keep(bytes))
    }
}

impl<'a> Workspace<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        let formulas = &evaluator.specification.formulas;
        Self {
            evaluator,
            values: FxHashMap::default(),
            formulas,
            memory: evaluator
                .recall
                .map(|recall| (recall, recall.keys(formulas, evaluator.subject))),
            absences: FxHashMap::default(),
            graph_space: OnceCell::new(),
            atom_index: OnceCell::new(),
        }
    }

    /// Does a task. A stage gives only the values that are wanted, and drops the others early.
    pub fn carry_out(&mut self, task: &Task, is_wanted: impl Fn(Id) -> bool) -> Result<Found> {
        let found = match (&task.work, self.evaluator.subject) {
            (Work::Read(ids), Subject::Images(images, _)) => {
                let (stored, others): (Vec<Id>, Vec<Id>) = ids
                    .iter()
                    .partition(|&&id| self.is_read_from_classes(images, id));
                let mut found = self.read_classes(&images[0], &stored)?;
                found.extend(self.read_images(images, &others)?);
                found
            }
            (Work::Read(ids), Subject::Graph(graph)) => self.read_graph(graph, ids)?,
            (Work::Logic(stage), _) => self.logic(stage, is_wanted),
            (Work::Compute(id), _) => vec![(*id, self.compute(*id, &task.needs)?)],
        };
        found
            .iter()
            .for_each(|(id, value)| self.remember(*id, value));
        Ok(found)
    }

    fn remember(&self, id: Id, value: &Value) {
        let is_literal = self.formulas.family(id) == Family::Literal;
        if let (Some((recall, keys)), false) = (&self.memory, is_literal) {
            recall.keep_value(keys[id], value);
        }
    }

    fn number(&self, id: Id) -> f64 {
        self.values[&id].number()
    }

    fn read_images(&mut self, images: &[Image], ids: &[Id]) -> Result<Found> {
        let Evaluator {
            subject,
            recall,
            monitor,
            ..
        } = self.evaluator;
        let formulas = self.formulas;
        let (sets, whole): (Vec<Id>, Vec<Id>) = ids
            .iter()
            .partition(|&&id| formulas.type_of(id) == Type::Set);
        let test =
            |&id: &Id| PointTest::on_points(formulas, subject, id, |number| self.number(number));
        let tests: Vec<PointTest> = sets.iter().map(test).collect();
        let reader = ImageReader {
            images,
            recall,
            monitor,
        };
        // An image whose frames or channels are used is checked as those are read.
        let is_taken_apart = formulas.takes_part_of(0, |_| true);
        if whole.is_empty() {
            let answers = reader.answer(&tests, is_taken_apart)?;
            return Ok(self.take_answers(&sets, answers, PointSet::Pixels));
        }
        let reads_first = whole
            .iter()
            .any(|&id| formulas.node(id).load() == Some(LoadId::FIRST));
        let (answers, channels) = rayon::join(
            || reader.answer(&tests, reads_first || is_taken_apart),
            || reader.channels(&whole, formulas),
        );
        let mut found = self.take_answers(&sets, answers?, PointSet::Pixels);
        found.extend(channels?);
        Ok(found)
    }

    fn read_graph(&mut self, graph: &'a Graph, ids: &[Id]) -> Result<Found> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let answers = self.answer_by_atoms(graph, ids)?;
        Ok(self.take_answers(ids, answers, PointSet::Nodes))
    }

    /// Whether only the atoms of a stored model can answer the node.
    fn is_read_from_classes(&self, images: &[Image], id: Id) -> bool {
        let load = self.formulas.node(id).load();
        load.is_some_and(|load| !images[load.index()].has_pixels())
            || self.evaluator.subject.has_as_atom(self.formulas, id)
    }

    fn read_classes(&mut self, image: &'a Image, ids: &[Id]) -> Result<Found> {
        let Some(stored) = image.stored.as_ref().filter(|_| !ids.is_empty()) else {
            return Ok(Vec::new());
        };
        let answers = self.answer_by_atoms(&stored.minimal, ids)?;
        let classes = image.classes()?;
        Ok(self.take_answers(ids, answers, |set| {
            PointSet::Pixels(Mask::Classes(classes.clone(), set))
        }))
    }

    fn answer_by_atoms(&self, graph: &'a Graph, ids: &[Id]) -> Result<Answers<BitSet>> {
        let Evaluator {
            specification,
            subject,
            ..
        } = self.evaluator;
        let number_of = |number: Id| self.number(number);
        let test = |&id: &Id| match subject.has_as_atom(self.formulas, id) {
            true => PointTest::as_atom(self.formulas, subject, id, number_of),
            false => PointTest::on_points(self.formulas, subject, id, number_of),
        };
        let tests: Vec<PointTest> = ids.iter().map(test).collect();
        self.atom_index
            .get_or_init(|| AtomIndex::new(graph))
            .answer(&tests, specification)
    }

    fn take_answers<Set>(
        &mut self,
        ids: &[Id],
        answers: Answers<Set>,
        as_points: impl Fn(Set) -> PointSet,
    ) -> Found {
        for (id, absence) in answers.absences {
            match &self.memory {
                Some((recall, keys)) => recall.keep_absence(keys[id], &absence),
                None => _ = self.absences.insert(id, absence),
            }
        }
        let values = answers
            .sets
            .into_iter()
            .map(|set| Value::Set(as_points(set)));
        ids.iter().copied().zip(values).collect()
    }

    fn logic(&self, stage: &Stage, is_wanted: impl Fn(Id) -> bool) -> Found {
        let Evaluator {
            subject,
            route,
            monitor,
            ..
        } = self.evaluator;
        let inputs: Vec<&PointSet> = stage
            .inputs
            .iter()
            .map(|id| self.values[id].set())
            .collect();
        let run = StageRun {
            formulas: self.formulas,
            stage,
            is_true: &|id| self.number(id) != 0.0,
        };
        let mut found = Vec::new();
        let mut offer = |id: Id, points: &dyn Fn() -> PointSet| {
            if is_wanted(id) {
                found.push((id, Value::Set(points())));
            } else if self.memory.is_some()
                && matches!(self.formulas.node(id), Node::Through { .. })
            {
                // A search costs enough to be kept, even if only this stage uses it.
                self.remember(id, &Value::Set(points()));
            }
        };
        if route.minimises(self.formulas, stage, &inputs, subject) {
            let unnamed = vec![String::new(); inputs.len()];
            let quotient = Labelled::by_sets(subject, &inputs, unnamed).minimise(monitor);
            let space = GraphSpace::new(&quotient.graph);
            let input = |place: usize| space.with_atom(place as u32);
            run.evaluate(&space, input, |id, classes| {
                offer(id, &|| quotient.points_of(classes))
            });
            return found;
        }
        match subject {
            Subject::Images(images, adjacency) => {
                let space = PixelSpace {
                    shape: images[0].shape,
                    adjacency: *adjacency,
                };
                let input = |place: usize| inputs[place].mask().bits();
                run.evaluate(&space, input, |id, set| {
                    offer(id, &|| PointSet::Pixels(Mask::Pixels(set.clone())))
                });
            }
            Subject::Graph(graph) => {
                let space = self.graph_space.get_or_init(|| GraphSpace::new(graph));
                let input = |place: usize| inputs[place].nodes().clone();
                run.evaluate(space, input, |id, set| {
                    offer(id, &|| PointSet::Nodes(set.clone()))
                });
            }
        }
        found
    }

    fn compute(&self, id: Id, needs: &[Id]) -> Result<Value> {
        let operands: Vec<&Value> = needs.iter().map(|id| &self.values[id]).collect();
        Ok(match self.formulas.node(id) {
            Node::Number(bits) => Value::Number(f64::from_bits(bits)),
            Node::Truth(truth) => Value::Truth(truth),
            Node::Text(text) => Value::Text(self.formulas.text(text).to_owned()),
            Node::Volume(_) => {
                Value::Number(self.evaluator.subject.volume(operands[0].set()) as f64)
            }
            Node::Scalar(operation, ..) => {
                let number = operation.apply(operands[0].number(), operands[1].number());
                match self.formulas.type_of(id) {
                    Type::Truth => Value::Truth(number != 0.0),
                    _ => Value::Number(number),
                }
            }
            Node::Threshold { relation, .. } => {
                let (number, channel) = (operands[0].number(), operands[1].image());
                pointwise::threshold(channel, relation, number).into()
            }
            Node::OnGrid(call) => {
                let grid = self
                    .evaluator
                    .subject
                    .grid()
                    .expect("the plan refuses it on a graph");
                let refuse = |cause| self.evaluator.specification.error_in(id, cause);
                let is_16_bit = needs
                    .first()
                    .is_some_and(|&first| self.is_16_bit_load(first));
                call.evaluate(&operands, grid, is_16_bit).map_err(refuse)?
            }
            _ => unreachable!("the plan gives every other node to another task"),
        })
    }

    fn is_16_bit_load(&self, id: Id) -> bool {
        match (self.formulas.node(id), self.evaluator.subject) {
            (Node::Model(load), Subject::Images(images, _)) => images[load.index()].is_16_bit(),
            _ => false,
        }
    }

    /// The warnings come last and in the order of the formulas, so that they are the same on every
    /// route, and whether a test was answered now or by an earlier check.
    pub fn warn_of_tests_under(&self, roots: &[Id]) {
        let Evaluator {
            specification,
            subject,
            monitor,
            ..
        } = self.evaluator;
        let is_atom = |id: Id| subject.has_as_atom(self.formulas, id);
        let nodes = self.formulas.under(roots.iter().copied(), is_atom);
        let has_atoms = nodes
            .iter()
            .any(|&id| matches!(self.formulas.node(id), Node::Atom(_)));
        if let (Some(image), true) = (subject.image(), has_atoms) {
            image.note_if_alpha_varies(monitor);
        }
        let measures = |&id: &Id| {
            !is_atom(id)
                && matches!(self.formulas.node(id), Node::OnGrid(call) if call.operator.measures)
        };
        if let (Some(image), true) = (subject.image(), nodes.iter().any(measures)) {
            image.note_unit_if_in_doubt(monitor);
        }
        let absence = |id: Id| match &self.memory {
            Some((recall, keys)) => recall.absence(keys[id]),
            None => self.absences.get(&id).cloned(),
        };
        let absent = nodes.into_iter().filter_map(|id| Some((id, absence(id)?)));
        for (id, Absence { message, hint }) in absent.take(MOST_ABSENT) {
            let remark = self.formulas.origin(id).remark(message).hints(hint);
            monitor.report(specification.syntax.sources.warning(remark));
        }
    }
}
