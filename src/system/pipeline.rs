//! Overlaps the making of batches with their use.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};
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
            for mut batch in std::iter::repeat_with(Batch::default)
                .take(BATCHES)
                .chain(spent)
            {
                let Some(filled) = fill(&mut batch)
                    .map(|more| more.then_some(batch))
                    .transpose()
                else {
                    return;
                };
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

/// Gives each worker a thread on which it is filled, does its `work`, and is taken, again and
/// again. Only the work overlaps: workers are taken in the order in which they were filled.
pub fn in_order<Worker: Send>(
    workers: &mut [Worker],
    fill: impl FnMut(&mut Worker) -> Result<bool> + Send,
    work: impl Fn(&mut Worker) + Sync,
    take: impl FnMut(&mut Worker) -> Result<()> + Send,
) -> Result<()> {
    // With each, the number of the next turn; the outcome is set by the first turn that ends the
    // work.
    let (source, sink, turn_passed) = (
        Mutex::new((fill, 0_u64)),
        Mutex::new((take, 0_u64, None)),
        Condvar::new(),
    );
    let take_turns = |worker: &mut Worker| loop {
        let (filled, turn) = {
            let (fill, next) = &mut *source.lock().unwrap_or_else(PoisonError::into_inner);
            *next += 1;
            (fill(worker), *next - 1)
        };
        if matches!(filled, Ok(true)) {
            work(worker);
        }
        let sink = sink.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = turn_passed.wait_while(sink, |(_, next, outcome)| {
            *next != turn && outcome.is_none()
        });
        let (take, next, outcome) = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        if outcome.is_none() {
            *outcome = filled
                .and_then(|more| {
                    if more {
                        take(worker).map(|()| None)
                    } else {
                        Ok(Some(()))
                    }
                })
                .transpose();
        }
        *next += 1;
        turn_passed.notify_all();
        if outcome.is_some() {
            return;
        }
    };
    // A worker that panics must not leave the others waiting for its turn.
    let run = |worker: &mut Worker| {
        if let Err(fault) = panic::catch_unwind(AssertUnwindSafe(|| take_turns(worker))) {
            sink.lock().unwrap_or_else(PoisonError::into_inner).2 = Some(Ok(()));
            turn_passed.notify_all();
            panic::resume_unwind(fault);
        }
    };
    thread::scope(|scope| {
        let Some((own, others)) = workers.split_first_mut() else {
            return;
        };
        // Fewer threads do the same work, if the system has no more.
        others
            .iter_mut()
            .for_each(|worker| drop(thread::Builder::new().spawn_scoped(scope, || run(worker))));
        run(own);
    });
    sink.into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .2
        .unwrap_or(Ok(()))
}
