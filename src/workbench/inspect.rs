//! Questions about a scene: what is at a point, and what its minimal model is.

use anyhow::Result;
use serde::Serialize;

use super::scene::Scene;
use super::suggest;
use crate::check::explain::Naming;
use crate::check::{MinimalModel, Preservation, Subject, Value};
use crate::engine::{Atoms, Question};
use crate::language::Specification;
use crate::model::{Graph, Topology};
use crate::present::view::{Diagram, Look};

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

impl PointFacts {
    /// The point must be one of the scene's.
    pub fn of(scene: &Scene, specification: &Specification, point: u32) -> Result<Self> {
        let subject = &scene.subject;
        let mut layers = Vec::new();
        // A stale layer has no formula, and says nothing of the present text.
        for layer in scene.layers.iter().filter(|layer| layer.formula.is_some()) {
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
            (Subject::Graph(graph), _) => by_atoms(graph, point),
            (Subject::Images(images, _), Some(backdrop)) => match images[0].minimal_for_tests() {
                Some(minimal) => by_atoms(minimal, images[0].classes()?.value_at(point)),
                None => {
                    let load = specification.loads.first().map(|load| load.name.as_str());
                    (
                        backdrop.raster.text_at(point),
                        suggest::test_at(&images[0], backdrop, load, point),
                    )
                }
            },
            (_, None) => unreachable!("an image has a backdrop"),
        };
        Ok(Self {
            place: format!("{} {}", subject.noun(), subject.point_name(point)),
            value,
            layers,
            test,
        })
    }
}

/// The atoms of a node, and a test for them.
fn by_atoms(graph: &Graph, node: u32) -> (String, Option<String>) {
    let own = Vec::from_iter(
        graph
            .atoms_of(node)
            .filter(|atom| !graph.origin.is_denial(atom)),
    );
    let tests = Vec::from_iter(own.iter().map(|atom| suggest::test_of_atom(atom)));
    (
        own.join(", "),
        (!tests.is_empty()).then(|| tests.join(" & ")),
    )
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
        let tests = specification.formulas.tests_under(scene.roots.clone());
        let is_photograph = subject
            .image()
            .zip(backdrop)
            .is_some_and(|(image, backdrop)| {
                image.has_pixels() && !suggest::has_few_atoms(image, backdrop)
            });
        let (atoms, naming) = if tests.is_empty() && !is_photograph {
            (Atoms::Own, Naming::Atoms)
        } else {
            (Atoms::TestsUnder(tests), Naming::Specification)
        };
        let model = question.minimise(atoms)?;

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
