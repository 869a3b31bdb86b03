//! The model that a specification is about.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::{Labelled, is_stored_atom};
use crate::language::formula::{Formulas, Id};
use crate::model::{Adjacency, Graph, Grid, Image, OpenModel, Origin, PointSet, Topology};
use crate::monitor::Monitor;

#[derive(Clone)]
pub enum Subject {
    /// One for each `load`, all of one size. Atoms are those of the first.
    Images(Vec<Image>, Adjacency),
    Graph(Arc<Graph>),
}

impl Subject {
    /// The models are images that lie over each other, or one graph. Arithmetic has none.
    pub fn of(models: &[OpenModel], adjacency: Adjacency) -> Result<Self> {
        let images = Vec::from_iter(models.iter().filter_map(OpenModel::image).cloned());
        Ok(match models.first() {
            None => Self::Graph(Arc::default()),
            Some(first) if images.is_empty() => Self::Graph(first.graph()?),
            Some(_) => Self::Images(images, adjacency),
        })
    }

    pub fn image(&self) -> Option<&Image> {
        match self {
            Self::Images(images, _) => images.first(),
            Self::Graph(_) => None,
        }
    }

    /// Without the images of the later loads.
    pub fn first_alone(&self) -> Self {
        match self {
            Self::Images(images, adjacency) => Self::Images(images[..1].to_vec(), *adjacency),
            Self::Graph(_) => self.clone(),
        }
    }

    /// Whether programs index its images with x first. One such image decides that for all.
    pub fn is_x_first(&self) -> bool {
        matches!(self, Self::Images(images, _) if images.iter().any(|image| image.is_x_first))
    }

    pub fn grid(&self) -> Option<Grid> {
        let Self::Images(images, adjacency) = self else {
            return None;
        };
        Some(Grid {
            shape: images[0].shape,
            spacing: images[0].geometry().spacing,
            adjacency: *adjacency,
        })
    }

    pub fn points(&self) -> u32 {
        match self {
            Self::Images(images, _) => images[0].shape.points(),
            Self::Graph(graph) => graph.points() as u32,
        }
    }

    pub fn topology(&self) -> Topology {
        match self {
            Self::Images(..) => Topology::Symmetric,
            Self::Graph(graph) => graph.kind.topology,
        }
    }

    /// Whether its points are known to be the classes of another model.
    pub fn is_quotient(&self) -> bool {
        matches!(self, Self::Graph(graph) if graph.kind.is_quotient)
    }

    /// What it says of the model that it stands for.
    pub fn origin(&self) -> Option<&Origin> {
        match self {
            Self::Images(images, _) => Some(&images[0].stored.as_ref()?.minimal.origin),
            Self::Graph(graph) => Some(&graph.origin),
        }
    }

    /// Whether the node is a computed set that it takes from an atom, and does not work out.
    pub fn has_as_atom(&self, formulas: &Formulas, id: Id) -> bool {
        match self {
            Self::Graph(_) => formulas.is_computed(id),
            Self::Images(images, _) => images[0]
                .minimal_for_tests()
                .is_some_and(|minimal| is_stored_atom(minimal, formulas, id)),
        }
    }

    /// Whether it is an image, or says that it is the quotient of one.
    pub fn is_of_image(&self) -> bool {
        self.image().is_some() || self.origin().is_some_and(|origin| origin.image.is_some())
    }

    /// `[width, height]`, `[width, height, depth]`, or for a graph `[points]`.
    pub fn size(&self) -> Vec<usize> {
        match self.image() {
            Some(image) => image.shape.size(),
            None => vec![self.points() as usize],
        }
    }

    /// The number of original points in a set.
    pub fn volume(&self, set: &PointSet) -> u64 {
        match self {
            Self::Images(..) => set.count(),
            Self::Graph(graph) => graph.volume(set.nodes()),
        }
    }

    pub fn is_16_bit(&self) -> bool {
        match self {
            Self::Images(images, _) => images[0].is_16_bit(),
            Self::Graph(graph) => graph.kind.vocabulary.is_16_bit(),
        }
    }

    /// What its points are called.
    pub fn noun(&self) -> &'static str {
        self.image().map_or(
            if self.topology() == Topology::Cells {
                "cell"
            } else {
                "point"
            },
            |image| image.shape.noun(),
        )
    }

    pub fn point_name(&self, point: u32) -> String {
        match self {
            Self::Images(images, _) => images[0].shape.point_name(point),
            Self::Graph(graph) => graph.id(point).into_owned(),
        }
    }

    /// The point that `x,y`, `x,y,z` or a node's id names.
    pub fn point_named(&self, name: &str) -> Result<u32> {
        match self {
            Self::Images(images, _) => {
                let shape = images[0].shape;
                let form = if shape.is_volume() { "x,y,z" } else { "x,y" };
                shape.point_named(name).ok_or_else(|| {
                    anyhow!(
                        "{name:?} is no {} {form} within {shape}, counting from 0",
                        self.noun()
                    )
                })
            }
            Self::Graph(graph) => (0..self.points())
                .find(|&point| graph.id(point) == name)
                .ok_or_else(|| {
                    anyhow!(
                        "no {} has the id {name:?}",
                        if graph.is_polyhedral() {
                            "cell"
                        } else {
                            "node"
                        }
                    )
                }),
        }
    }

    pub fn with_own_atoms(&self, monitor: &Monitor) -> Result<Labelled> {
        Ok(match self {
            Self::Images(images, adjacency) => {
                Labelled::Image(images[0].with_own_atoms(monitor)?, *adjacency)
            }
            Self::Graph(graph) => Labelled::Graph(Graph::clone(graph)),
        })
    }
}
