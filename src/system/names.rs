//! Names that Linux takes as they are, and that Windows or macOS forbid or take for one another.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};

use super::scratch::Scratch;
use crate::monitor::Monitor;

pub fn is_null_device(path: &Path) -> bool {
    if cfg!(windows) {
        path.as_os_str().eq_ignore_ascii_case("nul")
    } else {
        path == Path::new("/dev/null")
    }
}

/// Why this system cannot have a file of that name, if it cannot.
pub fn objection(path: &Path) -> Option<String> {
    if cfg!(windows) && !is_null_device(path) {
        windows_objection(path)
    } else {
        None
    }
}

fn windows_objection(path: &Path) -> Option<String> {
    path.components().find_map(|part| {
        let Component::Normal(name) = part else {
            return None;
        };
        let name = name.to_string_lossy();
        if let Some(sign) = name
            .chars()
            .find(|&sign| sign < ' ' || r#"<>:"|?*"#.contains(sign))
        {
            return Some(format!("Windows allows no {sign:?} in a name"));
        }
        let stem = name.split('.').next()?.trim_end().to_ascii_uppercase();
        let is_device = matches!(
            stem.as_bytes(),
            b"CON"
                | b"PRN"
                | b"AUX"
                | b"NUL"
                | [b'C', b'O', b'M', b'1'..=b'9']
                | [b'L', b'P', b'T', b'1'..=b'9']
        );
        is_device
            .then(|| format!("Windows keeps the name {stem} for a device, whatever its extension"))
    })
}

/// The outputs so far, by what is left of their places without case and trailing dots.
#[derive(Default)]
pub struct Lookalikes(HashMap<PathBuf, Vec<Output>>);

struct Output {
    written: PathBuf,
    place: PathBuf,
}

impl Lookalikes {
    /// Refuses an output that would replace an earlier one here, and warns if it would elsewhere.
    /// `place` is the absolute path of what the user has `written`.
    pub fn add(&mut self, written: &Path, place: &Path, monitor: &Monitor) -> Result<()> {
        let folded = |part: Component| {
            part.as_os_str()
                .to_string_lossy()
                .trim_end_matches(['.', ' '])
                .to_lowercase()
        };
        let alike = self
            .0
            .entry(place.components().map(folded).collect())
            .or_default();
        if alike
            .iter()
            .any(|earlier| earlier.written.as_os_str() == written.as_os_str())
        {
            return Ok(());
        }
        for earlier in alike.iter() {
            let other = earlier.written.display();
            ensure!(
                !are_one_file(&earlier.place, place),
                "it is the same file here as the output {other}"
            );
        }
        if let Some(earlier) = alike.first() {
            let [one, other] = [earlier.written.as_path(), written].map(Path::display);
            monitor.warning(format_args!(
                "{one} and {other} would be one file on Windows or macOS"
            ));
        }
        alike.push(Output {
            written: written.to_owned(),
            place: place.to_owned(),
        });
        Ok(())
    }
}

/// Case depends on the disk and not on the system, so this tries the names in a scratch folder.
fn are_one_file(one: &Path, other: &Path) -> bool {
    let shared = one
        .components()
        .zip(other.components())
        .take_while(|(one, other)| one == other);
    let shared = PathBuf::from_iter(shared.map(|(part, _)| part));
    let try_out = || {
        let scratch = Scratch::new(shared.ancestors().find(|folder| folder.is_dir())).ok()?;
        let [one, other] =
            [one, other].map(|place| Some(scratch.path().join(place.strip_prefix(&shared).ok()?)));
        let one = one?;
        std::fs::create_dir_all(one.parent()?)
            .and_then(|()| File::create(&one))
            .ok()?;
        Some(other?.exists())
    };
    one == other || try_out().unwrap_or(cfg!(any(windows, target_os = "macos")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_forbids_some_signs_and_the_names_of_devices() {
        for name in [
            "a?b.png",
            "at/10:30.png",
            "a\"b",
            "a\tb",
            "con.png",
            "out/Aux/m.png",
            "nul.tar.gz",
            "LPT1 .x",
        ] {
            assert!(windows_objection(Path::new(name)).is_some(), "{name}");
        }
        for name in [
            "../a b.png",
            "console.png",
            "com10.png",
            "a.con",
            "größe.png",
        ] {
            assert_eq!(windows_objection(Path::new(name)), None, "{name}");
        }
    }
}
