//! Answers tests on images, with one decoding of each.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::Value;
use super::point_test::{MOST_ABSENT, PointTest, Question, absence};
use crate::language::Specification;
use crate::language::formula::{Formulas, Id, Node};
use crate::model::{
    Atom, BitSet, Channel, Image, Interner, Lists, Mask, NONE, Pixel, Runs, Threshold,
};
use crate::monitor::Monitor;

/// With `verifies_first`, the first image is decoded even if no test looks at it.
pub fn answer(
    tests: &[PointTest],
    images: &[Image],
    verifies_first: bool,
    specification: &Specification,
    monitor: &Monitor,
) -> Result<Vec<Mask>> {
    let mut sieves: Vec<Sieve> = images.iter().map(|_| Sieve::default()).collect();
    // For each test, its place among the atoms or thresholds of its image.
    let places: Vec<u32> = tests
        .iter()
        .map(|test| match test.question {
            Question::Atom(_, atom) => atom.map_or(NONE, |atom| sieves[0].add_atom(atom)),
            Question::Threshold { model, threshold } => sieves[model].add_threshold(threshold),
            Question::Border | Question::Computed => NONE,
        })
        .collect();
    let sift = |(model, (sieve, image)): (usize, (&mut Sieve, &Image))| {
        let is_needed = !sieve.is_empty() || (model == 0 && verifies_first);
        is_needed
            .then(|| {
                image
                    .runs(monitor, |pixel| sieve.label(pixel))
                    .map(Arc::new)
            })
            .transpose()
    };
    let runs: Vec<Result<Option<Arc<Runs>>>> = match images {
        [_] => sieves
            .iter_mut()
            .zip(images)
            .enumerate()
            .map(sift)
            .collect(),
        _ => sieves
            .par_iter_mut()
            .zip(images)
            .enumerate()
            .map(sift)
            .collect(),
    };
    let runs: Vec<Option<Arc<Runs>>> = runs.into_iter().collect::<Result<_>>()?;

    let edge = tests.iter().any(|test| {
        !matches!(
            test.question,
            Question::Threshold { .. } | Question::Atom(_, Some(_))
        )
    });
    let edge = edge.then(|| Arc::new(Runs::border(images[0].shape)));
    let labels_with_atom = sieves[0].labels_with_atom();
    let (mut masks, mut absent) = (Vec::new(), 0);
    for (test, place) in tests.iter().zip(places) {
        let (runs, labels) = match test.question {
            Question::Threshold { model, .. } => {
                (&runs[model], sieves[model].labels_passing(place))
            }
            Question::Atom(_, Some(_)) => (
                &runs[0],
                BitSet::of(
                    sieves[0].outcomes.items().len(),
                    labels_with_atom[place].iter().copied(),
                ),
            ),
            Question::Atom(_, None) => (&edge, BitSet::empty(2)),
            Question::Border => (&edge, BitSet::of(2, [1])),
            Question::Computed => unreachable!("an image computes it"),
        };
        if let (Question::Atom(text, _), 0, ..MOST_ABSENT) =
            (&test.question, labels.count(), absent)
        {
            absent += 1;
            let closest = sieves[0].closest_to(place).map(|atom| atom.to_string());
            monitor.warning(
                specification
                    .error_in(test.formula, absence(images[0].shape.noun(), text, closest)),
            );
        }
        masks.extend(runs.clone().map(|runs| Mask::Classes(runs, labels)));
    }
    Ok(masks)
}

/// The values of loads and of their channels.
pub fn fields(
    ids: &[Id],
    images: &[Image],
    formulas: &Formulas,
    monitor: &Monitor,
) -> Result<Vec<(Id, Value)>> {
    let decode = |(model, image): (usize, &Image)| {
        let (mut channels, mut wanted) =
            (Interner::<Channel>::default(), Vec::<(Id, Vec<u32>)>::new());
        for &id in ids {
            let own = match formulas.node(id) {
                Node::Channel(owner, channel) if owner.index() == model => &[channel][..],
                Node::Model(owner) if owner.index() == model => image.own_channels()?,
                _ => continue,
            };
            wanted.push((
                id,
                own.iter().map(|channel| channels.intern(channel)).collect(),
            ));
        }
        let fields = if wanted.is_empty() {
            Vec::new()
        } else {
            image.channels(channels.items(), monitor)?
        };
        let value = |(id, places): (Id, Vec<u32>)| match places[..] {
            [grey] => (id, Value::Image(fields[grey as usize].clone())),
            _ => (
                id,
                Value::Colours(
                    places
                        .iter()
                        .map(|&place| fields[place as usize].clone())
                        .collect(),
                ),
            ),
        };
        Ok(wanted.into_iter().map(value).collect())
    };
    let decoded: Vec<Result<Vec<(Id, Value)>>> = if ids.is_empty() {
        Vec::new()
    } else {
        images.par_iter().enumerate().map(decode).collect()
    };
    Ok(decoded.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

/// Gives equal labels to the pixels of one image that pass the same tests.
#[derive(Default)]
struct Sieve {
    atoms: Interner<Atom>,
    thresholds: Vec<Threshold>,
    /// For each label, the place of its atom, then a bit for each threshold.
    outcomes: Interner<Vec<u32>>,
    last: (Vec<u32>, Option<u32>),
    /// The places of the first atoms that no pixel has had, each with the closest so far.
    unseen: Vec<(u32, f64, Option<Atom>)>,
}

impl Sieve {
    fn add_atom(&mut self, atom: Atom) -> u32 {
        let place = self.atoms.intern(&atom);
        if place as usize == self.unseen.len() && self.unseen.len() < MOST_ABSENT {
            self.unseen.push((place, f64::INFINITY, None));
        }
        place
    }

    fn add_threshold(&mut self, threshold: Threshold) -> u32 {
        self.thresholds.push(threshold);
        self.thresholds.len() as u32 - 1
    }

    fn is_empty(&self) -> bool {
        self.atoms.items().is_empty() && self.thresholds.is_empty()
    }

    #[inline]
    fn label(&mut self, pixel: Pixel) -> u32 {
        let atom = if self.atoms.items().is_empty() {
            NONE
        } else {
            self.place_of(pixel.atom())
        };
        let bits = self.thresholds.chunks(32).map(|tests| {
            tests.iter().rev().fold(0, |bits, threshold| {
                bits << 1 | u32::from(threshold.passes(pixel))
            })
        });
        let (outcome, label) = &mut self.last;
        outcome.resize(1 + bits.len(), 0);
        for (old, new) in outcome.iter_mut().zip([atom].into_iter().chain(bits)) {
            if std::mem::replace(old, new) != new {
                *label = None;
            }
        }
        *label.get_or_insert_with(|| self.outcomes.intern(outcome.as_slice()))
    }

    #[inline]
    fn place_of(&mut self, atom: Atom) -> u32 {
        for (place, least, closest) in &mut self.unseen {
            let distance = atom.distance(self.atoms.items()[*place as usize]);
            if distance < *least || closest.is_none() {
                (*least, *closest) = (distance.min(f64::INFINITY), Some(atom));
            }
        }
        self.atoms
            .find(&atom)
            .inspect(|&found| self.unseen.retain(|&(place, ..)| place != found))
            .unwrap_or(NONE)
    }

    fn closest_to(&self, atom: u32) -> Option<Atom> {
        self.unseen.iter().find(|&&(place, ..)| place == atom)?.2
    }

    fn labels_with_atom(&self) -> Lists<u32> {
        let pairs = self
            .outcomes
            .items()
            .iter()
            .map(|outcome| outcome[0])
            .zip(0..);
        Lists::group(
            self.atoms.items().len(),
            pairs.filter(|&(atom, _)| atom != NONE),
        )
    }

    fn labels_passing(&self, threshold: u32) -> BitSet {
        let outcomes = self.outcomes.items();
        BitSet::from_fn(outcomes.len(), |label| {
            outcomes[label as usize][1 + threshold as usize / 32] >> (threshold % 32) & 1 == 1
        })
    }
}
