//! An image as runs of labels, with a pixel that stands for each label. A test is then answered for
//! each label, and not for each point.

use std::sync::Arc;

use anyhow::Result;

use crate::model::{Atom, Channel, Image, Interner, NONE, Pixel, Runs, Threshold};
use crate::monitor::Monitor;

/// A picture with more is taken for a photograph.
const MOST_COLOURS: usize = 4096;

pub struct Palette {
    pub runs: Arc<Runs>,
    /// The first pixel with each label.
    pub pixels: Vec<Pixel>,
}

/// The tests that are put to one image.
#[derive(Default)]
pub struct Tests {
    pub atoms: Interner<Atom>,
    pub thresholds: Vec<Threshold>,
}

impl Tests {
    /// Replaces `outcome` by the place of the pixel's atom, and then a bit for each threshold. Says
    /// whether that has changed it.
    #[inline]
    fn apply(&self, pixel: Pixel, atom: u32, outcome: &mut [u32]) -> bool {
        let bits_of = |tests: &[Threshold]| {
            tests
                .iter()
                .rev()
                .fold(0, |bits, test| bits << 1 | u32::from(test.passes(pixel)))
        };
        let words = [atom]
            .into_iter()
            .chain(self.thresholds.chunks(32).map(bits_of));
        let mut has_changed = false;
        for (old, new) in outcome.iter_mut().zip(words) {
            has_changed |= std::mem::replace(old, new) != new;
        }
        has_changed
    }
}

impl Palette {
    /// A label for each different pixel, which serves for any test. `None` for a photograph, whose
    /// labels would cost more than reading it again.
    pub fn of_pixels(image: &Image, monitor: &Monitor) -> Result<Option<Self>> {
        let mut labels = Interner::default();
        let palette = Self::labelled(image, monitor, |pixel| {
            match labels.items().len() > MOST_COLOURS {
                true => 0,
                false => labels.intern(&identity(pixel)),
            }
        })?;
        Ok((palette.pixels.len() <= MOST_COLOURS).then_some(palette))
    }

    /// The same, however many they are.
    pub fn of_all_pixels(image: &Image, monitor: &Monitor) -> Result<Self> {
        let mut labels = Interner::default();
        Self::labelled(image, monitor, |pixel| labels.intern(&identity(pixel)))
    }

    /// A label for each way to pass these tests, which gives fewer runs. `closest` sees the pixels.
    pub fn for_tests(
        image: &Image,
        tests: &Tests,
        closest: &mut ClosestAtoms,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut labels = Interner::<Vec<u32>>::default();
        let mut outcome = vec![0; 1 + tests.thresholds.len().div_ceil(32)];
        let mut label = NONE;
        Self::labelled(image, monitor, |pixel| {
            let mut place = NONE;
            if !tests.atoms.items().is_empty() {
                let atom = pixel.atom();
                closest.see(atom);
                place = tests.atoms.find(&atom).unwrap_or(NONE);
            }
            // Neighbours mostly pass the same tests, which saves looking the outcome up.
            if tests.apply(pixel, place, &mut outcome) || label == NONE {
                label = labels.intern(outcome.as_slice());
            }
            label
        })
    }

    /// `label` must number its labels in the order in which it first gives them.
    fn labelled(
        image: &Image,
        monitor: &Monitor,
        mut label: impl FnMut(Pixel) -> u32,
    ) -> Result<Self> {
        let mut pixels = Vec::new();
        let runs = image.runs(monitor, |pixel| {
            let label = label(pixel);
            if label as usize == pixels.len() {
                pixels.push(pixel);
            }
            label
        })?;
        Ok(Self {
            runs: Arc::new(runs),
            pixels,
        })
    }
}

/// All that any test sees of a pixel.
fn identity(pixel: Pixel) -> (Atom, u64) {
    (pixel.atom(), pixel.channel(Channel::Alpha).to_bits())
}

/// Finds what looks most like each of a few atoms, in case an image does not have them.
pub struct ClosestAtoms(Vec<Search>);

struct Search {
    wanted: Atom,
    closest: Option<Atom>,
    distance: f64,
}

impl ClosestAtoms {
    pub fn to(wanted: impl IntoIterator<Item = Atom>) -> Self {
        let search = |wanted| Search {
            wanted,
            closest: None,
            distance: f64::INFINITY,
        };
        Self(wanted.into_iter().map(search).collect())
    }

    /// The search for an atom ends when it is seen.
    #[inline]
    pub fn see(&mut self, atom: Atom) {
        self.0.retain_mut(|search| {
            let distance = atom.distance(search.wanted);
            if distance < search.distance || search.closest.is_none() {
                search.closest = Some(atom);
                // The distance to NaN must not stop the search.
                search.distance = distance.min(f64::INFINITY);
            }
            search.wanted != atom
        });
    }

    /// `None` unless the atom was looked for, and has not been seen.
    pub fn to_absent(&self, atom: Atom) -> Option<Atom> {
        self.0.iter().find(|search| search.wanted == atom)?.closest
    }
}
