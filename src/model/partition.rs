//! A division of points into classes.

use super::{Class, NONE};

/// Classes are numbered by their first point, so equal partitions are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    class_of: Vec<Class>,
    firsts: Vec<u32>,
}

/// Two points that one partition merges and the other separates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    pub points: [u32; 2],
    pub merged_by_first: bool,
}

impl Partition {
    /// Puts points with equal keys in one class. It makes a table as long as the largest key.
    pub fn by_key(mut keys: Vec<u32>) -> Self {
        let mut class_of_key = vec![NONE; keys.iter().max().map_or(0, |&key| key as usize + 1)];
        let mut firsts = Vec::new();
        for (key, point) in keys.iter_mut().zip(0..) {
            let class = &mut class_of_key[*key as usize];
            if *class == NONE {
                *class = firsts.len() as u32;
                firsts.push(point);
            }
            *key = *class;
        }
        Self {
            class_of: keys.into_iter().map(Class).collect(),
            firsts,
        }
    }

    pub fn of_classes(classes: impl IntoIterator<Item = Class>) -> Self {
        Self::by_key(classes.into_iter().map(|class| class.0).collect())
    }

    pub fn class_count(&self) -> usize {
        self.firsts.len()
    }

    #[inline]
    pub fn class_of(&self, point: u32) -> Class {
        self.class_of[point as usize]
    }

    /// The class of each point.
    pub fn classes(&self) -> &[Class] {
        &self.class_of
    }

    pub fn into_classes(self) -> Vec<Class> {
        self.class_of
    }

    /// The first point of each class.
    pub fn firsts(&self) -> &[u32] {
        &self.firsts
    }

    pub fn sizes(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.class_count()];
        self.class_of
            .iter()
            .for_each(|&class| sizes[class.index()] += 1);
        sizes
    }

    /// Where two partitions of the same points first disagree.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        let point = self
            .class_of
            .iter()
            .zip(&other.class_of)
            .position(|(ours, theirs)| ours != theirs)?;
        // They agree up to here, so the lower class holds an earlier point in both.
        let (ours, theirs) = (self.class_of[point], other.class_of[point]);
        let earlier = self.firsts[ours.min(theirs).index()];
        Some(Difference {
            points: [earlier, point as u32],
            merged_by_first: ours < theirs,
        })
    }
}
