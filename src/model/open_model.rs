//! A model of any kind, as every reader gives it and every verb takes it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;

use super::{Adjacency, Graph, Image, Origin, Spacing, Stored};
use crate::diagnostic::{Diagnostic, bad_argument};
use crate::monitor::Monitor;

/// Stands for the content of one model. No two that are opened get the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Serial(u64);

impl Serial {
    pub fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Cloning it shares the content.
#[derive(Clone)]
pub struct OpenModel {
    /// What messages call it. `None` for one from a program's own data.
    pub name: Option<String>,
    form: Form,
    pub serial: Serial,
    /// The one that a program has asked of this model.
    pub asked_adjacency: Option<Adjacency>,
    /// What its reader had to say, if that has yet to be passed on.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub enum Form {
    /// It may be stored.
    Image(Box<Image>),
    Graph(Arc<Graph>),
    StoredGraph(Arc<Stored>),
}

impl OpenModel {
    pub fn new(name: Option<&str>, form: Form) -> Self {
        Self {
            name: name.map(str::to_owned),
            form,
            serial: Serial::next(),
            asked_adjacency: None,
            warnings: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("the model")
    }

    pub fn image(&self) -> Option<&Image> {
        match &self.form {
            Form::Image(image) => Some(image),
            _ => None,
        }
    }

    pub fn image_mut(&mut self) -> Option<&mut Image> {
        match &mut self.form {
            Form::Image(image) => Some(image),
            _ => None,
        }
    }

    /// For a model that is no image. The first call unpacks a stored one.
    pub fn graph(&self) -> Result<Arc<Graph>> {
        match &self.form {
            Form::Image(_) => unreachable!("the model is a graph"),
            Form::Graph(graph) => Ok(graph.clone()),
            Form::StoredGraph(stored) => stored.graph(),
        }
    }

    pub fn stored(&self) -> Option<&Arc<Stored>> {
        match &self.form {
            Form::Image(image) => image.stored.as_ref(),
            Form::Graph(_) => None,
            Form::StoredGraph(stored) => Some(stored),
        }
    }

    /// What it says of the model that it stands for.
    pub fn origin(&self) -> Option<&Origin> {
        match &self.form {
            Form::Graph(graph) => Some(&graph.origin),
            _ => Some(&self.stored()?.minimal.origin),
        }
    }

    /// `[width, height]`, `[width, height, depth]`, or for a graph `[points]`.
    pub fn size(&self) -> Vec<usize> {
        match &self.form {
            Form::Image(image) => image.shape.size(),
            Form::Graph(graph) => vec![graph.points()],
            Form::StoredGraph(stored) => vec![stored.points],
        }
    }

    /// A stored model as its minimal model alone.
    pub fn as_minimal(&self) -> Option<Self> {
        let stored = self.stored()?;
        Some(Self {
            form: Form::Graph(stored.minimal.clone()),
            serial: stored.serial,
            ..self.clone()
        })
    }

    pub fn set_spacing(&mut self, spacing: &Spacing) -> Result<()> {
        let image = self.image_mut();
        image
            .ok_or_else(|| bad_argument("a graph has no spacing"))?
            .set_spacing(spacing)
    }

    /// The adjacency that a question about it has. `asked` wins over what was asked of the model.
    pub fn adjacency(&self, asked: Option<Adjacency>, monitor: &Monitor) -> Result<Adjacency> {
        let asked = asked.or(self.asked_adjacency);
        match self.origin() {
            Some(origin) => origin.adjacency_for(asked, self.name(), monitor),
            None => Ok(asked.unwrap_or_default()),
        }
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        match &self.form {
            Form::Image(image) => {
                image.pixels.bytes() + image.nifti_header.as_deref().map_or(0, <[u8]>::len)
            }
            Form::Graph(graph) => graph.bytes(),
            Form::StoredGraph(stored) => stored.bytes(),
        }
    }
}
