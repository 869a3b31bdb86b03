//! Runs a plan. Each value is worked out once, and dropped when its last user is done.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::memory::{Key, Recall};
use super::plan::{self, Task};
use super::point_test::PointTest;
use super::workspace::Workspace;
use super::{Route, Subject, Value};
use crate::faults::Faults;
use crate::language::Specification;
use crate::language::formula::{Family, Id, PerNode};
use crate::monitor::Monitor;

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub specification: &'a Specification,
    pub subject: &'a Subject,
    pub route: Route,
    /// What earlier checks have found, and where this one leaves what it finds.
    pub recall: Option<Recall<'a>>,
    pub monitor: &'a Monitor,
}

impl<'a> Evaluator<'a> {
    /// One without a memory, which takes the cheaper route.
    pub fn new(
        specification: &'a Specification,
        subject: &'a Subject,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            specification,
            subject,
            route: Route::Cheaper,
            recall: None,
            monitor,
        }
    }

    pub fn by(self, route: Route) -> Self {
        Self { route, ..self }
    }

    /// The key of each node in its memory, which it must have.
    pub fn keys(self) -> PerNode<Key> {
        let recall = self.recall.expect("only a memory has keys");
        recall.keys(&self.specification.formulas, self.subject)
    }

    /// Calls `deliver` with the place and the value of each root, as soon as it is known.
    pub fn run(self, roots: &[Id], deliver: impl FnMut(usize, Value) -> Result<()>) -> Result<()> {
        let mut workspace = Workspace::new(self);
        let tasks = plan::plan(self.specification, self.subject, roots, &mut workspace)?;
        let mut run = Run::new(workspace, &tasks, roots, deliver);
        let outcome = run.all(&tasks);
        run.workspace.warn_of_tests_under(roots);
        outcome
    }

    pub fn values(self, roots: &[Id]) -> Result<Vec<Value>> {
        let mut values = vec![None; roots.len()];
        self.run(roots, |place, value| {
            values[place] = Some(value);
            Ok(())
        })?;
        Ok(values.into_iter().flatten().collect())
    }

    /// The values of some sets, each with its name as an atom if it is a test or a computed set.
    pub fn named_sets(self, sets: &[Id]) -> Result<Vec<(Option<PointTest<'a>>, Value)>> {
        let formulas = &self.specification.formulas;
        let numbers = sets.iter().filter_map(|&id| formulas.number_in_name(id));
        let roots: Vec<Id> = sets.iter().copied().chain(numbers).collect();
        let value_of: FxHashMap<Id, Value> =
            roots.iter().copied().zip(self.values(&roots)?).collect();
        let named = |&id: &Id| {
            let is_atom = formulas.family(id) == Family::Test || formulas.is_computed(id);
            let test = || {
                PointTest::as_atom(formulas, self.subject, id, |number| {
                    value_of[&number].number()
                })
            };
            (is_atom.then(test), value_of[&id].clone())
        };
        Ok(sets.iter().map(named).collect())
    }
}

struct Run<'a, Deliver> {
    workspace: Workspace<'a>,
    /// For each node, the tasks that have yet to take its value.
    users: PerNode<u32>,
    /// For each root, its places among the roots.
    places: FxHashMap<Id, Vec<usize>>,
    deliver: Deliver,
    /// The operators that have failed. The check goes on without them, to find any others.
    faults: Faults,
}

impl<'a, Deliver: FnMut(usize, Value) -> Result<()>> Run<'a, Deliver> {
    fn new(workspace: Workspace<'a>, tasks: &[Task], roots: &[Id], deliver: Deliver) -> Self {
        let mut users = workspace.evaluator.specification.formulas.table(0);
        for &id in tasks.iter().flat_map(|task| &task.needs) {
            users[id] += 1;
        }
        let mut places = FxHashMap::<Id, Vec<usize>>::default();
        for (place, &root) in roots.iter().enumerate() {
            places.entry(root).or_default().push(place);
        }
        Self {
            workspace,
            users,
            places,
            deliver,
            faults: Faults::default(),
        }
    }

    fn all(&mut self, tasks: &[Task]) -> Result<()> {
        let monitor = self.workspace.evaluator.monitor;
        let mut progress = monitor.progress("checking", Some(tasks.len() as u64));
        for (id, value) in std::mem::take(&mut self.workspace.values) {
            self.hand_on(id, value)?;
        }
        for task in tasks {
            monitor.proceed()?;
            self.one(task)?;
            if self.faults.is_full() {
                break;
            }
            progress.advance(1);
        }
        debug_assert!(self.workspace.values.is_empty() || self.faults.is_full());
        std::mem::take(&mut self.faults).finish()
    }

    fn one(&mut self, task: &Task) -> Result<()> {
        let mut results = Vec::new();
        if task
            .needs
            .iter()
            .all(|id| self.workspace.values.contains_key(id))
        {
            let is_wanted = |id: Id| self.users[id] > 0 || self.places.contains_key(&id);
            match self.workspace.carry_out(task, is_wanted) {
                Ok(found) => results = found,
                // A damaged file would fail every later pass too.
                Err(error) if !crate::faults::lies_in_specification(&error) => return Err(error),
                Err(error) => self.faults.push(error),
            }
        }
        for &id in &task.needs {
            self.users[id] -= 1;
            if self.users[id] == 0 {
                self.workspace.values.remove(&id);
            }
        }
        results
            .into_iter()
            .try_for_each(|(id, value)| self.hand_on(id, value))
    }

    /// Gives a value to the caller if it is a root, and holds it if a task will need it.
    fn hand_on(&mut self, id: Id, value: Value) -> Result<()> {
        if self.faults.is_empty() {
            for &place in self.places.get(&id).into_iter().flatten() {
                (self.deliver)(place, value.clone())?;
            }
        }
        if self.users[id] > 0 {
            self.workspace.values.insert(id, value);
        }
        Ok(())
    }
}
