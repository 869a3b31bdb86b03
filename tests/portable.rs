//! What differs between systems. These tests need no shell, so `make portable` runs them under wine.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("dots.pgm", "P2 2 1 255 0 255");
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// The words of the line have no spaces.
    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let copamin = Path::new(env!("CARGO_BIN_EXE_copamin"));
        let mut command = Command::new(copamin.with_file_name(words.next().unwrap()));
        command
            .args(words)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    /// The exit code, and all that was printed.
    fn run(&self, line: &str) -> (i32, String) {
        let output = self.command(line).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        (output.status.code().unwrap(), printed)
    }

    fn check(&self, saves: &str, options: &str) -> (i32, String) {
        self.write("s.imgql", &format!("load m = \"dots.pgm\" {saves}"));
        self.run(format!("copamin check s.imgql {options}").trim_end())
    }

    /// Whether this disk takes the two for one name.
    fn confuses(&self, one: &str, other: &str) -> bool {
        let probe = Self::new();
        probe.write(one, "");
        probe.0.path().join(other).exists()
    }
}

#[track_caller]
fn assert_ends((code, printed): (i32, String), expected: i32, words: &str) {
    assert!(
        code == expected && printed.contains(words),
        "{code}: {printed}"
    );
}

#[test]
fn saves_that_differ_only_in_case_never_replace_each_other() {
    let here = Folder::new();
    let outcome = here.check(r#"save "A.png" tt save "a.png" ff"#, "");
    if here.confuses("A", "a") {
        assert_ends(outcome, 2, "the same file here as the output A.png");
        assert_eq!(here.names(), ["dots.pgm", "s.imgql"]);
    } else {
        assert_ends(outcome, 0, "warning: A.png and a.png would be one file");
    }
}

#[test]
fn cases_whose_folders_are_one_never_replace_each_other() {
    for [one, other] in [["P1", "p1"], ["q", "q."]] {
        let here = Folder::new();
        here.write(
            "c.csv",
            &format!("case,m,t\n{one},dots.pgm,100\n{other},dots.pgm,300\n"),
        );
        let outcome = here.check(
            r#"save "r.csv" red(m) >. t print "t" t"#,
            "--cases c.csv --out o",
        );
        if here.confuses(one, other) {
            assert_ends(outcome, 2, "the same file here");
        } else {
            assert_ends(outcome, 0, "would be one file");
        }
        let first = fs::read_to_string(here.0.path().join("o").join(one).join("r.csv"));
        assert_eq!(
            first.unwrap().lines().count(),
            2,
            "the first case has one object"
        );
    }
}

#[test]
fn the_null_device_discards_any_number_of_outputs() {
    let (here, null) = (
        Folder::new(),
        if cfg!(windows) { "NUL" } else { "/dev/null" },
    );
    assert_ends(
        here.run(&format!("copamin minimise dots.pgm --format aut -o {null}")),
        0,
        "2 classes",
    );
    assert_eq!(
        here.run(&format!("img2aut dots.pgm {null} --framefile {null}"))
            .0,
        0
    );
    assert_eq!(here.names(), ["dots.pgm"]);
}

#[test]
fn a_stored_model_names_one_system_everywhere() {
    let here = Folder::new();
    assert_eq!(here.run("copamin minimise dots.pgm -o m.copa").0, 0);
    let bytes = fs::read(here.0.path().join("m.copa")).unwrap();
    let entries = bytes
        .windows(6)
        .filter(|entry| entry.starts_with(b"PK\x01\x02"));
    let systems = Vec::from_iter(entries.map(|entry| entry[5]));
    assert!(
        systems.len() > 1 && systems.iter().all(|&system| system == 3),
        "{systems:?}"
    );
}

#[cfg(windows)]
mod on_windows {
    use std::io::Write;
    use std::os::windows::fs::OpenOptionsExt;

    use super::*;

    /// As a spreadsheet holds its file: others may read it, and no more.
    fn hold(here: &Folder, name: &str) -> fs::File {
        const SHARE_READING: u32 = 1;
        let path = here.0.path().join(name);
        fs::File::options()
            .read(true)
            .share_mode(SHARE_READING)
            .open(path)
            .unwrap()
    }

    #[test]
    fn an_output_that_is_open_elsewhere_leaves_all_outputs_as_they_were() {
        let here = Folder::new();
        let names = ["m.aut", "m.mcrl"];
        names.iter().for_each(|name| here.write(name, "old"));
        let held = hold(&here, "m.mcrl");
        assert_ends(
            here.run("img2aut dots.pgm m.aut --framefile m.mcrl"),
            2,
            "open in another program",
        );
        drop(held);

        // The command has claimed its outputs once it has read more than a pipe holds.
        let mut command = here.command("img2aut - m.aut --framefile m.mcrl");
        let mut child = command
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let picture = format!("P2 1 1 255 0{}", " ".repeat(1 << 20));
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(picture.as_bytes())
            .unwrap();
        let _held = hold(&here, "m.mcrl");
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(
            said.contains("m.mcrl: it is open in another program"),
            "{said}"
        );
        assert_eq!(here.names(), ["dots.pgm", "m.aut", "m.mcrl"]);
        for name in names {
            assert_eq!(fs::read(here.0.path().join(name)).unwrap(), b"old");
        }
    }

    #[test]
    fn a_forbidden_name_is_refused_before_the_work() {
        for (name, cause) in [
            ("a?b.png", "allows no '?'"),
            ("10:30.png", "allows no ':'"),
            ("con.png", "CON for a device"),
        ] {
            let here = Folder::new();
            let saves = format!(r#"save "first.png" tt save "{name}" tt"#);
            assert_ends(here.check(&saves, "--out o"), 2, cause);
            assert_eq!(here.names(), ["dots.pgm", "s.imgql"]);
        }
    }

    #[test]
    fn a_pattern_is_expanded() {
        let here = Folder::new();
        here.write("more.pgm", "P2 3 1 255 0 0 255");
        assert_ends(
            here.run("copamin compare *.pgm"),
            0,
            "dots.pgm and more.pgm",
        );
    }
}
