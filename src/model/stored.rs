//! What is kept of a stored model, whether its original was an image or a graph.

use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::{Graph, Runs, Serial};

/// A minimal model, with the points of its original packed away until they are needed.
pub struct Stored {
    pub minimal: Arc<Graph>,
    /// That of the minimal model alone, since values on the classes are no values on the points.
    pub serial: Serial,
    pub points: usize,
    packed_bytes: usize,
    unpack: Box<dyn Fn() -> Result<Unpacked> + Send + Sync + RefUnwindSafe>,
    unpacked: OnceLock<Unpacked>,
}

pub enum Unpacked {
    /// The class of each pixel.
    Classes(Arc<Runs>),
    /// The original graph, in which each point has the atoms of its class.
    Graph(Arc<Graph>),
}

impl Stored {
    pub fn new(
        minimal: Arc<Graph>,
        points: usize,
        packed_bytes: usize,
        unpack: impl Fn() -> Result<Unpacked> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            minimal,
            serial: Serial::next(),
            points,
            packed_bytes,
            unpack: Box::new(unpack),
            unpacked: OnceLock::new(),
        })
    }

    fn unpacked(&self) -> Result<&Unpacked> {
        if let Some(unpacked) = self.unpacked.get() {
            return Ok(unpacked);
        }
        let unpacked = (self.unpack)()?;
        Ok(self.unpacked.get_or_init(|| unpacked))
    }

    pub fn classes(&self) -> Result<Arc<Runs>> {
        match self.unpacked()? {
            Unpacked::Classes(classes) => Ok(classes.clone()),
            Unpacked::Graph(_) => unreachable!("the original is an image"),
        }
    }

    pub fn graph(&self) -> Result<Arc<Graph>> {
        match self.unpacked()? {
            Unpacked::Graph(graph) => Ok(graph.clone()),
            Unpacked::Classes(_) => unreachable!("the original is a graph"),
        }
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        let unpacked = self.unpacked.get().map_or(0, |unpacked| match unpacked {
            Unpacked::Classes(classes) => classes.bytes(),
            Unpacked::Graph(graph) => graph.bytes(),
        });
        self.minimal.bytes() + self.packed_bytes + unpacked
    }
}
