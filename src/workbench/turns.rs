//! Lets a newer edit stop the work for an older one.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::locked;
use crate::monitor::Monitor;

/// One edit. A page counts its own, since requests may arrive out of order.
#[derive(Clone, Copy, Deserialize)]
pub struct Turn {
    /// A random number for each tab.
    page: u64,
    number: u64,
}

/// The latest turn of each page.
#[derive(Default)]
pub struct Turns(Mutex<FxHashMap<u64, Arc<AtomicU64>>>);

impl Turns {
    /// It stops its work once that page has had a later turn.
    pub fn monitor(&self, turn: Turn) -> Monitor {
        let latest = locked(&self.0).entry(turn.page).or_default().clone();
        latest.fetch_max(turn.number, Ordering::Relaxed);
        Monitor::stopping_when(move || latest.load(Ordering::Relaxed) > turn.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_later_turn_of_the_same_page_stops_the_work() {
        let turns = Turns::default();
        let monitors = [(1, 1), (2, 1), (1, 3), (1, 2)]
            .map(|(page, number)| turns.monitor(Turn { page, number }));
        assert_eq!(
            monitors.map(|monitor| monitor.proceed().is_ok()),
            [false, true, true, false]
        );
    }
}
