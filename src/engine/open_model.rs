//! A model that has been read, with what its reader had to say.

use std::sync::{Arc, OnceLock};

use anyhow::Result;

use crate::check::{Serial, Subject};
use crate::diagnostic::{Diagnostic, Kind, Placing, Remedy, refusal};
use crate::encode;
use crate::formats::ModelFile;
use crate::formats::stored::{self, Stored, StoredGraph};
use crate::language::Given;
use crate::model::{Adjacency, Graph};
use crate::monitor::Monitor;
use crate::system::input::Input;

/// Cloning it shares the content.
#[derive(Clone)]
pub struct OpenModel {
    /// What messages call it. `None` for one from a program's own data.
    pub name: Option<String>,
    /// One image, or a graph. For a stored graph it is the minimal model, until that is
    /// [unpacked](Self::unpacked).
    pub subject: Subject,
    stored_graph: Option<Arc<OpenStoredGraph>>,
    pub serial: Serial,
    /// What has been asked for, which the subject does not have yet.
    pub adjacency: Option<Adjacency>,
    /// False for an array that takes the spacing of the images beside it.
    pub has_spacing: bool,
    pub warnings: Vec<Diagnostic>,
}

struct OpenStoredGraph {
    packed: StoredGraph,
    unpacked: OnceLock<Arc<Graph>>,
    /// Values on the classes must not be taken for values on the points.
    minimal_serial: Serial,
}

impl OpenModel {
    /// One from a program's own data.
    pub fn unnamed(subject: Subject) -> Self {
        Self {
            name: None,
            subject,
            stored_graph: None,
            serial: Serial::next(),
            adjacency: None,

            has_spacing: false,
            warnings: Vec::new(),
        }
    }

    /// A transition system counts as the graph that it encodes.
    pub fn of_file(file: ModelFile, name: &str) -> Result<Self> {
        let subject = match file {
            ModelFile::Image(image) => {
                let adjacency = image.adjacency(None)?;
                Subject::Images(vec![image], adjacency)
            }
            ModelFile::Graph(graph) => Subject::Graph(graph.into()),
            ModelFile::Lts(lts) => match encode::decode(&lts) {
                (graph, None) => Subject::Graph(graph.into()),
                (_, Some(fault)) => {
                    let cause = format!("{fault}; formulas do not apply to it");
                    return Err(refusal(Kind::Model, cause, Remedy::ReduceSystem)).in_file(name);
                }
            },
        };
        Ok(Self {
            name: Some(name.to_owned()),
            has_spacing: true,
            ..Self::unnamed(subject)
        })
    }

    /// The reader's warnings are kept in the model, and do not go to the monitor.
    pub fn read(monitor: &Monitor, open: impl FnOnce(&Monitor) -> Result<Input>) -> Result<Self> {
        let (model, warnings) = monitor.holding_back(|monitor| Self::of_input(open(monitor)?));
        Ok(Self { warnings, ..model? })
    }

    /// A stored graph stays packed.
    pub fn of_input(input: Input) -> Result<Self> {
        let name = input.name.clone();
        if !stored::recognise(&input) {
            return Self::of_file(ModelFile::read(input, &[])?, &name);
        }
        match stored::read(input)? {
            Stored::Image(image) => Self::of_file(ModelFile::Image(*image), &name),
            Stored::Graph(packed) => Ok(Self::of_stored_graph(packed)),
        }
    }

    fn of_stored_graph(packed: StoredGraph) -> Self {
        let minimal = Subject::Graph(packed.minimal.clone());
        Self {
            name: Some(packed.name.clone()),
            stored_graph: Some(Arc::new(OpenStoredGraph {
                packed,
                unpacked: OnceLock::new(),
                minimal_serial: Serial::next(),
            })),
            ..Self::unnamed(minimal)
        }
    }

    /// If it is a stored model, the minimal model that it holds.
    pub fn stored_minimal(&self) -> Option<&Arc<Graph>> {
        match &self.stored_graph {
            Some(stored) => Some(&stored.packed.minimal),
            None => self.subject.image()?.minimal(),
        }
    }

    /// The [size](Subject::size) of the original, without unpacking it.
    pub fn size(&self) -> Vec<usize> {
        match &self.stored_graph {
            Some(stored) => vec![stored.packed.points()],
            None => self.subject.size(),
        }
    }

    /// The same with its points. Only a stored graph lacks those.
    pub fn unpacked(self) -> Result<Self> {
        let Some(stored) = &self.stored_graph else {
            return Ok(self);
        };
        let graph = match stored.unpacked.get() {
            Some(graph) => graph,
            None => {
                let graph = Arc::new(stored.packed.unpack()?);
                stored.unpacked.get_or_init(|| graph)
            }
        };
        Ok(Self {
            subject: Subject::Graph(graph.clone()),
            ..self.clone()
        })
    }

    /// A stored model as its minimal model alone.
    pub(super) fn as_minimal(&self) -> Option<Self> {
        let subject = Subject::Graph(self.stored_minimal()?.clone());
        let serial = self
            .stored_graph
            .as_ref()
            .map_or(self.serial, |stored| stored.minimal_serial);
        Some(Self {
            subject,
            serial,
            ..self.clone()
        })
    }

    /// `None` keeps what it has.
    pub fn with_adjacency(self, adjacency: Option<Adjacency>) -> Self {
        Self {
            adjacency: adjacency.or(self.adjacency),
            ..self
        }
    }

    /// The subject with the adjacency that has been asked for.
    pub fn settled_subject(&self) -> Result<Subject> {
        self.subject
            .clone()
            .under(self.adjacency, self.name.as_deref().unwrap_or("the model"))
    }

    /// What its name stands for in an expression.
    pub(super) fn given_as(&self) -> Result<Given> {
        Ok(match self.subject.image() {
            Some(image) if image.pixels.refusal_of_whole().is_some() => Given::Model,
            Some(image) if image.is_set => Given::Set,
            Some(image) if image.own_channels()?.len() == 1 => Given::Image,
            _ => Given::Model,
        })
    }

    /// About how much memory it holds.
    pub(super) fn bytes(&self) -> usize {
        match &self.subject {
            Subject::Images(images, _) => {
                images[0].pixels.bytes() + images[0].nifti_header.as_deref().map_or(0, <[u8]>::len)
            }
            Subject::Graph(graph) => {
                graph.bytes()
                    + self.stored_graph.as_ref().map_or(0, |stored| {
                        stored.packed.bytes()
                            + stored.unpacked.get().map_or(0, |graph| graph.bytes())
                    })
            }
        }
    }
}
