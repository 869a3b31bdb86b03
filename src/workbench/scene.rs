//! What one text comes to: a layer for each `let` and each other save, and the prints.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::version_of;
use crate::check::{PointSet, Route, Subject, Value};
use crate::engine::Question;
use crate::faults;
use crate::language::formula::{Id, Node, Type};
use crate::language::{Action, Specification};
use crate::model::Serial;
use crate::present::panes::Layout;
use crate::present::view::{self, Backdrop, Look, Raster};

/// It is sent to the page, but for the fields that are skipped.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Scene {
    /// It changes when the first model does.
    model: String,
    summary: String,
    picture: Option<Picture>,
    pub layers: Vec<Layer>,
    prints: Vec<Print>,
    has_saves: bool,
    has_surfaces: bool,
    #[serde(skip)]
    pub subject: Subject,
    #[serde(skip)]
    pub serials: Vec<Serial>,
    #[serde(skip)]
    pub backdrop: Option<Arc<Backdrop>>,
    /// The formulas whose tests the minimal model is for: all that have no error, but for images.
    #[serde(skip)]
    pub roots: Vec<Id>,
}

#[derive(Serialize)]
struct Picture {
    layout: Layout,
    backdrop: Look,
}

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Layer {
    pub name: String,
    kind: &'static str,
    summary: String,
    look: Option<Look>,
    is_saved: bool,
    is_stale: bool,
    /// `None` if it is stale, or an image that is not shown.
    #[serde(skip)]
    pub formula: Option<Id>,
    #[serde(skip)]
    pub value: Option<Value>,
    #[serde(skip)]
    pub raster: Option<Raster>,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Print {
    name: String,
    text: String,
    is_stale: bool,
}

/// Something in the text that has a value to show.
struct Entry {
    /// No two layers have the same, and no two prints.
    name: String,
    /// `None` if it has an error.
    formula: Option<Id>,
    is_print: bool,
}

impl Scene {
    /// Errors go to the question's monitor. What has one stays as it was in the `earlier` scene. An
    /// image is large, and is worked out only if its name is among those `shown`.
    pub fn of(
        question: &Question,
        route: Route,
        shown: &[String],
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let (specification, subject) = (question.specification, &question.subject);
        let earlier = earlier.filter(|earlier| earlier.serials.first() == question.serials.first());
        let entries = entries(question);
        let is_image = |formula: Id| {
            matches!(
                specification.formulas.type_of(formula),
                Type::Image | Type::Model
            )
        };
        let wanted = |entry: &Entry| {
            entry
                .formula
                .filter(|&formula| !is_image(formula) || shown.contains(&entry.name))
        };
        let values = values_of(
            question,
            route,
            &Vec::from_iter(entries.iter().filter_map(wanted)),
        )?;
        let backdrop = backdrop_of(question, earlier)?;
        let saves = specification
            .commands
            .iter()
            .filter(|command| command.action == Action::Save);
        let saved: Vec<Id> = saves.map(|command| command.formula).collect();

        let mut scene = Self {
            model: model_key(question),
            summary: view::describe(subject),
            picture: subject
                .image()
                .zip(backdrop.as_ref())
                .map(|(image, backdrop)| Picture {
                    layout: Layout::of(image),
                    backdrop: backdrop.look.clone(),
                }),
            layers: Vec::new(),
            prints: Vec::new(),
            has_saves: !saved.is_empty(),
            has_surfaces: matches!(subject, Subject::Graph(graph) if graph.mesh.is_some()),
            subject: subject.clone(),
            serials: question.serials.clone(),
            backdrop,
            roots: values
                .keys()
                .copied()
                .filter(|&formula| !is_image(formula))
                .collect(),
        };
        scene.roots.sort_unstable();
        let keys = question.evaluator().keys();
        for entry in entries {
            let (formula, value) = match (entry.formula, wanted(&entry).map(|own| values.get(&own)))
            {
                (Some(formula), Some(Some(value))) => (formula, Some(value)),
                // An image that is not shown.
                (Some(formula), None) => (formula, None),
                _ => {
                    earlier.inspect(|earlier| scene.carry_over(&entry, earlier));
                    continue;
                }
            };
            if let Some(text) = value.and_then(Value::printed) {
                scene.prints.push(Print {
                    name: entry.name,
                    text,
                    is_stale: false,
                });
                continue;
            }
            let key = keys[formula].to_string();
            let content = match (value, earlier.and_then(|earlier| earlier.layer_with(&key))) {
                (None, _) => Layer::unseen_image(),
                // Counting and finding a range take a pass over the points.
                (Some(_), Some(same)) => same.clone(),
                (Some(value), None) => Layer::of(value, key, subject),
            };
            scene.layers.push(Layer {
                name: entry.name,
                is_saved: saved.contains(&formula),
                is_stale: false,
                formula: value.map(|_| formula),
                ..content
            });
        }
        Ok(scene)
    }

    fn carry_over(&mut self, entry: &Entry, earlier: &Self) {
        let layer = earlier.layers.iter().find(|layer| layer.name == entry.name);
        let print = earlier.prints.iter().find(|print| print.name == entry.name);
        match layer.filter(|_| !entry.is_print) {
            Some(layer) => self.layers.push(Layer {
                is_stale: true,
                formula: None,
                ..layer.clone()
            }),
            None => self.prints.extend(print.cloned().map(|print| Print {
                is_stale: true,
                ..print
            })),
        }
    }

    fn layer_with(&self, key: &str) -> Option<&Layer> {
        self.layers
            .iter()
            .find(|layer| layer.look.as_ref().is_some_and(|look| look.key == key))
    }

    pub fn set_named(&self, name: &str) -> Option<&PointSet> {
        match &self.layers.iter().find(|layer| layer.name == name)?.value {
            Some(Value::Set(set)) => Some(set),
            _ => None,
        }
    }

    pub fn raster(&self, key: &str) -> Option<&Raster> {
        match &self.backdrop {
            Some(backdrop) if backdrop.look.key == key => Some(&backdrop.raster),
            _ => self.layer_with(key)?.raster.as_ref(),
        }
    }
}

impl Layer {
    fn unseen_image() -> Self {
        Self {
            kind: "image",
            summary: "image".to_owned(),
            ..Self::default()
        }
    }

    fn of(value: &Value, key: String, subject: &Subject) -> Self {
        let raster = Raster::of(value);
        Self {
            kind: if value.is_image() { "image" } else { "set" },
            summary: view::summary(value, subject),
            look: raster.as_ref().map(|raster| raster.look(key)),
            value: Some(value.clone()),
            raster,
            ..Self::default()
        }
    }
}

/// Each `let` of the text but for those of plain numbers, each print, and each save of no `let`.
fn entries(question: &Question) -> Vec<Entry> {
    let Specification {
        definitions,
        commands,
        formulas,
        ..
    } = question.specification;
    let mut named: Vec<(&str, Option<Id>)> = Vec::new();
    for definition in definitions
        .iter()
        .filter(|definition| !definition.is_imported)
    {
        let is_printed = |formula| {
            commands
                .iter()
                .any(|own| own.action == Action::Print && own.formula == formula)
        };
        match definition.formula {
            Ok(formula)
                if is_printed(formula) || matches!(formulas.node(formula), Node::Number(_)) => {}
            Ok(formula) => named.push((&definition.name, Some(formula))),
            Err(ref errors) => {
                errors
                    .iter()
                    .for_each(|error| question.monitor.report(error.clone()));
                named.push((&definition.name, None));
            }
        }
    }
    for command in commands {
        if command.action == Action::Print
            || named
                .iter()
                .all(|&(_, formula)| formula != Some(command.formula))
        {
            named.push((&command.name, Some(command.formula)));
        }
    }
    let mut uses = FxHashMap::<(&str, bool), usize>::default();
    let entry = |(name, formula): (_, Option<Id>)| {
        let kind = formula.map(|formula| formulas.type_of(formula));
        let is_print = kind.is_some_and(Type::is_printable);
        let number = *uses
            .entry((name, is_print))
            .and_modify(|count| *count += 1)
            .or_insert(1);
        let name = if number == 1 {
            name.to_owned()
        } else {
            format!("{name} ({number})")
        };
        Entry {
            name,
            formula,
            is_print,
        }
    };
    named.into_iter().map(entry).collect()
}

/// The value of each formula that has one. The errors of the others go to the monitor.
fn values_of(question: &Question, route: Route, formulas: &[Id]) -> Result<FxHashMap<Id, Value>> {
    let monitor = &question.monitor;
    let evaluate = |formulas: &[Id]| {
        formulas
            .iter()
            .try_for_each(|&formula| question.guard_formula(formula))?;
        let values = question.evaluator().by(route).values(formulas)?;
        anyhow::Ok(FxHashMap::from_iter(formulas.iter().copied().zip(values)))
    };
    if let Ok(values) = evaluate(formulas) {
        return Ok(values);
    }
    // One by one, so that an error costs only what depends on it. The memory has most by now.
    let mut values = FxHashMap::default();
    for &formula in formulas {
        let outcome = evaluate(&[formula]);
        monitor.proceed()?;
        match outcome {
            Ok(value) => values.extend(value),
            Err(error) => faults::each(&error)
                .into_iter()
                .for_each(|own| monitor.report(own)),
        }
    }
    Ok(values)
}

fn model_key(question: &Question) -> String {
    version_of(&question.serials.first())
}

fn backdrop_of(question: &Question, earlier: Option<&Scene>) -> Result<Option<Arc<Backdrop>>> {
    if let Some(earlier) = earlier {
        return Ok(earlier.backdrop.clone());
    }
    let of_image =
        |image| Backdrop::of(image, model_key(question), &question.monitor).map(Arc::new);
    question.subject.image().map(of_image).transpose()
}
