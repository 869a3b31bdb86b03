//! Answers tests on images and fetches their channels, with one pass over each.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::memory::Recall;
use super::palette::{ClosestAtoms, Palette, Tests};
use super::point_test::{Absence, Answers, MOST_ABSENT, PointTest, TestKind};
use crate::language::formula::{Formulas, Id, LoadId, Node};
use crate::model::{Atom, BitSet, Channel, Image, Interner, Lists, Mask, Runs, Value};
use crate::monitor::Monitor;

#[derive(Clone, Copy)]
pub struct ImageReader<'a> {
    pub images: &'a [Image],
    pub recall: Option<Recall<'a>>,
    pub monitor: &'a Monitor,
}

/// What one pass over an image has found.
struct Pass {
    palette: Arc<Palette>,
    /// For each atom that was asked for, its labels.
    labels_with_atom: Lists<u32>,
    atoms: Interner<Atom>,
    closest: ClosestAtoms,
}

impl Pass {
    fn mask(&self, labels: BitSet) -> Mask {
        Mask::Classes(self.palette.runs.clone(), labels)
    }

    fn labels_with(&self, atom: Atom) -> &[u32] {
        self.atoms
            .find(&atom)
            .map_or(&[], |place| &self.labels_with_atom[place])
    }
}

impl ImageReader<'_> {
    /// A damaged file must be noticed even if no test looks at it. So the first image is read to
    /// its end, unless the caller reads it otherwise.
    pub fn answer(self, tests: &[PointTest], is_first_being_read: bool) -> Result<Answers<Mask>> {
        let must_verify = !is_first_being_read && !self.images[0].is_verified();
        let verified = must_verify.then(|| LoadId {
            place: 0,
            part: self.images[0].first_readable_part(),
        });
        let load_of = |test: &PointTest| match test.kind {
            TestKind::Threshold { load, .. } => Some(load),
            TestKind::Atom { pixel: Some(_), .. } => Some(LoadId::FIRST),
            _ => None,
        };
        let loads = tests.iter().filter_map(load_of).chain(verified);
        let passes = self.for_each_load(loads, |load, image| {
            self.pass(load, image, tests_of(load, tests))
        })?;
        let pass_over = |load: LoadId| &passes[&load];
        let edge = LazyCell::new(|| Arc::new(Runs::border(self.images[0].shape)));
        let answer = |test: &PointTest| match test.kind {
            TestKind::Threshold { load, threshold } => {
                let pixels = &pass_over(load).palette.pixels;
                pass_over(load).mask(BitSet::from_fn(pixels.len(), |label| {
                    threshold.passes(pixels[label as usize])
                }))
            }
            TestKind::Atom {
                pixel: Some(atom), ..
            } => {
                let pass = pass_over(LoadId::FIRST);
                pass.mask(BitSet::of(
                    pass.palette.pixels.len(),
                    pass.labels_with(atom).iter().copied(),
                ))
            }
            TestKind::Atom { pixel: None, .. } => Mask::Classes(edge.clone(), BitSet::empty(2)),
            TestKind::Border => Mask::Classes(edge.clone(), BitSet::of(2, [1])),
            TestKind::Computed => unreachable!("an image computes it"),
        };
        Ok(Answers {
            sets: tests.iter().map(answer).collect(),
            absences: self.absences(tests, passes.get(&LoadId::FIRST))?,
        })
    }

    /// The values of loads and of their channels.
    pub fn channels(self, ids: &[Id], formulas: &Formulas) -> Result<Vec<(Id, Value)>> {
        let of_load = |load: LoadId, image: &Image| {
            let own = ids
                .iter()
                .filter(|&&id| formulas.node(id).load() == Some(load));
            let mut wanted: Vec<(Id, Vec<u32>)> = Vec::new();
            let mut channels = Interner::<Channel>::default();
            for &id in own {
                let parts = match formulas.node(id) {
                    Node::Channel(_, channel) => &[channel][..],
                    _ => image.own_channels()?,
                };
                wanted.push((id, parts.iter().map(|part| channels.intern(part)).collect()));
            }
            let decoded = image.channels(channels.items(), self.monitor)?;
            let value = |places: &[u32]| match *places {
                [grey] => Value::Image(decoded[grey as usize].clone()),
                _ => Value::Colours(
                    places
                        .iter()
                        .map(|&place| decoded[place as usize].clone())
                        .collect(),
                ),
            };
            Ok(wanted
                .iter()
                .map(|(id, places)| (*id, value(places)))
                .collect::<Vec<_>>())
        };
        let loads = ids.iter().filter_map(|&id| formulas.node(id).load());
        Ok(self
            .for_each_load(loads, of_load)?
            .into_values()
            .flatten()
            .collect())
    }

    /// Several images are read side by side. Each is read once, however often it is among the
    /// `loads`.
    fn for_each_load<T: Send>(
        self,
        loads: impl Iterator<Item = LoadId>,
        work: impl Fn(LoadId, &Image) -> Result<T> + Sync,
    ) -> Result<BTreeMap<LoadId, T>> {
        let work = |&load: &LoadId| {
            let part = self.images[load.index()].part(load.part);
            (load, part.and_then(|part| work(load, &part)))
        };
        let outcomes: BTreeMap<_, _> = match &Vec::from_iter(BTreeSet::from_iter(loads))[..] {
            [] => BTreeMap::new(),
            [only] => [work(only)].into(),
            // A bridge hands them out in order, so the frames of a film are decoded in turn.
            loads => loads.iter().par_bridge().map(work).collect(),
        };
        outcomes
            .into_iter()
            .map(|(load, outcome)| Ok((load, outcome?)))
            .collect()
    }

    fn pass(self, load: LoadId, image: &Image, tests: Tests) -> Result<Pass> {
        let mut closest = ClosestAtoms::to(tests.atoms.items().iter().copied().take(MOST_ABSENT));
        let palette = match self.kept_palette(load, image)? {
            Some(palette) => {
                palette
                    .pixels
                    .iter()
                    .for_each(|pixel| closest.see(pixel.atom()));
                palette
            }
            None => Arc::new(Palette::for_tests(
                image,
                &tests,
                &mut closest,
                self.monitor,
            )?),
        };
        let labels = palette.pixels.iter().zip(0..);
        let asked =
            labels.filter_map(|(pixel, label)| Some((tests.atoms.find(&pixel.atom())?, label)));
        let labels_with_atom = Lists::group(tests.atoms.items().len(), asked);
        Ok(Pass {
            palette,
            labels_with_atom,
            atoms: tests.atoms,
            closest,
        })
    }

    /// With a memory, a picture is decoded only once, whatever is asked of it later. A scan has too
    /// many different values for that, and is kept as a number image.
    fn kept_palette(self, load: LoadId, image: &Image) -> Result<Option<Arc<Palette>>> {
        let Some(recall) = self.recall.filter(|_| !image.pixels.is_scan()) else {
            return Ok(None);
        };
        recall.palette(load, || Palette::of_pixels(image, self.monitor))
    }

    /// `pass` is that over the first image.
    fn absences(self, tests: &[PointTest], pass: Option<&Pass>) -> Result<Vec<(Id, Absence)>> {
        let image = &self.images[0];
        let mut absent: Vec<(Id, &str, Option<Atom>)> = Vec::new();
        for test in tests {
            if let TestKind::Atom { text, pixel } = test.kind {
                let labels = pixel.zip(pass).map(|(atom, pass)| pass.labels_with(atom));
                absent.extend(labels.is_none_or(<[u32]>::is_empty).then_some((
                    test.formula,
                    text,
                    pixel,
                )));
            }
        }
        // The pass looked for what is closest only to the first few atoms. Others take a second
        // one.
        let in_pass = |atom: Atom| pass?.closest.to_absent(atom);
        let shown = absent
            .iter()
            .take(MOST_ABSENT)
            .filter_map(|&(.., pixel)| pixel);
        let missed: Vec<Atom> = shown.filter(|&atom| in_pass(atom).is_none()).collect();
        let mut later = ClosestAtoms::to(missed.iter().copied());
        if !missed.is_empty() {
            image.runs(self.monitor, |pixel| {
                later.see(pixel.atom());
                0
            })?;
        }
        let describe = |(id, text, pixel): (Id, &str, Option<Atom>)| {
            let closest = pixel.and_then(|atom| in_pass(atom).or(later.to_absent(atom)));
            (
                id,
                Absence::of_atom(
                    image.shape.noun(),
                    text,
                    closest.map(|atom| atom.to_string()),
                ),
            )
        };
        Ok(absent.into_iter().map(describe).collect())
    }
}

fn tests_of(load: LoadId, tests: &[PointTest]) -> Tests {
    let mut own = Tests::default();
    for test in tests {
        match test.kind {
            TestKind::Atom {
                pixel: Some(atom), ..
            } if load == LoadId::FIRST => _ = own.atoms.intern(&atom),
            TestKind::Threshold {
                load: owner,
                threshold,
            } if owner == load => own.thresholds.push(threshold),
            _ => {}
        }
    }
    own
}
