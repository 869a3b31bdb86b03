//! Overlaps the making of batches with their use, on two threads.

use std::sync::mpsc;
use std::thread;

use anyhow::Result;

/// Batches in flight. More than two smooth out uneven batches.
const BATCHES: usize = 4;

/// Calls `fill` on a second thread until it returns false, and `take` on this thread for each
/// batch that was filled, in order. Batches are reused, so `fill` gets them as `take` left them.
pub fn run<Batch: Default + Send>(
    mut fill: impl FnMut(&mut Batch) -> Result<bool> + Send,
    mut take: impl FnMut(&mut Batch) -> Result<()>,
) -> Result<()> {
    thread::scope(|scope| {
        let (send_full, full) = mpsc::channel();
        let (send_spent, spent) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || {
            for mut batch in std::iter::repeat_with(Batch::default).take(BATCHES).chain(spent) {
                let Some(filled) = fill(&mut batch).map(|more| more.then_some(batch)).transpose() else { return };
                let failed = filled.is_err();
                if send_full.send(filled).is_err() || failed {
                    return;
                }
            }
        })?;
        for filled in full {
            let mut batch = filled?;
            take(&mut batch)?;
            // The other thread is gone once it has made its last batch.
            let _ = send_spent.send(batch);
        }
        Ok(())
    })
}
