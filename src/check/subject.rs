//! The model that a specification is about.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::encode;
use crate::formats::ModelFile;
use crate::formats::image::ImageFile;
use crate::language::Specification;
use crate::minimise::{Quotient, minimise_graph, minimise_image};
use crate::model::{Adjacency, Graph, LabelledImage};
use crate::system::monitor::Monitor;

pub enum Subject {
    /// One for each `load`, all of one size. Atoms are those of the first.
    Images(Vec<ImageFile>, Adjacency),
    Graph(Graph),
}

/// A subject with atoms: its own, or the tests of a specification.
#[derive(Clone)]
pub enum Labelled {
    Image(LabelledImage, Adjacency),
    Graph(Graph),
}

impl Labelled {
    pub fn minimise(self, monitor: &Monitor) -> Quotient {
        monitor.during("minimising", || match self {
            Self::Image(image, adjacency) => minimise_image(image, adjacency),
            Self::Graph(graph) => minimise_graph(&graph),
        })
    }
}

impl Subject {
    /// An LTS counts as the graph that it encodes.
    pub fn new(file: ModelFile, adjacency: Adjacency, monitor: &Monitor) -> Self {
        match file {
            ModelFile::Image(image) => Self::Images(vec![image], adjacency),
            ModelFile::Graph(graph) => Self::Graph(graph),
            ModelFile::Lts(lts) => Self::Graph(encode::decode(&lts, monitor)),
        }
    }

    pub fn image(&self) -> Option<&ImageFile> {
        match self {
            Self::Images(images, _) => images.first(),
            Self::Graph(_) => None,
        }
    }

    pub fn points(&self) -> u32 {
        match self {
            Self::Images(images, _) => images[0].shape.points(),
            Self::Graph(graph) => graph.points() as u32,
        }
    }

    /// What its points are called.
    pub fn noun(&self) -> &'static str {
        self.image().map_or("point", |image| if image.shape.is_volume() { "voxel" } else { "pixel" })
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
                    anyhow::anyhow!("{name:?} is no {} {form} within {shape}, counting from 0", self.noun())
                })
            }
            Self::Graph(graph) => (0..self.points())
                .find(|&point| graph.id(point) == name)
                .ok_or_else(|| anyhow::anyhow!("no node has the id {name:?}")),
        }
    }

    pub fn with_own_atoms(&self, monitor: &Monitor) -> Result<Labelled> {
        Ok(match self {
            Self::Images(images, adjacency) => Labelled::Image(images[0].by_colour(monitor)?, *adjacency),
            Self::Graph(graph) => Labelled::Graph(graph.clone()),
        })
    }
}

impl Specification {
    /// The file of each `load`. A replacement is `FILE` for the first, or `NAME=FILE`.
    pub fn model_paths(&self, replacements: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let mut paths: Vec<Option<PathBuf>> = vec![None; self.loads.len().max(1)];
        for replacement in replacements {
            let named = replacement.to_str().filter(|_| !replacement.exists()).and_then(|text| text.split_once('='));
            let named = named.and_then(|(name, path)| {
                Some((self.loads.iter().position(|load| load.name == name)?, Path::new(path)))
            });
            let (place, path) = named.unwrap_or((0, replacement));
            if paths[place].replace(path.to_owned()).is_some() {
                bail!("two models are given for one `load`; write `--model NAME=FILE` for any but the first");
            }
        }
        let path = |(place, replaced): (usize, Option<PathBuf>)| {
            replaced.or_else(|| Some(self.loads.get(place)?.path.clone()))
        };
        let paths: Option<Vec<PathBuf>> = paths.into_iter().enumerate().map(path).collect();
        paths.ok_or_else(|| {
            anyhow::anyhow!("{}: there is no model; add `load model = \"FILE\"`, or give `--model FILE`", self.name)
        })
    }

    /// Opens the files that [`Self::model_paths`] gave.
    pub fn open_models(&self, paths: &[PathBuf], adjacency: Adjacency, monitor: &Monitor) -> Result<Subject> {
        self.add_other_models(Subject::new(self.open_model(0, &paths[0], monitor)?, adjacency, monitor), paths, monitor)
    }

    /// Adds the models of the later `load`s to the first.
    pub fn add_other_models(&self, mut subject: Subject, paths: &[PathBuf], monitor: &Monitor) -> Result<Subject> {
        for (place, path) in paths.iter().enumerate().skip(1) {
            let refuse = |message: String| Err(self.sources.error(self.loads[place].span.remark(message)));
            let Subject::Images(images, _) = &mut subject else {
                // A graph in place of the first image stands for all of them, by the tests it carries.
                if paths[0] != self.loads[0].path && super::labelling::has_test_atoms(&subject) {
                    break;
                }
                return refuse("a graph must be the only model".to_owned());
            };
            match self.open_model(place, path, monitor)? {
                ModelFile::Image(image) if image.shape == images[0].shape => images.push(image),
                ModelFile::Image(image) => {
                    return refuse(format!(
                        "{} is {}, but {} is {}",
                        image.name, image.shape, images[0].name, images[0].shape
                    ));
                }
                _ => return refuse("a graph must be the only model".to_owned()),
            }
        }
        Ok(subject)
    }

    fn open_model(&self, place: usize, path: &Path, monitor: &Monitor) -> Result<ModelFile> {
        ModelFile::open(path, monitor).map_err(|error| match self.loads.get(place).filter(|load| load.path == path) {
            Some(load) => self.sources.error(load.span.remark(format!("{error:#}"))),
            None => error,
        })
    }
}
