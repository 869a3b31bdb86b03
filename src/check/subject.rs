//! The model that a specification is about.

use std::sync::Arc;

use anyhow::Result;
#[cfg(feature = "cli")]
use anyhow::anyhow;

use super::Labelled;
use crate::model::{Adjacency, Graph, Grid, Image, Topology};
use crate::monitor::Monitor;

#[derive(Clone)]
pub enum Subject {
    /// One for each `load`, all of one size. Atoms are those of the first.
    Images(Vec<Image>, Adjacency),
    Graph(Arc<Graph>),
}

impl Subject {
    pub fn image(&self) -> Option<&Image> {
        match self {
            Self::Images(images, _) => images.first(),
            Self::Graph(_) => None,
        }
    }

    pub fn grid(&self) -> Option<Grid> {
        let Self::Images(images, adjacency) = self else {
            return None;
        };
        Some(Grid {
            shape: images[0].shape,
            spacing: images[0].geometry.spacing,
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

    pub fn is_16_bit(&self) -> bool {
        match self {
            Self::Images(images, _) => images[0].is_16_bit(),
            Self::Graph(graph) => graph.kind.vocabulary.is_16_bit(),
        }
    }

    /// What its points are called.
    #[cfg(feature = "cli")]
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
    #[cfg(feature = "cli")]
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
                Labelled::Image(images[0].by_colour(monitor)?, *adjacency)
            }
            Self::Graph(graph) => Labelled::Graph(Graph::clone(graph)),
        })
    }
}
