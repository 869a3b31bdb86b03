//! Where the tools are, and whether their release will do.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};

use crate::text::excerpt;

/// Older ones lack `--add-state-as-state-label`.
const OLDEST_RELEASE: u32 = 202507;
const REMEDY: &str = "install mCRL2 202507 or later (mcrl2.org), and put its tools on PATH or name their folder with --mcrl2-dir or MCRL2_DIR";

pub struct Tools {
    pub mcrl22lps: PathBuf,
    pub ltsconvert: PathBuf,
    pub ltsinfo: PathBuf,
    /// Such as `202507.0`.
    pub version: String,
    pub release: u32,
    /// Where they were looked for, and who said so.
    folder: Option<(PathBuf, &'static str)>,
}

impl Tools {
    /// Looks in `folder`, else in `MCRL2_DIR`, else on PATH. A folder that is named is the only
    /// place.
    pub fn find(folder: Option<&Path>) -> Result<Self> {
        let variable = std::env::var_os("MCRL2_DIR")
            .filter(|value| !value.is_empty())
            .map(PathBuf::from);
        let folder = folder
            .map(|folder| (folder.to_owned(), "--mcrl2-dir"))
            .or(variable.map(|folder| (folder, "MCRL2_DIR")));
        let ltsconvert = locate(folder.as_ref(), "ltsconvert")?;
        let output = Command::new(&ltsconvert)
            .arg("--version")
            .stdin(Stdio::null())
            .output();
        let output =
            output.with_context(|| format!("cannot run {}; {REMEDY}", ltsconvert.display()))?;
        let printed = [output.stdout, output.stderr].concat();
        let (release, version) = check_version(&String::from_utf8_lossy(&printed))
            .with_context(|| ltsconvert.display().to_string())?;
        let [mcrl22lps, ltsinfo] =
            ["mcrl22lps", "ltsinfo"].map(|tool| locate(folder.as_ref(), tool));
        Ok(Self {
            mcrl22lps: mcrl22lps?,
            ltsconvert,
            ltsinfo: ltsinfo?,
            release,
            version,
            folder,
        })
    }

    /// One that only some jobs need.
    pub fn other(&self, tool: &str) -> Result<PathBuf> {
        locate(self.folder.as_ref(), tool)
    }
}

fn locate(folder: Option<&(PathBuf, &str)>, tool: &str) -> Result<PathBuf> {
    let found = match folder {
        Some((folder, source)) => [folder.join("."), folder.join("bin")]
            .iter()
            .find_map(|folder| which::which(folder.join(tool)).ok())
            .ok_or_else(|| {
                anyhow!(
                    "mCRL2's {tool} is not in {} (from {source}); {REMEDY}",
                    folder.display()
                )
            }),
        None => which::which(tool).map_err(|_| anyhow!("mCRL2's {tool} is not on PATH; {REMEDY}")),
    };
    // The tools run in another folder.
    Ok(std::path::absolute(found?)?)
}

fn check_version(printed: &str) -> Result<(u32, String)> {
    ensure!(
        !printed.starts_with("autmin "),
        "this is our own autmin, not the real mCRL2; {REMEDY}"
    );
    let numbers = printed
        .split_once("mCRL2 toolset ")
        .map_or("", |(_, rest)| rest);
    let numbers: Vec<u32> = numbers
        .split(['.', ' '])
        .take(2)
        .map_while(|number| number.parse().ok())
        .collect();
    let release = *numbers.first().with_context(|| {
        format!(
            "its --version names no mCRL2 release, but prints {}; {REMEDY}",
            excerpt(printed.as_bytes())
        )
    })?;
    ensure!(
        release >= OLDEST_RELEASE,
        "release {release} is too old to give each state's class; {REMEDY}"
    );
    Ok((
        release,
        format!("{release}.{}", numbers.get(1).unwrap_or(&0)),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_release_is_read_from_a_recording() {
        let recorded = include_str!("../../tests/data/mcrl2-202507/version.txt");
        assert_eq!(
            check_version(recorded).unwrap(),
            (202507, "202507.0".to_owned())
        );
        assert!(
            check_version(&recorded.replace("202507", "202407"))
                .unwrap_err()
                .to_string()
                .contains("too old")
        );
    }
}
