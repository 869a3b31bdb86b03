//! Questions about a scene: what is at a point, and what its minimal model is.

use anyhow::Result;
use serde::Serialize;

use super::scene::Scene;
use crate::check::explain::Naming;
use crate::check::{Labeller, Labelling, MinimalModel, Preservation, Subject, Value};
use crate::encode::atoms;
use crate::engine::Question;
use crate::language::Specification;
use crate::model::Topology;
use crate::present::view::{Backdrop, Diagram, Kind, Look};

/// A picture with more colours is a photograph, in which an exact colour means little.
const FEW_ATOMS: usize = 64;
/// How far from a photograph's colour its test reaches at first.
const COLOUR_DISTANCE: u32 = 40;
/// A drawing with more nodes cannot be read beside the picture.
const MOST_NODES: usize = 150;

#[derive(Serialize)]
pub struct PointFacts {
    /// Such as `pixel 3,4`.
    place: String,
    value: String,
    /// The sets that have it, and the images that are shown with their values.
    layers: Vec<String>,
    /// A formula for the points that are like it.
    test: Option<String>,
}

pub fn has_few_atoms(backdrop: &Backdrop) -> bool {
    let is_few = backdrop
        .palette
        .as_ref()
        .is_some_and(|palette| palette.pixels.len() <= FEW_ATOMS);
    is_few && !backdrop.image.pixels.is_lossy()
}

impl PointFacts {
    /// The point must be one of the scene's.
    pub fn of(scene: &Scene, specification: &Specification, point: u32) -> Self {
        let subject = &scene.subject;
        let mut layers = Vec::new();
        for layer in &scene.layers {
            match (&layer.value, &layer.raster) {
                (Some(Value::Set(set)), _) => {
                    layers.extend(set.contains(point).then(|| layer.name.clone()))
                }
                (_, Some(raster)) => {
                    layers.push(format!("{} = {}", layer.name, raster.text_at(point)))
                }
                _ => {}
            }
        }
        let (value, test) = match (subject, &scene.backdrop) {
            (Subject::Graph(graph), _) => {
                let own: Vec<&str> = graph.atoms_of(point).collect();
                let tests = own
                    .iter()
                    .map(|atom| format!("ap(\"{}\")", atoms::spelling_for_ap(atom)));
                (
                    own.join(", "),
                    (!own.is_empty()).then(|| Vec::from_iter(tests).join(" & ")),
                )
            }
            (Subject::Images(images, _), Some(backdrop)) => {
                let load = specification.loads.first().map(|load| load.name.as_str());
                let has_whole_pixels = images[0].minimal_for_tests().is_none()
                    && images[0].pixels.refusal_of_whole().is_none();
                (
                    backdrop.raster.text_at(point),
                    test_for(backdrop, load, point).filter(|_| has_whole_pixels),
                )
            }
            (_, None) => unreachable!("an image has a backdrop"),
        };
        Self {
            place: format!("{} {}", subject.noun(), subject.point_name(point)),
            value,
            layers,
            test,
        }
    }
}

fn test_for(backdrop: &Backdrop, load: Option<&str>, point: u32) -> Option<String> {
    if let Some(palette) = backdrop
        .palette
        .as_ref()
        .filter(|_| has_few_atoms(backdrop))
    {
        let pixel = palette.pixels[palette.runs.value_at(point) as usize];
        return Some(format!("ap(\"{}\")", pixel.atom()));
    }
    let (load, value) = (load?, backdrop.raster.text_at(point));
    match backdrop.look.kind {
        Kind::Numbers => value
            .parse()
            .is_ok_and(f64::is_finite)
            .then(|| format!("intensity({load}) >=. {value}")),
        _ => Some(format!("colour({load}, \"{value}\", {COLOUR_DISTANCE})")),
    }
}

/// A scene's minimal model, and its drawing.
pub struct Minimised {
    pub model: MinimalModel,
    /// How a formula about it names its atoms.
    pub naming: Naming,
    pub drawn: Drawn,
}

#[derive(Serialize)]
pub struct Drawn {
    title: &'static str,
    pub diagram: Diagram,
    pub classes: Option<Look>,
    /// The name of each layer that holds on whole nodes, with those nodes.
    holds: Vec<(String, Vec<usize>)>,
}

impl Minimised {
    /// It is for the tests of the text. While that has none, it is for the model's own atoms,
    /// unless those are a photograph's. The page will ask for its classes by the `key`.
    pub fn of(scene: &Scene, question: &Question, key: String) -> Result<Self> {
        let Question {
            specification,
            subject,
            monitor,
            ..
        } = question;
        let backdrop = scene.backdrop.as_deref();
        let labeller = Labeller::of_roots(question.evaluator(), scene.roots.clone())?;
        let (labelling, naming) =
            match labeller.has_tests() || backdrop.is_some_and(|own| !has_few_atoms(own)) {
                true => (labeller.label(), Naming::Specification),
                false => (
                    Labelling::by_own_atoms(subject.clone(), monitor)?,
                    Naming::Atoms,
                ),
            };
        monitor.proceed()?;
        let model = labelling.minimise(monitor)?;

        let small_graph = match subject {
            Subject::Graph(graph)
                if subject.topology() != Topology::Cells && graph.points() <= MOST_NODES =>
            {
                Some(graph)
            }
            _ => None,
        };
        let (title, diagram) = match small_graph {
            Some(graph) => ("Graph", Diagram::of_graph(graph)?),
            None => (
                "Minimal model",
                Diagram::of_minimal(&model, backdrop, MOST_NODES, monitor)?,
            ),
        };
        let preservation = Preservation::of(specification, subject.topology());
        let mut holds = Vec::new();
        for layer in &scene.layers {
            if let (Some(formula), Some(Value::Set(set))) = (layer.formula, &layer.value) {
                if small_graph.is_some() || preservation.holds(formula) {
                    holds.push((layer.name.clone(), diagram.nodes_in(set)));
                }
            }
        }
        let classes = diagram.classes.as_ref().map(|raster| raster.look(key));
        Ok(Self {
            model,
            naming,
            drawn: Drawn {
                title,
                diagram,
                classes,
                holds,
            },
        })
    }
}
