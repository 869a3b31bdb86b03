//! Runs the library without the GIL, while the calling thread watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use copamin::ErrorKind;
use pyo3::prelude::*;

pyo3::import_exception!(copamin._errors, Error);

const PATIENCE: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 8 << 20;

pub fn raised(error: copamin::Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Io => "io",
        ErrorKind::Specification => "specification",
        ErrorKind::Argument => "argument",
        _ => "model",
    };
    let place = error.place();
    let (line, column) = (
        place.and_then(|place| place.line),
        place.and_then(|place| place.column),
    );
    Error::new_err((
        error.to_string(),
        kind,
        place.map(|place| place.file.to_owned()),
        line,
        column,
    ))
}

/// After an interrupt the flag is set, and the work is left to notice that or to finish unheard.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(Arc<AtomicBool>) -> Result<T, copamin::Error> + Send + 'static,
) -> PyResult<T> {
    let failed =
        |cause: &str| Error::new_err((format!("copamin itself failed: {cause}"), "internal"));
    // Threads of its own for each call: a global pool would be dead in a forked process.
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build();
    let pool = pool.map_err(|cause| failed(&cause.to_string()))?;
    let (stop, (send, mut receive)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let flag = stop.clone();
    pool.spawn(move || drop(send.send(catch_unwind(AssertUnwindSafe(|| work(flag))))));
    loop {
        let outcome;
        (outcome, receive) = py.detach(move || (receive.recv_timeout(PATIENCE), receive));
        match outcome {
            Ok(Ok(result)) => return result.map_err(raised),
            Err(RecvTimeoutError::Timeout) => py
                .check_signals()
                .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
            _ => return Err(failed("please report the input")),
        }
    }
}
