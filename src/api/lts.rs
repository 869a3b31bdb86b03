//! Transition systems, and their reduction.

use std::io::{Cursor, Write};
use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use super::{Error, texts_of, with_warnings};
use crate::diagnostic::Diagnostic;
use crate::engine::systems;
use crate::formats::aut::{self, Spelling};
use crate::limits;
use crate::minimise::{self, Reduction};
use crate::model::actions::{Hidden, LabelTable, hide};
use crate::model::{self, Label, State};
use crate::monitor::Monitor;
use crate::system::input::Input;
use crate::system::output;

/// Which states count as the same. It parses from mCRL2's names.
///
/// ```
/// assert_eq!("branching-bisim".parse::<copamin::Equivalence>()?, copamin::Equivalence::Branching);
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equivalence {
    /// `bisim`: `tau` is a label like any other.
    Strong,
    /// `branching-bisim`.
    Branching,
    /// `dpbranching-bisim`: a state that can stay silent for ever differs from one that cannot.
    DivergencePreservingBranching,
    /// `weak-bisim`: unlike branching, it ignores the states that a path passes by `tau` steps.
    Weak,
    /// `dpweak-bisim`: weak, with divergence as in `dpbranching-bisim`.
    DivergencePreservingWeak,
}

impl Equivalence {
    pub(super) fn inner(self) -> minimise::Equivalence {
        match self {
            Self::Strong => minimise::Equivalence::Strong,
            Self::Branching => minimise::Equivalence::Branching,
            Self::DivergencePreservingBranching => minimise::Equivalence::DivergencePreserving,
            Self::Weak => minimise::Equivalence::Weak,
            Self::DivergencePreservingWeak => minimise::Equivalence::DivergencePreservingWeak,
        }
    }
}

impl FromStr for Equivalence {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = [
            Self::Strong,
            Self::Branching,
            Self::DivergencePreservingBranching,
            Self::Weak,
            Self::DivergencePreservingWeak,
        ];
        all.into_iter()
            .find(|equivalence| equivalence.inner().name() == name)
            .ok_or_else(|| {
                let names = all.map(|equivalence| equivalence.inner().name()).join(", ");
                Error::argument(format_args!("the equivalence `{name}` is none of {names}"))
            })
    }
}

/// A labelled transition system. States count from 0, and the label `tau` is silent.
///
/// ```
/// use copamin::{Equivalence, Lts};
///
/// let system = Lts::new(0, 3, [(0, "tau", 1), (1, "coffee", 2)])?;
/// assert_eq!(system.reduce(Equivalence::Branching).classes, [0, 0, 1]);
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lts {
    pub(super) system: model::Lts,
    /// What has been hidden in it, since a name that matched nothing is worth a warning.
    pub(super) hidden: Vec<Hidden>,
}

/// A minimal transition system. Unreachable states have classes too.
///
/// ```
/// let reduced = copamin::Lts::new(0, 2, [(0, "a", 1), (1, "a", 0)])?.reduce(copamin::Equivalence::Strong);
/// assert_eq!((reduced.lts.states(), reduced.classes), (1, vec![0, 0]));
/// # Ok::<(), copamin::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// Its states are the classes, numbered by their first states.
    pub lts: Lts,
    /// The class of each of the original states.
    pub classes: Vec<u32>,
    /// What `autmin` would have remarked on.
    pub warnings: Vec<String>,
    /// The same as data.
    pub diagnostics: Vec<Diagnostic>,
}

impl Reduced {
    fn new((minimal, diagnostics): (Reduction, Vec<Diagnostic>)) -> Self {
        let classes = minimal.classes().flatten().map(|class| class.0).collect();
        Self {
            lts: Lts::of(minimal.lts),
            classes,
            warnings: texts_of(&diagnostics),
            diagnostics,
        }
    }
}

impl Lts {
    fn of(system: model::Lts) -> Self {
        Self {
            system,
            hidden: Vec::new(),
        }
    }

    /// A system with these transitions, each a source, a label and a target.
    ///
    /// ```
    /// assert_eq!(copamin::Lts::new(0, 2, [(0, "go", 1)])?.states(), 2);
    /// assert!(copamin::Lts::new(0, 2, [(0, "go", 2)]).is_err());
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn new(
        initial: u32,
        states: u32,
        transitions: impl IntoIterator<Item = (u32, impl AsRef<str>, u32)>,
    ) -> Result<Self, Error> {
        let within = |state: u32| match state < states {
            true => Ok(state),
            false => Err(Error::argument(format_args!(
                "state {state} is out of range: there are {states} states"
            ))),
        };
        let mut lts = model::Lts::new(State(within(initial)?), states);
        let (mut table, mut known) = (LabelTable::new(&[]), FxHashMap::<String, Label>::default());
        for (source, text, target) in transitions {
            let text = text.as_ref();
            if !known.contains_key(text) {
                if text.is_empty() || text.contains(['"', '\n', '\r']) {
                    return Err(Error::argument(format_args!(
                        "no .aut file can hold the label {text:?}"
                    )));
                }
                known.insert(text.to_owned(), table.label_or_tau(text, &mut lts));
            }
            lts.add(within(source)?, known[text], within(target)?);
        }
        model::Lts::ensure_size(states.into(), lts.transition_count() as u64)
            .map_err(Error::argument)?;
        Ok(Self::of(lts))
    }

    /// Reads an `.aut` file.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("system.aut");
    /// std::fs::write(&path, "des (0,1,2)\n(0,go,1)\n").unwrap();
    /// assert_eq!(copamin::Lts::open(&path)?.states(), 2);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(Input::open(path.as_ref(), &Monitor::default()))
    }

    /// Reads the content of such a file. Errors call it `name`.
    ///
    /// ```
    /// assert_eq!(copamin::Lts::from_bytes("loop", "des (0,1,1)\n(0,tick,0)")?.states(), 1);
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
        input
            .and_then(|input| aut::read(input, &[]))
            .map(Self::of)
            .map_err(Error::new)
    }

    /// Writes `.aut` text.
    ///
    /// ```
    /// let mut text = Vec::new();
    /// copamin::Lts::new(0, 2, [(0, "go", 1)])?.write(&mut text)?;
    /// assert_eq!(text, b"des (0,1,2)\n(0,\"go\",1)\n");
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn write(&self, mut out: impl Write) -> Result<(), Error> {
        aut::write(&mut out, &self.system, Spelling::Quoted)
            .and_then(|()| Ok(out.flush()?))
            .map_err(Error::new)
    }

    /// Writes an `.aut` file, whole or not at all.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("system.aut");
    /// copamin::Lts::new(1, 2, [(0, "go", 1)])?.save(&path)?;
    /// assert_eq!(copamin::Lts::open(&path)?.initial(), 1);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.save_unless(path, &AtomicBool::new(false))
    }

    /// The same, but once another thread sets the flag it fails soon, and leaves any earlier file
    /// as it was.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("system.aut");
    /// let error = copamin::Lts::new(0, 2, [(0, "go", 1)])?.save_unless(&path, &true.into()).unwrap_err();
    /// assert!(error.kind() == copamin::ErrorKind::Stopped && !path.exists());
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn save_unless(&self, path: impl AsRef<Path>, stop: &AtomicBool) -> Result<(), Error> {
        output::write_file_unless(path.as_ref(), stop, |mut out| {
            aut::write(&mut out, &self.system, Spelling::Quoted)
        })
        .map_err(Error::new)
    }

    /// The initial state.
    ///
    /// ```
    /// assert_eq!(copamin::Lts::new(1, 2, [(0, "go", 1)])?.initial(), 1);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn initial(&self) -> u32 {
        self.system.initial.0
    }

    /// The number of states.
    ///
    /// ```
    /// assert_eq!(copamin::Lts::new(0, 5, [(0, "go", 1)])?.states(), 5);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn states(&self) -> u32 {
        self.system.states
    }

    /// The source, the label and the target of each transition.
    ///
    /// ```
    /// assert!(copamin::Lts::new(0, 2, [(0, "go", 1)])?.transitions().eq([(0, "go", 1)]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn transitions(&self) -> impl Iterator<Item = (u32, &str, u32)> {
        self.system
            .transitions()
            .map(|(source, step)| (source, self.system.name(step.label), step.target))
    }

    /// Makes the actions with these names silent, whatever their data, as mCRL2's `--tau` does.
    ///
    /// ```
    /// let system = copamin::Lts::new(0, 2, [(0, "send(1)", 1), (1, "send(2)|ack", 0)])?.hide(&["send"]);
    /// assert!(system.transitions().eq([(0, "tau", 1), (1, "ack", 0)]));
    /// # Ok::<(), copamin::Error>(())
    /// ```
    #[must_use]
    pub fn hide(mut self, actions: &[&str]) -> Self {
        let hidden = Hidden::all(actions);
        self.system = hide(self.system, &hidden);
        self.hidden.extend(hidden);
        self
    }

    /// The minimal system, and the class of each state.
    ///
    /// A weak equivalence can take memory that is quadratic in the states. Here nothing limits
    /// that; see [`try_reduce`](Self::try_reduce).
    ///
    /// ```
    /// let system = copamin::Lts::new(0, 2, [(0, "tau", 0)])?;
    /// assert_eq!(system.reduce(copamin::Equivalence::DivergencePreservingBranching).classes, [0, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn reduce(&self, equivalence: Equivalence) -> Reduced {
        self.reduce_within(equivalence, usize::MAX)
            .expect("no list is that long")
    }

    /// The same, but it is an error if a weak equivalence passes the limit that the commands have.
    ///
    /// ```
    /// let steps = [(0, "a", 1), (1, "tau", 2), (1, "b", 3), (2, "c", 3), (0, "a", 2)];
    /// let reduced = copamin::Lts::new(0, 4, steps)?.try_reduce(copamin::Equivalence::Weak)?;
    /// assert_eq!(reduced.lts.transitions().count(), 4);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn try_reduce(&self, equivalence: Equivalence) -> Result<Reduced, Error> {
        self.reduce_within(equivalence, limits::SATURATED_STEPS)
    }

    fn reduce_within(&self, equivalence: Equivalence, steps: usize) -> Result<Reduced, Error> {
        let reduce = |monitor: &Monitor| {
            Hidden::warn_of_unmet(&self.hidden, monitor);
            Reduction::of(self.system.clone()).minimised_within(equivalence.inner(), steps)
        };
        with_warnings(Default::default(), reduce).map(Reduced::new)
    }

    /// Opens, hides and reduces. States merge as they are read, so the file need not fit in memory.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("system.aut");
    /// std::fs::write(&path, "des (0,2,3)\n(0,i,1)\n(1,go,2)\n").unwrap();
    /// assert_eq!(copamin::Lts::reduce_file(&path, &["i"], copamin::Equivalence::Branching)?.classes, [0, 0, 1]);
    /// # Ok::<(), copamin::Error>(())
    /// ```
    pub fn reduce_file(
        path: impl AsRef<Path>,
        hidden: &[&str],
        equivalence: Equivalence,
    ) -> Result<Reduced, Error> {
        let reduce = |monitor: &Monitor| {
            let input = Input::open(path.as_ref(), monitor)?;
            systems::read(input, &Hidden::all(hidden), Some(equivalence.inner()))?
                .minimised(equivalence.inner())
        };
        with_warnings(Default::default(), reduce).map(Reduced::new)
    }
}
