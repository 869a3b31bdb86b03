//! The one map from a time, a channel and a slice to a page, and to a sample of its pixels.

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::directory::Directory;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Time,
    Channel,
    Slice,
}

/// A place along each [`Axis`], in their order.
pub type Plane = [u64; 3];

impl Axis {
    /// The three axes that letters such as `ZCT` name, in any case.
    pub fn order(letters: &str) -> Option<[Self; 3]> {
        let letters = letters.to_ascii_uppercase();
        let mut order = [(Self::Time, 'T'), (Self::Channel, 'C'), (Self::Slice, 'Z')];
        order.sort_by_key(|&(_, letter)| letters.find(letter));
        let has_each = order.iter().all(|&(_, letter)| letters.contains(letter));
        (has_each && letters.len() == 3).then(|| order.map(|(axis, _)| axis))
    }
}

pub struct Stack {
    /// What the samples of a pixel count, if there are several.
    pub of_samples: Axis,
    /// The axes that run over the pages, from the fastest on, with their lengths.
    pub of_pages: Vec<(Axis, u64)>,
}

impl Stack {
    pub fn along(axis: Axis, pages: u64) -> Self {
        Self {
            of_samples: Axis::Channel,
            of_pages: vec![(axis, pages)],
        }
    }

    pub fn in_order(order: [Axis; 3], lengths: Plane) -> Self {
        let of_pages = order.map(|axis| (axis, lengths[axis as usize])).to_vec();
        Self {
            of_samples: Axis::Channel,
            of_pages,
        }
    }

    pub fn pages(&self) -> u64 {
        self.of_pages
            .iter()
            .fold(1, |pages, axis| pages.saturating_mul(axis.1))
    }

    pub fn has_pages_of_channels(&self) -> bool {
        self.length(Axis::Channel, 1) > 1
    }

    /// Shortens the slowest axis, for an acquisition that was stopped after so many pages.
    pub fn end_after(&mut self, pages: u64) {
        let planned = self.pages();
        if let Some((_, length)) = self.of_pages.iter_mut().rfind(|axis| axis.1 > 1) {
            *length = (pages / (planned / *length)).max(1);
        }
    }

    /// If each pixel has so many samples.
    pub fn length(&self, wanted: Axis, samples: u64) -> u64 {
        let lengths = self.axes(samples).filter(|(axis, _)| *axis == wanted);
        lengths.fold(1, |product, (_, length)| product.saturating_mul(length))
    }

    /// The number of a plane's page, and of its sample.
    pub fn locate(&self, mut plane: Plane, samples: u64) -> (u64, u64) {
        let (mut number, mut stride) = (0, 1);
        for (axis, length) in self.axes(samples) {
            number += plane[axis as usize] % length * stride;
            plane[axis as usize] /= length;
            stride *= length;
        }
        (number / samples, number % samples)
    }

    fn axes(&self, samples: u64) -> impl Iterator<Item = (Axis, u64)> {
        [(self.of_samples, samples)]
            .into_iter()
            .chain(self.of_pages.iter().copied())
    }
}

/// Where the pages that a [`Stack`] numbers lie.
pub enum Pages {
    Listed(Vec<Directory>),
    /// One directory stands for them all, and their pixels follow each other.
    Joined(Directory),
    /// Anywhere in several files, each with what messages call it. Some may be missing.
    Placed(FxHashMap<u64, (Directory, String)>),
}

impl Pages {
    /// The directory of a page, and how many pages it lies past that directory's own.
    pub fn find(&self, number: u64) -> Result<(&Directory, u64)> {
        let found = match self {
            Self::Listed(pages) => pages.get(number as usize).map(|page| (page, 0)),
            Self::Joined(first) => Some((first, number)),
            Self::Placed(pages) => pages.get(&number).map(|(page, _)| (page, 0)),
        };
        found.context("its description has it, but no file holds it")
    }

    /// The first that is there.
    pub fn first(&self) -> &Directory {
        let lowest = match self {
            Self::Placed(pages) => pages.keys().copied().min().unwrap_or(0),
            _ => 0,
        };
        self.find(lowest).expect("there is a page").0
    }

    pub fn name(&self, number: u64) -> String {
        match self {
            Self::Placed(pages) => pages
                .get(&number)
                .map_or_else(|| format!("plane {}", number + 1), |page| page.1.clone()),
            _ => format!("page {}", number + 1),
        }
    }
}
