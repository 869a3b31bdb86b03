//! Tells files apart, and tells whether one has changed.

use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The coarsest clock of a file system. Within this time of one write, another may leave the same
/// dates, so that only the content tells.
const CLOCK_STEP: Duration = Duration::from_secs(2);

/// The same for all names of one file, and cheap to look up among many.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    #[cfg(unix)]
    device_and_inode: [u64; 2],
    #[cfg(not(unix))]
    path: PathBuf,
}

impl Identity {
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let data = fs::metadata(path).ok()?;
        Some(Self {
            device_and_inode: [data.dev(), data.ino()],
        })
    }

    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        Some(Self {
            path: path.canonicalize().ok()?,
        })
    }
}

/// What the system tells of a file without reading it.
#[derive(PartialEq)]
struct Status {
    identity: Identity,
    length: u64,
    changed: SystemTime,
}

/// The state of a file at one time.
pub struct Stamp {
    path: PathBuf,
    status: Status,
    /// A hash of the content, for as long as the dates cannot be trusted.
    content: Option<u64>,
}

impl Stamp {
    /// `None` for what is absent, or cannot be read twice.
    pub fn of(path: PathBuf) -> Option<Self> {
        let status = Status::of(&path).filter(|_| !super::may_wait(&path))?;
        let content = status.is_recent().then(|| hash_content(&path));
        Some(Self {
            path,
            status,
            content,
        })
    }

    /// Whether the file is still as it was.
    pub fn holds(&mut self) -> bool {
        let is_recent = self.status.is_recent();
        let holds = Status::of(&self.path).as_ref() == Some(&self.status)
            && self
                .content
                .is_none_or(|hash| hash == hash_content(&self.path));
        if holds && !is_recent {
            // From now on any write changes the dates, so the content need not be read again.
            self.content = None;
        }
        holds
    }
}

impl Status {
    fn of(path: &Path) -> Option<Self> {
        let data = fs::metadata(path).ok()?;
        Some(Self {
            identity: Identity::of(path)?,
            length: data.len(),
            changed: last_change(&data)?,
        })
    }

    fn is_recent(&self) -> bool {
        !self.changed.elapsed().is_ok_and(|age| age > CLOCK_STEP)
    }
}

/// A program can set the date of a file's content back, as `cp -p` does, but not that of its
/// status.
#[cfg(unix)]
fn last_change(data: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since_1970 = Duration::new(data.ctime().max(0) as u64, data.ctime_nsec() as u32);
    SystemTime::UNIX_EPOCH.checked_add(since_1970)
}

#[cfg(not(unix))]
fn last_change(data: &Metadata) -> Option<SystemTime> {
    data.modified().ok()
}

/// It hashes as much as can be read.
fn hash_content(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    if let Ok(file) = File::open(path) {
        let mut reader = BufReader::with_capacity(1 << 16, file);
        while let Ok(bytes @ [_, ..]) = reader.fill_buf() {
            hasher.write(bytes);
            let length = bytes.len();
            reader.consume(length);
        }
    }
    hasher.finish()
}
