//! What the atoms of a model stand for.

use serde::{Deserialize, Serialize};

use super::{Atom, Lists, Pixel};

/// The atom of the points on an image's edge.
pub const BORDER: &str = "border";
/// Before the fingerprint of a set that was computed on the image.
pub const COMPUTED: &str = "computed_";
/// Before a test's name, in an atom that says that no point passes the test.
pub const DENIAL: &str = "not_";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Vocabulary {
    /// Nothing but themselves.
    #[default]
    Names,
    /// The tests of a specification, such as `border` and `intensity_le_0p5`.
    Tests,
    /// Each point has the colour or the value of its pixel. In a 16-bit image, the colours with
    /// 8-bit names have 16-bit channels too.
    Pixels { is_16_bit: bool },
}

impl Vocabulary {
    /// For a reader whose file does not say. This is the one place that goes by spelling.
    pub fn of_atoms(names: &[String], atoms: &Lists<u32>) -> Self {
        let pixels: Vec<Option<Pixel>> = names
            .iter()
            .map(|name| Atom::parse(name).map(Atom::pixel))
            .collect();
        let is_pixel = |atom: u32| pixels[atom as usize].is_some();
        let has_one_pixel = |own: &[u32]| own.iter().filter(|&&atom| is_pixel(atom)).count() == 1;
        let mut in_use = atoms.iter().flatten().copied();
        if atoms.iter().all(has_one_pixel) {
            let is_16_bit =
                in_use.any(|atom| matches!(pixels[atom as usize], Some(Pixel::Rgba16(_))));
            return Self::Pixels { is_16_bit };
        }
        let is_test: Vec<bool> = names.iter().map(|name| is_test_name(name)).collect();
        if in_use.all(|atom| is_pixel(atom) || is_test[atom as usize]) {
            Self::Tests
        } else {
            Self::Names
        }
    }

    /// The same, where it is known that the colours are those of a 16-bit image.
    pub fn in_16_bits(self, is_known: bool) -> Self {
        match self {
            Self::Pixels { is_16_bit } => Self::Pixels {
                is_16_bit: is_16_bit || is_known,
            },
            other => other,
        }
    }

    pub fn is_16_bit(self) -> bool {
        self == Self::Pixels { is_16_bit: true }
    }

    /// Whether these atoms alone would lead a reader to take 16-bit channels for 8-bit ones.
    pub fn hides_16_bits(self, names: &[String], atoms: &Lists<u32>) -> bool {
        self.is_16_bit() && Self::of_atoms(names, atoms) == Self::Pixels { is_16_bit: false }
    }
}

fn is_test_name(name: &str) -> bool {
    // A threshold ends in its relation and its number, as `intensity_le_5` does.
    let relation = name.rsplit('_').nth(1);
    let is_threshold = matches!(relation, Some("eq" | "lt" | "le" | "gt" | "ge"));
    is_threshold || name == BORDER || name.trim_start_matches(DENIAL).starts_with(COMPUTED)
}
