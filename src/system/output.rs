//! Outputs that appear whole or not at all, and never replace an input.
//!
//! A file is written beside its place and renamed once every output of the command is complete.
//! Pipes and devices are written directly.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempPath;

use super::cleanup::{self, Registration};
use super::names::{self, Lookalikes};
use super::replace;
use super::stamp::Identity;
use crate::diagnostic::stopped;
use crate::monitor::Monitor;

const BUFFER_BYTES: usize = 1 << 16;

pub type Writer = BufWriter<Box<dyn Write + Send>>;

/// The outputs of one command.
#[derive(Clone)]
pub struct Outputs {
    inputs: Arc<HashMap<Identity, PathBuf>>,
    /// Whether one of the inputs is standard input, which may be a file too.
    reads_stream: bool,
    claimed: HashSet<PathBuf>,
    /// Clones share these, so that the cases `P1` and `p1` of a cohort are compared too.
    lookalikes: Arc<Mutex<Lookalikes>>,
    monitor: Monitor,
}

/// A place that has been found fit to write to.
pub struct Target {
    pub path: PathBuf,
    /// The file to replace, with links followed. `None` for a pipe or a device.
    file: Option<PathBuf>,
}

/// An output that is complete, and that vanishes unless it is committed.
pub enum Staged {
    File(TempPath, PathBuf, Registration),
    /// It went to a pipe or a device, or was not asked for.
    Delivered,
    /// Its reader closed the pipe first.
    Abandoned,
}

impl Outputs {
    pub fn sparing(inputs: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let (mut files, mut reads_stream) = (HashMap::new(), false);
        for path in inputs {
            let path = path.as_ref();
            if super::is_stream(path) {
                reads_stream = true;
            } else if let Some(identity) = Identity::of(path) {
                files.entry(identity).or_insert_with(|| path.to_owned());
            }
        }
        Self {
            inputs: Arc::new(files),
            reads_stream,
            claimed: HashSet::new(),
            lookalikes: Arc::default(),
            monitor: Monitor::default(),
        }
    }

    /// For several outputs, of which two may be one file on another system.
    pub fn warning_to(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }

    /// The input that a regular file is, under any name.
    fn input_at(&self, place: &Path) -> Option<&Path> {
        let stream = Path::new("-");
        let named = Identity::of(place).and_then(|identity| self.inputs.get(&identity));
        named
            .map(PathBuf::as_path)
            .or((self.reads_stream && is_same_file(stream, place)).then_some(stream))
    }

    /// Checks a place before any work is done for it.
    pub fn claim(&mut self, path: &Path) -> Result<Target> {
        self.check(path)
            .with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn claim_optional(&mut self, path: Option<&Path>) -> Result<Option<Target>> {
        path.map(|path| self.claim(path)).transpose()
    }

    fn check(&mut self, path: &Path) -> Result<Target> {
        if let Some(objection) = names::objection(path) {
            bail!(objection);
        }
        if names::is_null_device(path) {
            return Ok(Target {
                path: path.to_owned(),
                file: None,
            });
        }
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|root| path.starts_with(root));
        let is_stream = super::is_stream(path);
        // Resolved first, since `absent/../input` names no file until it is.
        let place = if is_stream || is_descriptor {
            path.to_owned()
        } else {
            resolve(path)?
        };
        let existing = fs::metadata(&place).ok().filter(|_| !is_stream);
        let is_file = existing.as_ref().is_some_and(|data| data.is_file());
        let names_folder = path
            .as_os_str()
            .to_string_lossy()
            .ends_with(std::path::is_separator);
        ensure!(
            !names_folder && !existing.as_ref().is_some_and(|data| data.is_dir()),
            "it is a folder"
        );
        if let Some(input) = is_file.then(|| self.input_at(&place)).flatten() {
            bail!(
                "it is the input {}, and an input is never overwritten",
                input.display()
            );
        }
        let direct = is_stream || is_descriptor || (existing.is_some() && !is_file);
        ensure!(
            direct || !existing.is_some_and(|data| data.permissions().readonly()),
            "it is read-only"
        );
        ensure!(
            names::is_null_device(&place) || self.claimed.insert(place.clone()),
            "two outputs would go there"
        );
        if !direct {
            replace::ensure_free(&place)?;
            let mut lookalikes = self
                .lookalikes
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            lookalikes.add(path, &place, &self.monitor)?;
        }
        Ok(Target {
            path: path.to_owned(),
            file: (!direct).then_some(place),
        })
    }
}

/// `output` must be a regular file.
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    if super::is_stream(input) {
        return same_file::Handle::stdin().is_ok_and(|stdin| {
            same_file::Handle::from_path(output).is_ok_and(|file| file == stdin)
        });
    }
    // Comparing opens both, and opening a named pipe could wait for ever.
    input.is_file() && same_file::is_same_file(input, output).unwrap_or(false)
}

/// Whether a place is in a folder once `..` and links are followed. A name that this system
/// forbids, or that cannot be followed, passes here and is refused when it is claimed.
pub fn lies_within(path: &Path, folder: &Path) -> bool {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    names::objection(path).is_some()
        || resolve(path)
            .ok()
            .zip(resolve(folder).ok())
            .is_none_or(|(path, folder)| path.starts_with(folder))
}

/// The absolute path with every link followed, though its last parts need not exist yet.
fn resolve(path: &Path) -> Result<PathBuf> {
    follow(path, 40)
}

fn follow(path: &Path, links_left: u32) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let mut resolved = PathBuf::new();
    for part in path.components() {
        if part == std::path::Component::ParentDir {
            resolved.pop();
            continue;
        }
        // A drive's letter alone would stand for the working folder on that drive.
        if let std::path::Component::Prefix(_) = part {
            resolved.push(part);
            continue;
        }
        ensure!(
            !resolved.is_file(),
            "{} is a file, not a folder",
            resolved.display()
        );
        resolved.push(part);
        if let Ok(link) = fs::read_link(&resolved) {
            ensure!(links_left > 0, "its links form a loop");
            resolved = resolved
                .canonicalize()
                .or_else(|_| follow(&resolved.with_file_name(link), links_left - 1))?;
        }
    }
    Ok(resolved)
}

impl Target {
    pub fn write(&self, content: impl FnOnce(&mut Writer) -> Result<()>) -> Result<Staged> {
        let stage = || {
            let (sink, staged) = self.open()?;
            let mut writer = BufWriter::with_capacity(BUFFER_BYTES, sink);
            content(&mut writer)?;
            writer.flush()?;
            anyhow::Ok(staged)
        };
        match stage() {
            Err(error) if self.file.is_none() && is_closed_pipe(&error) => Ok(Staged::Abandoned),
            outcome => outcome.with_context(|| match super::is_stream(&self.path) {
                true => "cannot write standard output".to_owned(),
                false => format!("cannot write {}", self.path.display()),
            }),
        }
    }

    fn open(&self) -> Result<(Box<dyn Write + Send>, Staged)> {
        let Some(place) = &self.file else {
            if super::is_stream(&self.path) {
                return Ok((Box::new(io::stdout()), Staged::Delivered));
            }
            return Ok((
                Box::new(File::options().append(true).open(&self.path)?),
                Staged::Delivered,
            ));
        };
        let folder = place.parent().context("it has no folder")?;
        fs::create_dir_all(folder)?;
        // Opened by us, so that it gets the permissions of an ordinary new file.
        let create = || {
            tempfile::Builder::new()
                .prefix(".copamin-")
                .make_in(folder, |path| File::create_new(path))
        };
        let (temporary, registration) =
            cleanup::register(create, |file| cleanup::file(file.path()))?;
        let (file, path) = temporary.into_parts();
        if let Ok(earlier) = fs::metadata(place) {
            // Only root may give a file away, and some file systems have no permissions to set.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(&file, Some(earlier.uid()), Some(earlier.gid()))
                    .or_else(|_| fchown(&file, None, Some(earlier.gid())));
            }
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok((
            Box::new(file),
            Staged::File(path, place.clone(), registration),
        ))
    }
}

/// A reader that has seen enough is no error, and must not cost the other outputs or the exit code.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes text on standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Target {
        path: "-".into(),
        file: None,
    }
    .write(|out| Ok(out.write_all(text.as_ref())?))
    .map(drop)
}

/// Puts complete outputs in their places.
pub fn commit(outputs: impl IntoIterator<Item = Staged>) -> Result<()> {
    let files = outputs.into_iter().filter_map(|staged| match staged {
        Staged::File(from, to, listed) => Some(((from, to), listed)),
        Staged::Delivered | Staged::Abandoned => None,
    });
    let (moves, _registrations): (Vec<_>, Vec<_>) = files.unzip();
    let _no_signal_between_renames = cleanup::hold();
    replace::all(moves)
}

/// Writes an output that was asked for.
pub fn write_optional(
    target: Option<&Target>,
    content: impl FnOnce(&mut Writer) -> Result<()>,
) -> Result<Staged> {
    target.map_or(Ok(Staged::Delivered), |target| target.write(content))
}

/// Writes and commits one file that no input can clash with.
pub fn write_file(path: &Path, content: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
    commit([Outputs::sparing([] as [&Path; 0])
        .claim(path)?
        .write(content)?])
}

/// The same for content that is at hand.
pub fn write_bytes(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_file(path, |out| Ok(out.write_all(bytes.as_ref())?))
}

/// As [`write_file`], unless another thread sets the flag before the file is complete.
pub fn write_file_unless(
    path: &Path,
    stop: &AtomicBool,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let target = Outputs::sparing([] as [&Path; 0]).claim(path)?;
    let staged = target.write(|out| content(&mut Stoppable { out, stop }));
    ensure!(!stop.load(Ordering::Relaxed), stopped());
    commit([staged?])
}

/// Fails at the first write after the flag is set.
struct Stoppable<'a> {
    out: &'a mut Writer,
    stop: &'a AtomicBool,
}

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.stop.load(Ordering::Relaxed) {
            true => Err(io::Error::other(stopped())),
            false => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
