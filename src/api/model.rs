//! Models from files, slices and lists of arcs.

use std::io::Cursor;
use std::path::Path;

use super::error::worded;
use super::sample::{self, Sample, sealed::Storage};
use super::{Answer, Check, Error, Minimal, point_within, texts_of};
use crate::check::Subject;
use crate::diagnostic::Diagnostic;
use crate::engine::{Text, open_for_questions};
use crate::formats::image;
use crate::formats::json::AtomLists;
use crate::model::{self, Form, Graph, OpenModel, Shape};
use crate::monitor::Monitor;
use crate::system::input::Input;

/// Which pixels are neighbours.
///
/// ```
/// use copamin::{Adjacency, Check, Model};
///
/// let dot = Model::from_values(&[2, 2], &[true, false, false, false])?.with_adjacency(Adjacency::Face);
/// assert_eq!(Check::expression("N a").load("a", &dot).run()?.answers[0].count(), Some(3));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Adjacency {
    /// Those that share a corner, an edge or a face: 8 in 2D, 26 in 3D.
    #[default]
    Full,
    /// Those that share a face: 4 in 2D, 6 in 3D.
    Face,
}

impl Adjacency {
    pub(super) fn inner(self) -> model::Adjacency {
        if self == Self::Face {
            model::Adjacency::Face
        } else {
            model::Adjacency::Full
        }
    }
}

/// What distances are measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// Steps between neighbours, whatever the file states.
    Pixels,
    /// Millimetres, by the spacing that the file states.
    Millimetres,
    /// Micrometres, likewise.
    Micrometres,
}

impl Unit {
    pub(super) fn inner(self) -> model::Spacing {
        match self {
            Self::Pixels => model::Spacing::Pixels,
            Self::Millimetres => model::Spacing::Millimetres,
            Self::Micrometres => model::Spacing::Micrometres,
        }
    }
}

/// An image, a volume, a graph or a polyhedral model; or one of those as a stored minimal model.
///
/// Point `(z * height + y) * width + x` is pixel (x, y, z), with 8 neighbours in 2D and 26 in 3D.
/// The points of a graph are numbered in the order of its nodes.
///
/// ```
/// let model = copamin::Model::open("examples/maze.png")?;
/// assert_eq!(model.minimise()?.classes(), 7);
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(super) open: OpenModel,
    warnings: Vec<String>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// Its reader's warnings are told once, and not again by each question.
    pub(super) fn new(mut open: OpenModel) -> Self {
        let diagnostics = worded(std::mem::take(&mut open.warnings));
        Self {
            open,
            warnings: texts_of(&diagnostics),
            diagnostics,
        }
    }

    /// Reads a file in any format that the commands read.
    ///
    /// ```
    /// assert_eq!(copamin::Model::open("examples/graphs/six-directed.json")?.points(), 6);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(Input::open(path.as_ref(), &Monitor::default()))
    }

    /// Reads the content of such a file. Errors call it `name`.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_bytes("row.pgm", "P2 3 1 255  0 9 0")?.size(), [3, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::read(Input::from_reader(
            name,
            Cursor::new(bytes.into()),
            &Monitor::default(),
        ))
    }

    fn read(input: anyhow::Result<Input>) -> Result<Self, Error> {
        let open = input
            .and_then(|input| open_for_questions(input, &[]))
            .map_err(Error::new)?;
        // A stored graph is unpacked now, since `point_name` has no way to say that it is damaged.
        if open.image().is_none() {
            open.graph().map_err(Error::new)?;
        }
        Ok(Self::new(open))
    }

    /// An image of `[width, height]` or a volume of `[width, height, depth]`, with a value for each
    /// point. The atom of the value 3 is `v3`.
    ///
    /// ```
    /// let ramp = copamin::Model::from_values(&[3, 1], &[0.0, 0.5, 0.5])?;
    /// assert_eq!(ramp.minimise()?.atoms(1), ["v0p5"]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn from_values<T: Sample>(size: &[usize], values: &[T]) -> Result<Self, Error> {
        Self::from_slice(size, 1, values)
    }

    /// The same with 3 or 4 `channels` for each point: red, green, blue and alpha.
    ///
    /// ```
    /// let flag = copamin::Model::from_colours(&[2, 1], 3, &[255_u8, 0, 0, 0, 0, 255])?;
    /// assert_eq!(flag.minimise()?.atoms(0), ["cFF0000"]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn from_colours<T: Sample>(
        size: &[usize],
        channels: usize,
        values: &[T],
    ) -> Result<Self, Error> {
        match channels {
            3 | 4 => Self::from_slice(size, channels, values),
            _ => Err(Error::argument(format_args!(
                "a colour has 3 or 4 channels, not {channels}"
            ))),
        }
    }

    fn from_slice<T: Sample>(size: &[usize], channels: usize, values: &[T]) -> Result<Self, Error> {
        let shape = match *size {
            [width, height] => Shape::new(width as u64, height as u64, 1),
            [width, height, depth] => Shape::new(width as u64, height as u64, depth as u64),
            _ => Err(anyhow::anyhow!(
                "an image has 2 or 3 axes, not {}",
                size.len()
            )),
        };
        let shape = shape.map_err(Error::argument)?;
        let needed = shape.points() as usize * channels;
        if values.len() != needed {
            return Err(Error::argument(format_args!(
                "{shape} needs {needed} values, not {}",
                values.len()
            )));
        }
        let layout = sample::layout::<T>()
            .repeated(channels as u64)
            .map_err(Error::new)?;
        let mut image = image::from_array(shape, None, layout, T::bytes(values).to_vec());
        image.is_set = channels == 1 && matches!(T::STORAGE, Storage::Truth);
        Ok(Self::new(OpenModel::new(None, Form::Image(image.into()))))
    }

    /// A directed graph, from the atoms of each point and the arcs between the points' numbers.
    ///
    /// ```
    /// let graph = copamin::Model::from_arcs([["r"], ["r"], ["b"]], [(0, 2), (1, 2)])?;
    /// assert_eq!(graph.minimise()?.labels(), [0, 0, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn from_arcs(
        atoms: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
        arcs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, Error> {
        let mut lists = AtomLists::default();
        for own in atoms {
            lists.push(
                own.into_iter()
                    .collect::<Vec<_>>()
                    .iter()
                    .map(AsRef::as_ref),
            );
        }
        let (points, arcs) = (lists.lists.len(), Vec::from_iter(arcs));
        if points == 0 {
            return Err(Error::argument("the graph has no nodes"));
        }
        if let Some(arc) = arcs
            .iter()
            .find(|(source, target)| *source.max(target) as usize >= points)
        {
            return Err(Error::argument(format_args!(
                "the arc {arc:?} leaves the points 0 to {}",
                points - 1
            )));
        }
        let graph = Graph::new(None, lists.names.into_items(), lists.lists, arcs);
        Ok(Self::new(OpenModel::new(None, Form::Graph(graph.into()))))
    }

    /// Sets the distance between neighbours along x, y and, in a volume, z. Without one, a slice
    /// has the spacing of the images that it is checked with, or else 1.
    ///
    /// ```
    /// let dot = copamin::Model::from_values(&[3, 1], &[true, false, false])?.with_spacing(&[0.5, 1.0])?;
    /// let outcome = copamin::Check::expression("pdt(a)").load("a", &dot).run()?;
    /// assert_eq!(outcome.answers[0].value(), copamin::Value::Image(&[0.0, 0.5, 1.0]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn with_spacing(mut self, spacing: &[f64]) -> Result<Self, Error> {
        let axes = self.size().len();
        if !(axes..=3).contains(&spacing.len()) {
            return Err(Error::argument(format_args!(
                "{axes} axes need {axes} spacings, not {}",
                spacing.len()
            )));
        }
        let given = model::Spacing::Given(spacing[..axes].to_vec());
        self.open.set_spacing(&given).map_err(Error::new)?;
        Ok(self)
    }

    /// Sets the unit of distances. It is an error to ask for a length of a file that states none.
    ///
    /// ```
    /// let file = "NRRD0004\ntype: uchar\ndimension: 1\nsizes: 2\nspacings: 0.5\nencoding: ascii\n\n1 0";
    /// let row = copamin::Model::from_bytes("row.nrrd", file)?.with_unit(copamin::Unit::Micrometres)?;
    /// assert_eq!(row.check(r#"print "far" max(pdt(ap("v1")))"#)?[0].printed(), Some("500"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn with_unit(mut self, unit: Unit) -> Result<Self, Error> {
        self.open.set_spacing(&unit.inner()).map_err(Error::new)?;
        Ok(self)
    }

    /// Gives this image the spacing, the units and the place in space of another, of any size.
    ///
    /// ```
    /// let scan = copamin::Model::from_values(&[2, 2], &[0; 4])?.with_spacing(&[0.5, 1.0])?;
    /// let mask = copamin::Model::from_values(&[2, 1], &[1, 0])?.with_place_of(&scan);
    /// assert_eq!(mask.check(r#"print "far" max(pdt(ap("v1")))"#)?[0].printed(), Some("0.5"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    #[must_use]
    pub fn with_place_of(mut self, other: &Self) -> Self {
        if let Some((image, other)) = self.open.image_mut().zip(other.open.image()) {
            image.place(other.geometry());
            image.nifti_header.clone_from(&other.nifti_header);
        }
        self
    }

    /// Sets which pixels are neighbours. A graph has its arcs, so a question about it then warns.
    /// A minimised image refuses any question if it was minimised with another adjacency.
    ///
    /// ```
    /// let model = copamin::Model::from_values(&[2, 2], &[0, 1, 1, 2])?;
    /// assert_eq!(model.minimise()?.arcs().len(), 6);
    /// assert_eq!(model.with_adjacency(copamin::Adjacency::Face).minimise()?.arcs().len(), 4);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    #[must_use]
    pub fn with_adjacency(mut self, adjacency: Adjacency) -> Self {
        self.open.asked_adjacency = Some(adjacency.inner());
        self
    }

    /// Declares that programs index this image with x first, as nibabel does a NIfTI file. That
    /// changes no answer. A stored model remembers it, and Python then gives its arrays those axes.
    #[must_use]
    pub fn with_x_first(mut self) -> Self {
        if let Some(image) = self.open.image_mut() {
            image.is_x_first = true;
        }
        self
    }

    /// The number of points.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[2, 3, 4], &[0_u8; 24])?.points(), 24);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn points(&self) -> u64 {
        self.size().into_iter().product::<usize>() as u64
    }

    /// `[width, height]`, `[width, height, depth]`, or for a graph `[points]`.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[2, 3, 4], &[0_u8; 24])?.size(), [2, 3, 4]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn size(&self) -> Vec<usize> {
        self.open.size()
    }

    /// The `x,y` or `x,y,z` of a pixel, or the id of a node or cell. `None` past the last point.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[2, 2], &[0; 4])?.point_name(2).unwrap(), "0,1");
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn point_name(&self, point: u64) -> Option<String> {
        let subject = Subject::of(std::slice::from_ref(&self.open), Default::default()).ok()?;
        point_within(point, subject.points() as usize).map(|point| subject.point_name(point))
    }

    /// What a command would have remarked on as it read the file.
    ///
    /// ```
    /// let graph = copamin::Model::from_bytes("g.json", r#"{"directed": true, "nodes": [{"id": 0}], "edges": []}"#)?;
    /// assert!(graph.warnings()[0].starts_with("g.json: no node has the attribute `atoms`"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Merges the points that no formula over their colours or atoms tells apart.
    ///
    /// ```
    /// let stripes = copamin::Model::from_values(&[5, 1], &[0, 1, 0, 1, 0])?;
    /// assert_eq!(stripes.minimise()?.labels(), [0, 1, 0, 1, 0]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn minimise(&self) -> Result<Minimal, Error> {
        Check::new(Text::Absent).model(self).minimise()
    }

    /// Answers each `save` and `print` of a specification, in order. It writes and prints nothing.
    ///
    /// This model stands for the specification's `load`, which may be left out. More than one is
    /// an error: [`Check`] takes several, and also gives the warnings.
    ///
    /// ```
    /// let model = copamin::Model::from_values(&[3, 1], &[7, 7, 0])?;
    /// assert_eq!(model.check(r#"print "sevens" volume(ap("v7"))"#)?[0].printed(), Some("2"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn check(&self, specification: &str) -> Result<Vec<Answer>, Error> {
        Ok(Check::specification(specification)
            .model(self)
            .with_one_model()
            .run()?
            .answers)
    }
}
