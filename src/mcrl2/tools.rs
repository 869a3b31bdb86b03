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
}

impl Tools {
    /// Looks in `folder`, else in `MCRL2_DIR`, else on PATH. A folder that is named is the only place.
    pub fn find(folder: Option<&Path>) -> Result<Self> {
        let variable = std::env::var_os("MCRL2_DIR").filter(|value| !value.is_empty()).map(PathBuf::from);
        let named =
            folder.map(|folder| (folder, "--mcrl2-dir")).or(variable.as_deref().map(|folder| (folder, "MCRL2_DIR")));
        let locate = |tool: &str| {
            let found = match named {
                Some((folder, source)) => [folder.join("."), folder.join("bin")]
                    .iter()
                    .find_map(|folder| which::which(folder.join(tool)).ok())
                    .ok_or_else(|| anyhow!("mCRL2's {tool} is not in {} (from {source}); {REMEDY}", folder.display())),
                None => which::which(tool).map_err(|_| anyhow!("mCRL2's {tool} is not on PATH; {REMEDY}")),
            };
            // The tools run in another folder.
            anyhow::Ok(std::path::absolute(found?)?)
        };
        let (mcrl22lps, ltsconvert, ltsinfo) = (locate("mcrl22lps")?, locate("ltsconvert")?, locate("ltsinfo")?);
        let output = Command::new(&ltsconvert).arg("--version").stdin(Stdio::null()).output();
        let output = output.with_context(|| format!("cannot run {}; {REMEDY}", ltsconvert.display()))?;
        let printed = [output.stdout, output.stderr].concat();
        let version =
            check_version(&String::from_utf8_lossy(&printed)).with_context(|| ltsconvert.display().to_string())?;
        Ok(Self { mcrl22lps, ltsconvert, ltsinfo, version })
    }
}

fn check_version(printed: &str) -> Result<String> {
    let numbers = printed.split_once("mCRL2 toolset ").map_or("", |(_, rest)| rest);
    let numbers: Vec<u32> = numbers.split(['.', ' ']).take(2).map_while(|number| number.parse().ok()).collect();
    let release = *numbers.first().with_context(|| {
        format!("its --version names no mCRL2 release, but prints {}; {REMEDY}", excerpt(printed.as_bytes()))
    })?;
    ensure!(release >= OLDEST_RELEASE, "release {release} is too old to give each state's class; {REMEDY}");
    Ok(format!("{release}.{}", numbers.get(1).unwrap_or(&0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_release_is_read_from_a_recording() {
        let recorded = include_str!("../../tests/data/mcrl2-202507/version.txt");
        assert_eq!(check_version(recorded).unwrap(), "202507.0");
        assert!(check_version(&recorded.replace("202507", "202407")).unwrap_err().to_string().contains("too old"));
    }
}
