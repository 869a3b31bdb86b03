//! Ends the program on a signal, once all that [`cleanup`](super::cleanup) lists is gone.

use std::path::Path;
use std::process::Child;
use std::{fs, io};

use super::cleanup::{Leftover, hold};

#[cfg(unix)]
pub fn watch_signals() -> io::Result<()> {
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
        list.values().rev().for_each(|get_rid_of| get_rid_of());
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

#[cfg(windows)]
pub fn watch_signals() -> io::Result<()> {
    /// What Windows itself gives a program that Ctrl-C ends.
    const ENDED_BY_CTRL_C: u32 = 0xC000_013A;
    let end = || {
        let list = hold();
        list.values().rev().for_each(|get_rid_of| get_rid_of());
        std::process::exit(ENDED_BY_CTRL_C as i32)
    };
    ctrlc::set_handler(end).map_err(io::Error::other)
}

pub fn folder(path: &Path) -> Leftover {
    let path = path.to_owned();
    Box::new(move || drop(fs::remove_dir_all(&path)))
}

#[cfg(unix)]
pub fn child(process: &Child) -> Leftover {
    let id = nix::unistd::Pid::from_raw(process.id() as i32);
    Box::new(move || {
        let _ = nix::sys::signal::kill(id, nix::sys::signal::Signal::SIGTERM);
        let _ = nix::sys::wait::waitpid(id, None);
    })
}

/// Ctrl-C reaches every process of the console by itself.
#[cfg(windows)]
pub fn child(_: &Child) -> Leftover {
    Box::new(|| ())
}
