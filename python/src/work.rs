//! Runs the library without the GIL, while the calling thread watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use crate::diagnostics::{Error, raised};

/// The time between two looks at the signals.
const TICK: Duration = Duration::from_millis(10);
/// How long an interrupted write may take to remove its unfinished file. Only a pipe takes longer.
const TIDYING: Duration = Duration::from_secs(2);
const STACK_BYTES: usize = 8 << 20;

/// After an interrupt the flag is set, and the work is left to notice that or to finish unheard.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<T, copamin::Error> + Send + 'static,
) -> PyResult<T> {
    run_and_wait(py, Duration::ZERO, work)
}

/// The same for work that writes a file, which must not go on once the call has returned.
pub fn write(
    py: Python,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<(), copamin::Error> + Send + 'static,
) -> PyResult<()> {
    run_and_wait(py, TIDYING, work)
}

fn run_and_wait<T: Send + 'static>(
    py: Python,
    after_interrupt: Duration,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<T, copamin::Error> + Send + 'static,
) -> PyResult<T> {
    let failed =
        |cause: &str| Error::new_err((format!("copamin itself failed: {cause}"), "internal"));
    // Threads of its own for each call: a global pool would be dead in a forked process.
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build();
    let pool = pool.map_err(|cause| failed(&cause.to_string()))?;
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let (send, mut receive) = mpsc::channel();
    pool.spawn(move || drop(send.send(catch_unwind(AssertUnwindSafe(|| work(flag))))));
    loop {
        let outcome;
        (outcome, receive) = py.detach(move || (receive.recv_timeout(TICK), receive));
        match outcome {
            Ok(Ok(result)) => return result.map_err(raised),
            Err(RecvTimeoutError::Timeout) => {}
            _ => return Err(failed("please report the input")),
        }
        if let Err(interrupt) = py.check_signals() {
            stop.store(true, Ordering::Relaxed);
            py.detach(move || drop(receive.recv_timeout(after_interrupt)));
            return Err(interrupt);
        }
    }
}
