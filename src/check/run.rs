//! Runs a plan. Each value is worked out once, and dropped when its last user is done.

use std::cell::OnceCell;
use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::plan::{Plan, Stage, Task};
use super::point_test::PointTest;
use super::{Labelled, PointSet, Route, Subject, Value, on_graph, on_image, stage};
use crate::language::Specification;
use crate::language::formula::{Id, Node, Type};
use crate::minimise::Classes;
use crate::model::{BitSet, Grid, Mask};
use crate::monitor::Monitor;
use crate::operators::{GraphSpace, PixelSpace, pointwise};

pub struct Checker<'a> {
    pub specification: &'a Specification,
    pub subject: &'a Subject,
    pub route: Route,
    pub monitor: &'a Monitor,
}

impl Checker<'_> {
    /// Calls `deliver` with the place and the value of each root, as soon as it is known.
    pub fn run(
        &self,
        roots: &[Id],
        mut deliver: impl FnMut(usize, Value) -> Result<()>,
    ) -> Result<()> {
        let Plan(tasks) = Plan::new(self.specification, self.subject, roots)?;
        let mut places = FxHashMap::<Id, Vec<usize>>::default();
        roots
            .iter()
            .enumerate()
            .for_each(|(place, &root)| places.entry(root).or_default().push(place));
        let mut users = vec![0_u32; self.specification.formulas.count()];
        tasks
            .iter()
            .flat_map(|(_, needs)| needs)
            .for_each(|&id| users[id.index()] += 1);

        let mut state = Evaluation {
            checker: self,
            values: FxHashMap::default(),
            graph_space: OnceCell::new(),
        };
        let mut progress = self.monitor.progress("checking", Some(tasks.len() as u64));
        let mut is_first = true;
        for (task, needs) in &tasks {
            self.monitor.proceed()?;
            let results = match task {
                Task::Read(tests) => state.read(tests, std::mem::take(&mut is_first))?,
                Task::Logic(stage) => state.logic(stage, |id| {
                    users[id.index()] > 0 || places.contains_key(&id)
                }),
                Task::Compute(id) => vec![(*id, state.compute(*id, needs)?)],
            };
            for &id in needs {
                users[id.index()] -= 1;
                if users[id.index()] == 0 {
                    state.values.remove(&id);
                }
            }
            for (id, value) in results {
                places
                    .get(&id)
                    .into_iter()
                    .flatten()
                    .try_for_each(|&place| deliver(place, value.clone()))?;
                state
                    .values
                    .extend((users[id.index()] > 0).then_some((id, value)));
            }
            progress.advance(1);
        }
        debug_assert!(state.values.is_empty());
        Ok(())
    }

    /// What each test or computed set is called as an atom. Any other set gets an empty name.
    pub fn atom_names(&self, sets: &[Id]) -> Result<Vec<String>> {
        let formulas = &self.specification.formulas;
        let numbers: Vec<Id> = sets
            .iter()
            .filter_map(|&id| formulas.number_in_name(id))
            .collect();
        let values: FxHashMap<Id, Value> = numbers
            .iter()
            .copied()
            .zip(self.values(&numbers)?)
            .collect();
        let name = |id: Id| {
            PointTest::new(self.specification, self.subject, id, true, |number| {
                values[&number].number()
            })
            .name
        };
        Ok(sets
            .iter()
            .map(|&id| {
                if formulas.node(id).is_test() || formulas.is_computed(id) {
                    name(id)
                } else {
                    String::new()
                }
            })
            .collect())
    }

    pub fn values(&self, roots: &[Id]) -> Result<Vec<Value>> {
        let mut values = vec![None; roots.len()];
        self.run(roots, |place, value| {
            values[place] = Some(value);
            Ok(())
        })?;
        Ok(values.into_iter().flatten().collect())
    }
}

struct Evaluation<'a> {
    checker: &'a Checker<'a>,
    values: FxHashMap<Id, Value>,
    graph_space: OnceCell<GraphSpace>,
}

impl Evaluation<'_> {
    fn read(&self, ids: &[Id], is_first: bool) -> Result<Vec<(Id, Value)>> {
        let Checker {
            specification,
            subject,
            monitor,
            ..
        } = *self.checker;
        let (sets, whole): (Vec<Id>, Vec<Id>) = ids
            .iter()
            .partition(|&&id| specification.formulas.node(id).type_of() == Type::Set);
        let test = |&id: &Id| {
            PointTest::new(specification, subject, id, false, |number| {
                self.values[&number].number()
            })
        };
        let tests: Vec<PointTest> = sets.iter().map(test).collect();
        let (found, fields): (Vec<PointSet>, _) = match subject {
            Subject::Images(images, _) => {
                let answer = || {
                    on_image::answer(
                        &tests,
                        images,
                        is_first && whole.is_empty(),
                        specification,
                        monitor,
                    )
                };
                let decode = || on_image::fields(&whole, images, &specification.formulas, monitor);
                let (masks, fields) = if whole.is_empty() {
                    (answer(), decode())
                } else {
                    rayon::join(answer, decode)
                };
                (masks?.into_iter().map(PointSet::Pixels).collect(), fields?)
            }
            Subject::Graph(graph) => (
                on_graph::answer(&tests, graph, specification, monitor)?
                    .into_iter()
                    .map(PointSet::Nodes)
                    .collect(),
                Vec::new(),
            ),
        };
        Ok(sets
            .into_iter()
            .zip(found.into_iter().map(Value::Set))
            .chain(fields)
            .collect())
    }

    fn logic(&self, stage: &Stage, wanted: impl Fn(Id) -> bool) -> Vec<(Id, Value)> {
        let Checker {
            specification,
            subject,
            route,
            monitor,
        } = *self.checker;
        let formulas = &specification.formulas;
        let inputs: Vec<&PointSet> = stage
            .inputs
            .iter()
            .map(|id| self.values[id].set())
            .collect();
        let is_true = |id: Id| self.values[&id].number() != 0.0;
        fn as_values<Set>(
            sets: Vec<(Id, Set)>,
            points: impl Fn(Set) -> PointSet,
        ) -> Vec<(Id, Value)> {
            sets.into_iter()
                .map(|(id, set)| (id, Value::Set(points(set))))
                .collect()
        }

        if route.minimises(formulas, stage, &inputs, subject) {
            let quotient = Labelled::by_sets(subject, &inputs, vec![String::new(); inputs.len()])
                .minimise(monitor);
            let space = GraphSpace::new(&quotient.graph);
            let sets = stage::evaluate(
                formulas,
                stage,
                &space,
                |atom| space.with_atom(atom as u32),
                is_true,
                wanted,
            );
            return as_values(sets, |set| match &quotient.classes {
                Classes::Pixels(runs) => PointSet::Pixels(Mask::Classes(runs.clone(), set)),
                Classes::Nodes(classes) => {
                    PointSet::Nodes(BitSet::from_fn(classes.classes().len(), |point| {
                        set.contains(classes.class_of(point).0)
                    }))
                }
            });
        }
        match subject {
            Subject::Images(images, adjacency) => {
                let space = PixelSpace {
                    shape: images[0].shape,
                    adjacency: *adjacency,
                };
                let sets = stage::evaluate(
                    formulas,
                    stage,
                    &space,
                    |place| inputs[place].mask().bits(),
                    is_true,
                    wanted,
                );
                as_values(sets, |set: Arc<_>| PointSet::Pixels(Mask::Pixels(set)))
            }
            Subject::Graph(graph) => {
                let space = self.graph_space.get_or_init(|| GraphSpace::new(graph));
                let sets = stage::evaluate(
                    formulas,
                    stage,
                    space,
                    |place| inputs[place].nodes().clone(),
                    is_true,
                    wanted,
                );
                as_values(sets, PointSet::Nodes)
            }
        }
    }

    fn compute(&self, id: Id, needs: &[Id]) -> Result<Value> {
        let Checker {
            specification,
            subject,
            ..
        } = *self.checker;
        let operands: Vec<&Value> = needs.iter().map(|id| &self.values[id]).collect();
        Ok(match (specification.formulas.node(id), subject) {
            (Node::Number(bits), _) => Value::Number(f64::from_bits(bits)),
            (Node::Truth(truth), _) => Value::Truth(truth),
            (Node::Text(text), _) => Value::Text(specification.formulas.text(text).to_owned()),
            (Node::Volume(_), _) => Value::Number(operands[0].set().count() as f64),
            (node @ Node::Scalar(operation, ..), _) => {
                let number = operation.apply(operands[0].number(), operands[1].number());
                if node.type_of() == Type::Truth {
                    Value::Truth(number != 0.0)
                } else {
                    Value::Number(number)
                }
            }
            (Node::Threshold { relation, .. }, _) => {
                pointwise::threshold(operands[1].image(), relation, operands[0].number()).into()
            }
            (Node::OnGrid(call), Subject::Images(images, adjacency)) => {
                let grid = Grid {
                    shape: images[0].shape,
                    spacing: images[0].geometry.spacing,
                    adjacency: *adjacency,
                };
                call.evaluate(&operands, grid)
                    .map_err(|cause| specification.error_in(id, format!("{cause:#}")))?
            }
            _ => unreachable!("the plan gives every other node to another task"),
        })
    }
}
