//! A head start for refinement, where no step is silent.
//!
//! A state's *sketch* is a hash of its last sketch and of the set of its steps, each with its
//! target's last sketch. Bisimilar states get equal sketches. A collision only leaves a block too
//! coarse, and exact refinement comes after. A round reads memory in order and neither sorts nor
//! branches, so while most blocks still split it is several times cheaper than signatures.

use rayon::prelude::*;

use super::System;
use crate::model::{BitSet, NONE, Step};

/// The states that one thread takes at a time. Fewer are not worth sketching.
const SHARE: usize = if cfg!(test) { 4 } else { 1 << 13 };

fn mix(value: u64) -> u64 {
    let product = (value ^ value >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ product >> 29
}

/// Finer keys, which are still equal for bisimilar states with equal `keys`.
pub fn refine(system: &impl System, keys: Vec<u32>) -> Vec<u32> {
    if keys.len() < 2 * SHARE
        || (0..system.states()).any(|state| !system.silent_sources(state).is_empty())
    {
        return keys;
    }
    let mut sketches = keys.clone();
    let mut variety = 0;
    // The variety cannot grow by half more than 55 times.
    loop {
        let sketch = |state: u32| {
            // A repeated step changes none of these three.
            let summarise = |(least, most, marks): (u64, u64, u64), step: Step| {
                let hash =
                    mix(u64::from(step.label.0) << 32 | u64::from(sketches[step.target as usize]));
                (least.min(hash), most.max(hash), marks | 1 << (hash % 64))
            };
            let (least, most, marks) = system.steps(state).fold((u64::MAX, 0, 0), summarise);
            mix(mix(mix(mix(least) ^ most) ^ marks) ^ u64::from(sketches[state as usize])) as u32
        };
        sketches = (0..system.states())
            .into_par_iter()
            .with_min_len(SHARE)
            .map(sketch)
            .collect();
        let earlier = std::mem::replace(&mut variety, roughly_distinct(&sketches));
        if 2 * variety < 3 * earlier || 3 * variety > 2 * keys.len() {
            break;
        }
    }
    // Each state takes the number of the first with its key and sketch, which open addressing
    // finds.
    let mut firsts = vec![NONE; (2 * keys.len()).next_power_of_two()];
    let first_like = |state: u32| {
        let pair = |state: u32| (sketches[state as usize], keys[state as usize]);
        let mut slot = mix(u64::from(pair(state).1) << 32 | u64::from(pair(state).0)) as usize;
        loop {
            slot &= firsts.len() - 1;
            match firsts[slot] {
                NONE => firsts[slot] = state,
                first if pair(first) == pair(state) => return first,
                _ => slot += 1,
            }
        }
    };
    (0..system.states()).map(first_like).collect()
}

fn roughly_distinct(sketches: &[u32]) -> usize {
    let slots = (4 * sketches.len()).next_power_of_two().min(1 << 31);
    let mut seen = BitSet::empty(slots);
    sketches
        .iter()
        .for_each(|&sketch| seen.insert(sketch & (slots - 1) as u32));
    seen.count()
}
