//! What a minimal model knows of the model that it stands for.
//!
//! Users' files have these fields and variants under their serialised names, so none may be renamed
//! without keeping that name.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::{Adjacency, Atom, DENIAL, Pixel};
use crate::diagnostic::{Diagnostic, Remedy, Severity, bad_argument};
use crate::monitor::Monitor;

/// Refusals name this many tests at most.
const MOST_LISTED: usize = 20;

/// A graph that stands only for itself has the default, which says nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// Whether a file is to say all this. The files of the paper's chain must not gain a key.
    pub is_stated: bool,
    pub image: Option<ImageOrigin>,
    /// The tests that its atoms stand for, if it was minimised for a specification.
    pub tests: Option<Vec<Test>>,
    /// The number of original points that each point stands for.
    pub sizes: Option<Vec<u64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImageOrigin {
    pub adjacency: Adjacency,
    /// One for each `load` of the specification. Without one, there is a single image.
    pub loads: Vec<LoadOrigin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoadOrigin {
    #[serde(rename = "pixels")]
    pub kind: PixelKind,
    /// Whether its red, green, blue and intensity are one.
    #[serde(rename = "grey")]
    pub is_grey: bool,
    /// NaN fails a threshold and its opposite, so with it one does not settle the other.
    #[serde(rename = "nan")]
    pub has_nan: bool,
    /// For a later `load`, what it read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<FileOrigin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileOrigin {
    /// As the specification had it, without its folder.
    pub name: String,
    /// See [`PixelSource::checksum`](super::PixelSource::checksum).
    #[serde(rename = "crc32")]
    pub checksum: u32,
}

/// Which sort of [`Pixel`] an image has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PixelKind {
    #[serde(rename = "8-bit colours")]
    Rgba8,
    #[serde(rename = "16-bit colours")]
    Rgba16,
    #[serde(rename = "float32 colours")]
    Floats,
    #[serde(rename = "float32")]
    Single,
    #[serde(rename = "float64")]
    Real,
}

/// A test of a specification that has become an atom.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Test {
    pub atom: String,
    /// The name that a `let` gives it, or else its formula in the specification's own names.
    pub name: Option<String>,
    /// Its formula, with no names but those of the loads. `None` if that is too long.
    pub formula: Option<String>,
}

impl Test {
    /// Its name with its formula.
    pub fn definition(&self) -> String {
        let label = self.label();
        match &self.formula {
            Some(formula) if formula != label && crate::text::is_word(label) => {
                format!("{label} = {formula}")
            }
            _ => label.to_owned(),
        }
    }

    /// What people know it by.
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.atom)
    }
}

impl PixelKind {
    pub fn of(pixel: Pixel) -> Self {
        match pixel {
            Pixel::Rgba8(_) => Self::Rgba8,
            Pixel::Rgba16(_) => Self::Rgba16,
            Pixel::Floats(_) => Self::Floats,
            Pixel::Single(_) => Self::Single,
            Pixel::Real(_) => Self::Real,
        }
    }

    /// The pixel that has the atom, but for its alpha. `None` if no pixel of this kind can.
    pub fn pixel(self, atom: Atom) -> Option<Pixel> {
        match (self, atom, atom.pixel()) {
            (Self::Rgba16, Atom::Colour([red, green, blue]), _) => {
                Some(Pixel::Rgba16([red, green, blue, u16::MAX]))
            }
            (Self::Floats, _, Pixel::Rgba8(parts)) => Some(Pixel::Floats(parts.map(f32::from))),
            (Self::Single, _, Pixel::Real(value)) => Some(Pixel::Single(value)),
            (_, _, pixel) => (Self::of(pixel) == self).then_some(pixel),
        }
    }
}

impl Origin {
    /// Whether the atom only says that no point passes one of the tests.
    pub fn is_denial(&self, atom: &str) -> bool {
        atom.strip_prefix(DENIAL)
            .is_some_and(|denied| self.has_test(denied))
            && !self.has_test(atom)
    }

    pub fn adjacency(&self) -> Option<Adjacency> {
        self.image.as_ref().map(|image| image.adjacency)
    }

    /// The adjacency that a question about it has. It refuses any but the one it was made for,
    /// and a graph that is of no image has no use for one.
    pub fn adjacency_for(
        &self,
        asked: Option<Adjacency>,
        name: &str,
        monitor: &Monitor,
    ) -> Result<Adjacency> {
        let Some(own) = self.adjacency() else {
            if asked.is_some() {
                let warning =
                    Diagnostic::new(Severity::Warning, format_args!("{name} is no image"));
                monitor.report(warning.with_remedy(Remedy::OmitAdjacency));
            }
            return Ok(asked.unwrap_or_default());
        };
        ensure!(
            asked.is_none_or(|asked| asked == own),
            bad_argument(format_args!(
                "{name} was minimised with the adjacency `{}`; for another, minimise its \
                 original again",
                own.name()
            ))
        );
        Ok(own)
    }

    /// Numbers are float64, which counts exactly only so far.
    pub fn ensure_countable(sizes: Option<&[u64]>) -> Result<()> {
        let points = sizes
            .into_iter()
            .flatten()
            .copied()
            .fold(0, u64::saturating_add);
        ensure!(
            points <= 1 << f64::MANTISSA_DIGITS,
            "the sizes of its classes are past the limit of 2^53 points"
        );
        Ok(())
    }

    pub fn loads(&self) -> &[LoadOrigin] {
        self.image.as_ref().map_or(&[], |image| &image.loads)
    }

    pub fn has_test(&self, atom: &str) -> bool {
        self.tests.iter().flatten().any(|test| test.atom == atom)
    }

    /// Says why something cannot be answered, and what can. Of an image that is stored by its own
    /// colours, only the alpha is lost.
    pub fn refusal(&self) -> String {
        let Some(tests) = &self.tests else {
            return "the model keeps the colour or value of each point, but not its alpha"
                .to_owned();
        };
        let describe = |test: &Test| format!("`{}`", test.definition());
        let mut listed: Vec<String> = tests.iter().take(MOST_LISTED).map(describe).collect();
        match tests.len() {
            0 => listed.push("none".to_owned()),
            count if count > MOST_LISTED => {
                listed.push(format!("and {} more", count - MOST_LISTED))
            }
            _ => {}
        }
        format!(
            "the tests that the model was minimised for do not settle this; they are {}",
            listed.join(", ")
        )
    }
}
