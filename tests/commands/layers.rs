//! The folders under `src/` keep to the order of imports that `docs/internals/architecture.md` lists.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::PROJECT;

const LOGIC: [&str; 4] = ["operators", "language", "minimise", "check"];
const FILES: [&str; 2] = ["system", "formats"];

fn sources_under(path: &Path) -> Vec<PathBuf> {
    if path.is_file() {
        return Vec::from_iter(
            path.extension()
                .filter(|&end| end == "rs")
                .map(|_| path.into()),
        );
    }
    let entries = fs::read_dir(path).unwrap();
    entries
        .flat_map(|entry| sources_under(&entry.unwrap().path()))
        .collect()
}

/// The first name of each path that starts at the crate's root, as in `crate::{a::x, b}`.
fn roots_named_in(code: &str) -> BTreeSet<String> {
    let first_name = |path: &str| {
        let letters = path.trim_start().chars();
        String::from_iter(letters.take_while(|&letter| letter.is_alphanumeric() || letter == '_'))
    };
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(list) => names.extend(list.split(';').next().unwrap().split(',').map(first_name)),
            None => _ = names.insert(first_name(path)),
        }
    }
    names
}

/// Tests and comments may name anything.
fn code_of(file: &Path) -> String {
    let name = file.to_str().unwrap();
    if ["tests.rs", "/testing.rs", "/fuzz.rs"]
        .iter()
        .any(|end| name.ends_with(end))
    {
        return String::new();
    }
    let text = fs::read_to_string(file).unwrap();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = before_tests.split_inclusive('\n');
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect()
}

fn folders_in_the_manual() -> Vec<String> {
    let manual = fs::read_to_string(format!("{PROJECT}/docs/internals/architecture.md")).unwrap();
    let first_cells = manual
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.split(" |").next());
    let names = first_cells.flat_map(|cell| cell.split(", "));
    let folders = names.filter_map(|name| name.strip_prefix('`')?.strip_suffix("/`"));
    folders.map(str::to_owned).collect()
}

#[test]
fn a_folder_imports_only_from_those_before_it() {
    let order = folders_in_the_manual();
    let mut imports = 0;
    for entry in fs::read_dir(format!("{PROJECT}/src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        // The single files come before every folder.
        let rank = order.iter().position(|folder| folder == name);
        assert_eq!(rank.is_some(), path.is_dir(), "the manual must list {name}");
        for file in sources_under(&path) {
            for other in roots_named_in(&code_of(&file)) {
                let other_rank = order.iter().position(|folder| *folder == other);
                let crosses =
                    |from: &[&str], to: &[&str]| from.contains(&name) && to.contains(&&*other);
                assert!(
                    other_rank <= rank && !crosses(&LOGIC, &FILES) && !crosses(&FILES, &LOGIC),
                    "{} imports from {other}",
                    file.display()
                );
                imports += usize::from(other_rank.is_some());
            }
        }
    }
    assert!(imports > 300, "only {imports} imports were seen");
}

#[test]
fn imports_are_found_in_each_spelling() {
    let found = roots_named_in("use crate::{model::Lts,\n limits};\nlet a = crate::cli::run();");
    assert_eq!(Vec::from_iter(found), ["cli", "limits", "model"]);
}

#[test]
fn the_feature_for_the_commands_switches_only_whole_folders() {
    let sources = sources_under(Path::new(&format!("{PROJECT}/src")));
    let switching = sources
        .iter()
        .filter(|file| code_of(file).contains("feature = \"cli\""));
    let names = Vec::from_iter(switching.map(|file| file.file_name().unwrap()));
    assert_eq!(names, ["lib.rs"]);
}
