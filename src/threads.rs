//! Splits a pass over rows or classes between threads.

use std::ops::Range;

use rayon::prelude::*;

/// The least work, in simple steps, that pays for a thread. Tests split even tiny inputs.
const WORTH_A_THREAD: usize = if cfg!(test) { 16 } else { 1 << 16 };

/// The threads to share work among. Tests use several, even on one core.
pub fn count() -> usize {
    if cfg!(test) {
        3
    } else {
        rayon::current_num_threads()
    }
}

/// Cuts `0..items` into consecutive shares, and gives the result of `work` on each, in order.
/// `steps` estimates the work of all items. There is always at least one share.
pub fn in_shares<T: Send>(
    items: u32,
    steps: usize,
    work: impl Fn(Range<u32>) -> T + Sync,
) -> Vec<T> {
    let worthwhile = (steps / WORTH_A_THREAD).min(items as usize);
    // Small work must not even start the threads.
    if worthwhile <= 1 {
        return vec![work(0..items)];
    }
    let shares = worthwhile.min(count()) as u64;
    let start_of = |share: u64| (u64::from(items) * share / shares) as u32;
    (0..shares)
        .into_par_iter()
        .map(|share| work(start_of(share)..start_of(share + 1)))
        .collect()
}
