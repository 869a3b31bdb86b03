//! Lists the temporary files and child processes that must go when a signal ends the program, which
//! destructors do not see.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Something that must not outlive the program, as the action that gets rid of it.
pub type Leftover = Box<dyn Fn() + Send>;

pub fn file(path: &Path) -> Leftover {
    let path = path.to_owned();
    Box::new(move || drop(std::fs::remove_file(&path)))
}

/// In the order in which they were made.
static LEFTOVERS: Mutex<BTreeMap<u64, Leftover>> = Mutex::new(BTreeMap::new());

/// While this is held, a signal waits. The handler takes it for good, so nothing new starts.
pub fn hold() -> MutexGuard<'static, BTreeMap<u64, Leftover>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps something on the list until it is dropped.
pub struct Registration(u64);

impl Drop for Registration {
    fn drop(&mut self) {
        hold().remove(&self.0);
    }
}

/// Creates something and lists it, with no moment in between at which a signal could miss it.
pub fn register<T>(
    create: impl FnOnce() -> io::Result<T>,
    describe: impl FnOnce(&T) -> Leftover,
) -> io::Result<(T, Registration)> {
    let mut list = hold();
    let created = create()?;
    let number = list.last_key_value().map_or(0, |(last, _)| last + 1);
    list.insert(number, describe(&created));
    Ok((created, Registration(number)))
}
