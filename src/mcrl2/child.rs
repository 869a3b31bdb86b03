//! Runs one tool, without a shell, and explains how it failed.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result, bail};

use crate::monitor::Monitor;
use crate::system::{cleanup, signals};

/// The file that gets a tool's standard output.
pub const PRINTED: &str = "stdout.txt";
/// The usual one for its standard error.
pub const LOG: &str = "stderr.txt";
/// How much of a failed tool's last output is shown.
const TAIL_BYTES: u64 = 2000;

pub fn quoted(word: &str) -> String {
    let is_plain = word
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_./=".contains(c));
    if is_plain {
        word.to_owned()
    } else {
        shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
    }
}

/// Runs `tool` in `folder`, with its standard error going to the file `log` there.
pub fn run(
    tool: &Path,
    arguments: &[&str],
    folder: &Path,
    log: &str,
    monitor: &Monitor,
) -> Result<()> {
    let name = tool.file_name().unwrap_or_default().to_string_lossy();
    let log = folder.join(log);
    let mut command = Command::new(tool);
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(File::create(folder.join(PRINTED))?)
        .stderr(File::create(&log)?);
    let (mut child, _listed) = cleanup::register(|| command.spawn(), signals::child)
        .with_context(|| format!("cannot run {}", tool.display()))?;

    let status = monitor.during(&format!("running {name}"), || child.wait())?;
    if status.success() {
        return Ok(());
    }
    let printed = tail(&log).unwrap_or_default();
    let printed = if printed.is_empty() {
        " nothing.".to_owned()
    } else {
        format!(":\n  {}", printed.replace('\n', "\n  "))
    };
    bail!("mCRL2's {name} {}. It printed{printed}", explain(status))
}

fn tail(log: &Path) -> Result<String> {
    let mut file = File::open(log)?;
    file.seek(SeekFrom::Start(
        file.metadata()?.len().saturating_sub(TAIL_BYTES),
    ))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}

fn explain(status: ExitStatus) -> String {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        use nix::sys::signal::Signal;
        return match Signal::try_from(signal) {
            Ok(Signal::SIGSEGV) => "died of a segmentation fault, most likely out of stack: raise the hard limit (`ulimit -Hs`), or use the native engine".to_owned(),
            Ok(Signal::SIGKILL) => "was killed, most likely for want of memory: free some, or use the native engine".to_owned(),
            _ => format!("was stopped ({status}): run it again, or use the native engine"),
        };
    }
    format!(
        "failed ({status}): check the frame and the free space, or rerun its command from \
         `--verbose --keep DIR`"
    )
}

/// Lets children have all the stack that the system allows: 202507 recurses along `tau` paths.
pub fn allow_deep_stacks() {
    #[cfg(unix)]
    {
        use nix::sys::resource::{Resource::RLIMIT_STACK, getrlimit, setrlimit};
        // If this fails the tool may still finish, and if it does not, `explain` names the stack.
        let _ = getrlimit(RLIMIT_STACK).and_then(|(_, hard)| setrlimit(RLIMIT_STACK, hard, hard));
    }
}

/// The call as a shell would take it.
pub fn command_line(tool: &Path, arguments: &[&str]) -> String {
    std::iter::once(&*tool.to_string_lossy())
        .chain(arguments.iter().copied())
        .map(quoted)
        .collect::<Vec<_>>()
        .join(" ")
}
