//! The library's public interface.

use std::fmt;
use std::io::Cursor;
use std::path::Path;

use crate::check::{Checker, Route, Subject, Value};
use crate::formats::ModelFile;
use crate::model::Adjacency;
use crate::system::input::Input;
use crate::system::monitor::Monitor;

/// What went wrong, with the file, the place and the cause in its message.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}

/// An image, a volume or a graph.
///
/// Point `(z * height + y) * width + x` is pixel (x, y, z), with 8 neighbours in 2D and 26 in 3D.
/// The points of a graph are numbered in the order of its nodes.
pub struct Model(Subject);

impl Model {
    /// Reads a file in any format that the commands read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(Input::open(path.as_ref(), &Monitor::default()))
    }

    /// Reads the content of such a file. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::read(Input::from_reader(name, Cursor::new(bytes.into()), &Monitor::default()))
    }

    fn read(input: anyhow::Result<Input>) -> Result<Self, Error> {
        let read = |input: Input| {
            let name = input.name.clone();
            anyhow::Context::context(Subject::new(ModelFile::read(input, &[])?, Adjacency::Full), name)
        };
        input.and_then(read).map(Self).map_err(Error)
    }

    /// The number of points.
    pub fn points(&self) -> u64 {
        self.0.points().into()
    }

    /// Merges the points that no formula over their colours or atoms tells apart.
    pub fn minimise(&self) -> Result<Minimal, Error> {
        Ok(Minimal {
            minimal: self.0.with_own_atoms(&Monitor::default()).map_err(Error)?.minimise(&Monitor::default()),
            points: self.0.points(),
        })
    }

    /// Answers each `save` and `print` of a specification, in order. It writes and prints nothing.
    ///
    /// This model stands for the specification's `load`, which may be left out. More than one is
    /// an error.
    pub fn check(&self, specification: &str) -> Result<Vec<Answer>, Error> {
        let check = || {
            let specification =
                crate::formats::specification::parse("specification", specification, None, &Monitor::default())?;
            anyhow::ensure!(specification.load_count() <= 1, "the specification loads more than one model");
            let checker = Checker {
                specification: specification.on(self.0.topology())?,
                subject: &self.0,
                route: Route::Cheaper,
                monitor: &Monitor::default(),
            };
            let answers = checker.values(&checker.specification.roots())?.into_iter().zip(&specification.commands);
            let answer = |(value, command): (Value, &crate::language::Command)| Answer {
                name: command.name.clone(),
                printed: value.printed(),
                value,
                points: self.0.points(),
            };
            Ok(answers.map(answer).collect())
        };
        check().map_err(Error)
    }
}

fn point_within(point: u64, points: u32) -> Option<u32> {
    u32::try_from(point).ok().filter(|&point| point < points)
}

/// The classes of a model, numbered from 0 by their first points.
pub struct Minimal {
    minimal: crate::minimise::Quotient,
    points: u32,
}

impl Minimal {
    /// The number of classes.
    pub fn classes(&self) -> u64 {
        self.minimal.graph.points() as u64
    }

    /// The class of a point, or `None` if the model has no such point.
    pub fn class_of(&self, point: u64) -> Option<u64> {
        point_within(point, self.points).map(|point| self.minimal.class_of(point).0.into())
    }
}

/// The answer to one `save` or `print`.
pub struct Answer {
    name: String,
    value: Value,
    printed: Option<String>,
    points: u32,
}

impl Answer {
    /// The string that follows `save` or `print`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// For a `save`, the number of points where the formula holds.
    pub fn count(&self) -> Option<u64> {
        match &self.value {
            Value::Set(set) => Some(set.count()),
            _ => None,
        }
    }

    /// Whether this is a `save` whose formula holds at the point.
    pub fn holds_at(&self, point: u64) -> bool {
        matches!(&self.value, Value::Set(set) if point_within(point, self.points).is_some_and(|point| set.contains(point)))
    }

    /// For a `print`, the value as the commands print it.
    pub fn printed(&self) -> Option<&str> {
        self.printed.as_deref()
    }
}
