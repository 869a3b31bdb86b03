//! A model that has been read, with what its reader had to say.

use anyhow::{Result, anyhow};

use crate::check::{Serial, Subject};
use crate::diagnostic::Diagnostic;
use crate::encode;
use crate::formats::ModelFile;
use crate::language::Given;
use crate::model::Adjacency;
use crate::monitor::Monitor;
use crate::place::InFile;
use crate::system::input::Input;

/// Cloning it shares the content.
#[derive(Clone)]
pub struct OpenModel {
    /// What messages call it. `None` for one from a program's own data.
    pub name: Option<String>,
    /// One image, or a graph.
    pub subject: Subject,
    pub serial: Serial,
    /// What has been asked for, which the subject does not have yet.
    pub adjacency: Option<Adjacency>,
    /// Whether it was made of truth values.
    pub is_set: bool,
    /// False for an array that takes the spacing of the images beside it.
    pub has_spacing: bool,
    pub warnings: Vec<Diagnostic>,
}

impl OpenModel {
    /// One from a program's own data.
    pub fn unnamed(subject: Subject) -> Self {
        Self {
            name: None,
            subject,
            serial: Serial::next(),
            adjacency: None,
            is_set: false,
            has_spacing: false,
            warnings: Vec::new(),
        }
    }

    /// A transition system counts as the graph that it encodes.
    pub fn of_file(file: ModelFile, name: &str) -> Result<Self> {
        let subject = match file {
            ModelFile::Image(image) => Subject::Images(vec![image], Adjacency::Full),
            ModelFile::Graph(graph) => Subject::Graph(graph.into()),
            ModelFile::Lts(lts) => match encode::decode(&lts) {
                (graph, None) => Subject::Graph(graph.into()),
                (_, Some(fault)) => {
                    let cause =
                        anyhow!("{fault}; formulas do not apply to it, but `autmin` minimises it");
                    return Err(cause.context(InFile(name.to_owned())));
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
        let (model, warnings) = monitor.holding_back(|monitor| {
            let input = open(monitor)?;
            let name = input.name.clone();
            Self::of_file(ModelFile::read(input, &[])?, &name)
        });
        Ok(Self { warnings, ..model? })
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
            Some(_) if self.is_set => Given::Set,
            Some(image) if image.own_channels()?.len() == 1 => Given::Image,
            _ => Given::Model,
        })
    }

    /// About how much memory it holds.
    pub(super) fn bytes(&self) -> usize {
        /// For an id and a list of atoms.
        const BYTES_PER_NODE: usize = 100;
        match &self.subject {
            Subject::Images(images, _) => {
                images[0].pixels.bytes() + images[0].nifti_header.as_deref().map_or(0, <[u8]>::len)
            }
            Subject::Graph(graph) => {
                BYTES_PER_NODE * graph.points()
                    + size_of_val(&graph.arcs[..])
                    + graph.mesh.as_ref().map_or(0, |mesh| mesh.bytes())
            }
        }
    }
}
