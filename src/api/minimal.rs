//! A minimal model, and the class of each point.

use std::io::Write;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use anyhow::anyhow;

use super::{Adjacency, Answer, Check, Error, Model, point_within, texts_of};
use crate::check::MinimalModel;
use crate::check::explain::{self, Naming};
use crate::diagnostic::{Diagnostic, Placing};
use crate::engine::{explain, write_stored};
use crate::formats::json;
use crate::model::{Class, Topology};
use crate::monitor::Monitor;
use crate::present::{Drawing, render_svg};
use crate::system::output;

/// The classes of a model, numbered from 0 by their first points, and the graph between them.
///
/// ```
/// let minimal = copamin::Model::open("examples/maze.png")?.minimise()?;
/// assert_eq!(minimal.class_sizes().iter().sum::<u64>(), minimal.labels().len() as u64);
/// # Ok::<(), copamin::Error>(())
/// ```
pub struct Minimal {
    pub(super) model: Arc<MinimalModel>,
    size: Vec<usize>,
    labels: OnceLock<Vec<u32>>,
    /// As it is stored, for checks.
    stored: OnceLock<Model>,
    warnings: Vec<String>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// A formula that tells classes apart.
///
/// ```
/// let model = copamin::Model::from_values(&[4, 1], &[0, 1, 0, 2])?;
/// let why = model.minimise()?.explain(2, None)?;
/// let answers = model.check(&format!("{} save \"only\" {}", why.lets, why.formula))?;
/// assert_eq!(answers[0].value(), copamin::Value::Mask(&[false, false, true, false]));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The definitions of its shared parts, a line each.
    pub lets: String,
    /// The formula, which may name those.
    pub formula: String,
}

impl Explanation {
    pub(super) fn of(explain::Explanation { lets, formula }: explain::Explanation) -> Self {
        Self { lets, formula }
    }
}

impl Minimal {
    /// Which pixels were neighbours, if it is the minimal model of an image.
    ///
    /// ```
    /// let minimal = copamin::Model::from_values(&[2, 1], &[0, 1])?.minimise()?;
    /// assert_eq!(minimal.adjacency(), Some(copamin::Adjacency::Full));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn adjacency(&self) -> Option<Adjacency> {
        Some(match self.model.quotient.graph.origin.adjacency()? {
            crate::model::Adjacency::Full => Adjacency::Full,
            crate::model::Adjacency::Face => Adjacency::Face,
        })
    }

    pub(super) fn new((model, diagnostics): (MinimalModel, Vec<Diagnostic>)) -> Self {
        Self {
            size: model.original.size(),
            model: model.into(),
            labels: OnceLock::new(),
            stored: OnceLock::new(),
            warnings: texts_of(&diagnostics),
            diagnostics,
        }
    }

    /// Opens a stored model, as [`save`](Self::save) and `copamin minimise -o FILE.copa` write it.
    ///
    /// To ask it questions only, [`Model::open`] is quicker: it leaves an image's points packed.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("maze.copa");
    /// copamin::Model::open("examples/maze.png")?.minimise()?.save(&path)?;
    /// let minimal = copamin::Minimal::open(&path)?;
    /// assert_eq!((minimal.classes(), minimal.size()), (7, &[128, 128][..]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of_stored(Model::open(path)?)
    }

    /// Reads the content of such a file. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::of_stored(Model::from_bytes(name, bytes)?)
    }

    fn of_stored(model: Model) -> Result<Self, Error> {
        if model.open.stored().is_none() {
            let name = model.open.name.clone().unwrap_or_default();
            let cause = anyhow!("this is no stored model; open it as a model, and minimise that");
            return Err(cause).in_file(&name).map_err(Error::new);
        }
        // Minimising it again gives the same classes, with the same numbers.
        Ok(Self {
            stored: model.clone().into(),
            ..model.minimise()?
        })
    }

    /// Writes one file with the minimal model, the class of each point, the geometry and the tests.
    /// It appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.save_unless(path, &AtomicBool::new(false))
    }

    /// The same, but if another thread sets the flag it fails, and leaves any earlier file as it
    /// was.
    pub fn save_unless(&self, path: impl AsRef<Path>, stop: &AtomicBool) -> Result<(), Error> {
        let extension = crate::system::extension(path.as_ref());
        if ["json", "aut", "dot", "svg"].contains(&extension.as_str()) {
            return Err(Error::argument(format_args!(
                "{}: a stored model is no .{extension} file; call it .copa",
                path.as_ref().display()
            )));
        }
        let content = |out: &mut dyn Write| write_stored(out, &self.model, &Monitor::default());
        output::write_file_unless(path.as_ref(), stop, content).map_err(Error::new)
    }

    /// The content of that file.
    ///
    /// ```
    /// let bytes = copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.to_bytes()?;
    /// assert_eq!(copamin::Minimal::from_bytes("row.copa", bytes)?.labels(), [0, 0, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        write_stored(&mut bytes, &self.model, &Monitor::default()).map_err(Error::new)?;
        Ok(bytes)
    }

    /// The stored model, for a [`Check`] or a [`Checker`](crate::Checker).
    pub fn to_model(&self) -> Result<Model, Error> {
        if let Some(model) = self.stored.get() {
            return Ok(model.clone());
        }
        let model = Model::from_bytes("the minimal model", self.to_bytes()?)?;
        Ok(self.stored.get_or_init(|| model).clone())
    }

    /// Answers each `save` and `print` of a specification as the original would, point for point.
    /// What the atoms do not settle is an error, which lists the tests that the model has.
    ///
    /// ```
    /// let scan = copamin::Model::from_values(&[4, 1], &[9, 8, 1, 2])?;
    /// let minimal = copamin::Check::expression("i >. 5").load("i", &scan).minimise()?;
    /// let ask = |test| minimal.check(&format!(r#"load m = "" print "n" volume(N (intensity(m) {test}))"#));
    /// assert_eq!(ask("<=. 5")?[0].printed(), Some("3"));
    /// assert!(ask(">. 4").is_err());
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn check(&self, specification: &str) -> Result<Vec<Answer>, Error> {
        Ok(Check::specification(specification)
            .model(&self.to_model()?)
            .run()?
            .answers)
    }

    /// The number of classes.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.classes(), 2);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn classes(&self) -> u64 {
        self.model.quotient.graph.points() as u64
    }

    /// The class of a point, or `None` if the model has no such point.
    ///
    /// ```
    /// let minimal = copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?;
    /// assert_eq!((minimal.class_of(2), minimal.class_of(3)), (Some(1), None));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn class_of(&self, point: u64) -> Option<u64> {
        point_within(point, self.size.iter().product())
            .map(|point| self.model.quotient.class_of(point).0.into())
    }

    /// The class of each point. The first call takes four bytes for each.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.labels(), [0, 0, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn labels(&self) -> &[u32] {
        self.labels.get_or_init(|| self.model.quotient.labels())
    }

    /// The [size](crate::Model::size) of the model, and so of the labels.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.size(), [3, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn size(&self) -> &[usize] {
        &self.size
    }

    /// The [name](crate::Model::point_name) of a point of the model.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[2, 2], &[0; 4])?.minimise()?.point_name(2).unwrap(), "0,1");
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn point_name(&self, point: u64) -> Option<String> {
        point_within(point, self.size.iter().product())
            .map(|point| self.model.original.point_name(point))
    }

    /// The number of points in each class.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.class_sizes(), [2, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn class_sizes(&self) -> Vec<u64> {
        self.model.quotient.sizes()
    }

    /// The atoms of a class; none if there is no such class.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_arcs([["r", "big"]], [])?.minimise()?.atoms(0), ["r", "big"]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn atoms(&self, class: u64) -> Vec<&str> {
        let graph = &self.model.quotient.graph;
        point_within(class, graph.points())
            .into_iter()
            .flat_map(|class| graph.atoms_of(class))
            .collect()
    }

    /// The arcs between different classes, in order. Those of cells lead to their faces.
    ///
    /// ```
    /// assert_eq!(copamin::Model::from_values(&[3, 1], &[4, 4, 5])?.minimise()?.arcs(), [(0, 1), (1, 0)]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn arcs(&self) -> &[(u32, u32)] {
        &self.model.quotient.graph.arcs
    }

    /// Whether every arc of the original model has its reverse, as in an image.
    ///
    /// ```
    /// assert!(!copamin::Model::from_arcs([["r"], ["b"]], [(0, 1)])?.minimise()?.is_symmetric());
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn is_symmetric(&self) -> bool {
        self.model.quotient.graph.kind.topology == Topology::Symmetric
    }

    /// A formula that holds at `class` and not at the `other`; without one, at `class` alone.
    ///
    /// ```
    /// let minimal = copamin::Model::from_arcs([["r"], ["b"]], [(0, 1)])?.minimise()?;
    /// assert_eq!(minimal.explain(0, Some(1))?.formula, r#"ap("r")"#);
    /// assert!(minimal.explain(0, Some(0)).is_err());
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn explain(&self, class: u64, other: Option<u64>) -> Result<Explanation, Error> {
        self.explain_with(class, other, Naming::Atoms)
    }

    /// The same for a model that was minimised for a specification, with that one's names in place
    /// of atoms such as `computed_…`. The `lets` define them from its loads.
    ///
    /// ```
    /// let text = r#"load m = "" let most = maxvol(intensity(m) >. 0) save "s" most"#;
    /// let row = copamin::Model::from_values(&[4, 1], &[1, 1, 0, 1])?;
    /// let why = copamin::Check::specification(text).model(&row).minimise()?.explain_by_names(0, None)?;
    /// assert_eq!((&*why.lets, &*why.formula), ("let most = maxvol(intensity(m) >. 0)\n", "most"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn explain_by_names(&self, class: u64, other: Option<u64>) -> Result<Explanation, Error> {
        self.explain_with(class, other, Naming::Defined)
    }

    fn explain_with(
        &self,
        class: u64,
        other: Option<u64>,
        naming: Naming,
    ) -> Result<Explanation, Error> {
        let graph = &self.model.quotient.graph;
        let known = |class: u64| {
            point_within(class, graph.points())
                .map(Class)
                .ok_or_else(|| {
                    Error::argument(format_args!(
                        "class {class} is not among 0 to {}",
                        graph.points() - 1
                    ))
                })
        };
        let (own, other) = (known(class)?, other.map(known).transpose()?);
        let verdict = explain(&self.model, own, other, naming, &Monitor::default());
        let found = verdict.map_err(Error::new)?.explanation;
        found.map(Explanation::of).ok_or_else(|| {
            Error::argument(format_args!("no formula tells class {class} from itself"))
        })
    }

    /// The graph in GraphLogicA's JSON, which [`Model::from_bytes`](crate::Model::from_bytes)
    /// reads.
    ///
    /// ```
    /// let json = copamin::Model::open("examples/maze.png")?.minimise()?.to_json()?;
    /// assert_eq!(copamin::Model::from_bytes("maze.json", json)?.points(), 7);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn to_json(&self) -> Result<String, Error> {
        let mut bytes = Vec::new();
        json::write(&mut bytes, &self.model.quotient.graph)
            .and_then(|()| Ok(String::from_utf8(bytes)?))
            .map_err(Error::new)
    }

    /// A drawing of the graph, unless it has too many classes to lay out.
    ///
    /// ```
    /// assert!(copamin::Model::open("examples/maze.png")?.minimise()?.to_svg()?.contains("<svg"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn to_svg(&self) -> Result<String, Error> {
        Drawing::of_minimal(&self.model, &Monitor::default())
            .and_then(|drawing| render_svg(&drawing))
            .map_err(Error::new)
    }

    /// What a command would have remarked on as it minimised.
    ///
    /// ```
    /// let faded = copamin::Model::from_colours(&[2, 1], 4, &[9_u8, 9, 9, 0, 9, 9, 9, 255])?;
    /// assert!(faded.minimise()?.warnings()[0].contains("alpha varies"));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
