//! Removes temporary files and stops child processes when a signal ends the program, which
//! destructors do not see.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub enum Leftover {
    File(PathBuf),
    Folder(PathBuf),
    Child(u32),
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

#[cfg(unix)]
pub fn watch_signals() -> io::Result<()> {
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // With a handler, a write past `ulimit -f` fails like one to a full disk.
    signal_hook::flag::register(
        SIGXFSZ,
        std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)),
    )?;
    // A handler would undo `nohup`, or a shell's shielding of a background job.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let ending = [SIGINT, SIGTERM, SIGHUP]
        .into_iter()
        .filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(ending)?;
    std::thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().next() else {
            return;
        };
        let list = hold();
        // Newest first: a child goes before the folder that it writes in.
        for leftover in list.values().rev() {
            match leftover {
                Leftover::File(path) => drop(fs::remove_file(path)),
                Leftover::Folder(path) => drop(fs::remove_dir_all(path)),
                Leftover::Child(id) => {
                    let child = Pid::from_raw(*id as i32);
                    let _ = kill(child, Signal::SIGTERM);
                    let _ = nix::sys::wait::waitpid(child, None);
                }
            }
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    })?;
    Ok(())
}

/// A bit for each signal that was ignored when we started, where the system tells.
#[cfg(unix)]
fn ignored_signals() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
}

#[cfg(not(unix))]
pub fn watch_signals() -> io::Result<()> {
    Ok(())
}
