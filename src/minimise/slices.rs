//! The transitions in *slices*: those with one source block, one label and one target
//! constellation.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::model::{Label, NONE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slice {
    pub block: u32,
    pub label: Label,
    pub constellation: u32,
}

struct Head {
    first: u32,
    /// Every state that has been a bottom state since this time has a transition in the slice.
    verified: u32,
}

pub struct Slices {
    heads: FxHashMap<Slice, Head>,
    /// For each transition, the one before and the one after it in its slice.
    links: Vec<[u32; 2]>,
    by_age: BTreeSet<(u32, u32, Label, u32)>,
}

fn age_key(slice: Slice, verified: u32) -> (u32, u32, Label, u32) {
    (slice.block, verified, slice.label, slice.constellation)
}

impl Slices {
    pub fn new(transitions: usize) -> Self {
        Self {
            heads: FxHashMap::default(),
            links: vec![[NONE; 2]; transitions],
            by_age: BTreeSet::new(),
        }
    }

    /// True if the slice is new, in which case it counts as `verified` at that time.
    pub fn insert(&mut self, transition: u32, slice: Slice, verified: u32) -> bool {
        let head = self.heads.entry(slice).or_insert(Head {
            first: NONE,
            verified,
        });
        let next = std::mem::replace(&mut head.first, transition);
        self.links[transition as usize] = [NONE, next];
        if next == NONE {
            self.by_age.insert(age_key(slice, verified));
        } else {
            self.links[next as usize][0] = transition;
        }
        next == NONE
    }

    /// Gives the time at which the slice was verified.
    pub fn remove(&mut self, transition: u32, slice: Slice) -> u32 {
        let Entry::Occupied(mut head) = self.heads.entry(slice) else {
            unreachable!("a transition is in its slice")
        };
        let verified = head.get().verified;
        let [before, after] = self.links[transition as usize];
        if after != NONE {
            self.links[after as usize][0] = before;
        }
        match (before, after) {
            (NONE, NONE) => {
                head.remove();
                self.by_age.remove(&age_key(slice, verified));
            }
            (NONE, _) => head.get_mut().first = after,
            _ => self.links[before as usize][1] = after,
        }
        verified
    }

    pub fn transitions(&self, slice: Slice) -> impl Iterator<Item = u32> {
        let first = self.heads.get(&slice).map(|head| head.first);
        std::iter::successors(first, |&transition| {
            Some(self.links[transition as usize][1]).filter(|&next| next != NONE)
        })
    }

    pub fn set_verified(&mut self, slice: Slice, time: u32) {
        if let Some(head) = self
            .heads
            .get_mut(&slice)
            .filter(|head| head.verified != time)
        {
            self.by_age
                .remove(&age_key(slice, std::mem::replace(&mut head.verified, time)));
            self.by_age.insert(age_key(slice, time));
        }
    }

    /// The slice of a block that was verified longest ago, and when that was.
    pub fn oldest(&self, block: u32) -> Option<(Slice, u32)> {
        let &(found, verified, label, constellation) =
            self.by_age.range((block, 0, Label(0), 0)..).next()?;
        (found == block).then_some((
            Slice {
                block,
                label,
                constellation,
            },
            verified,
        ))
    }
}
