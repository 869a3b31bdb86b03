//! A scratch folder in which shell lines run with our commands on PATH.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs};

#[cfg(unix)]
use std::os::unix::fs::symlink as link_folder;
#[cfg(windows)]
use std::os::windows::fs::symlink_dir as link_folder;

use crate::needs::{Need, lack};

/// Far more than any line takes, so that only one that hangs meets it.
pub const DEADLINE: Duration = Duration::from_secs(600);

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Sandbox(tempfile::TempDir);

pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// It starts with copies of the examples, and of the paper's running example.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for folder in ["examples", "examples/graphs", "tests/data/running-example"] {
            let entries = fs::read_dir(Path::new(PROJECT).join(folder))
                .unwrap()
                .map(|entry| entry.unwrap());
            for file in entries.filter(|entry| entry.path().is_file()) {
                sandbox.write(
                    file.file_name().to_str().unwrap(),
                    fs::read(file.path()).unwrap(),
                );
            }
        }
        fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox
    }

    /// With `data` leading to the reference files, if `COPAMIN_DATA` has them.
    pub fn with_data() -> Option<Self> {
        let Some(data) = env::var_os("COPAMIN_DATA").filter(|data| !data.is_empty()) else {
            return lack(Need::Data);
        };
        let sandbox = Self::new();
        link_folder(
            fs::canonicalize(data).expect("COPAMIN_DATA is a folder"),
            sandbox.path("data"),
        )
        .unwrap();
        Some(sandbox)
    }

    pub fn with_mcrl2() -> Option<Self> {
        if has_mcrl2() {
            Some(Self::new())
        } else {
            lack(Need::Mcrl2)
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn write_script(&self, name: &str, body: &str) {
        // A program that this process wrote could still be open in another test's child.
        self.write("script.txt", format!("#!/bin/sh\n{body}\n"));
        self.ok(&format!(
            "mkdir -p \"$(dirname {name})\" && cp script.txt {name} && chmod 755 {name}"
        ));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> image::RgbImage {
        image::load_from_memory(&self.bytes(name))
            .unwrap()
            .into_rgb8()
    }

    /// The rows of a CSV file, without its header.
    pub fn rows(&self, name: &str) -> Vec<Vec<String>> {
        csv::Reader::from_reader(&self.bytes(name)[..])
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// The ids of a result graph's nodes where the formula holds.
    pub fn result_ids(&self, name: &str) -> Vec<String> {
        let graph = self.json(name);
        let nodes = graph["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|node| node["atoms"][0] == "result");
        nodes
            .map(|node| node["id"].as_str().unwrap().to_owned())
            .collect()
    }

    /// Each state's class in a listing, renumbered by first state.
    pub fn classes(&self, name: &str) -> Vec<usize> {
        let entry = |line: &str| {
            line.strip_suffix(").")?
                .split_once(": (")
                .and_then(|(class, state)| Some((state.parse::<u32>().ok()?, class.to_owned())))
        };
        let mut entries: Vec<_> = self.text(name).lines().filter_map(entry).collect();
        entries.sort();
        let mut numbers = std::collections::HashMap::new();
        let number = |(_, class)| {
            let next = numbers.len();
            *numbers.entry(class).or_insert(next)
        };
        entries.into_iter().map(number).collect()
    }

    /// Every file, hidden ones too, with its checksum.
    pub fn files(&self) -> String {
        self.ok("find . -type f -exec cksum {} + | sort").out
    }

    /// Starts a line in a process group of its own, which [`finish`] can end.
    pub fn start(&self, line: &str) -> Child {
        let binaries = Path::new(env!("CARGO_BIN_EXE_copamin")).parent().unwrap();
        let mut command = Command::new("bash");
        command
            .args(["-e", "-o", "pipefail", "-c", line])
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        let ours = [binaries.to_owned(), Path::new(PROJECT).join("scripts")];
        let path = env::var_os("PATH").unwrap();
        command.env(
            "PATH",
            env::join_paths(ours.into_iter().chain(env::split_paths(&path))).unwrap(),
        );
        command
            .env("PROJECT", PROJECT)
            .env("TMPDIR", self.path("tmp"))
            .env_remove("MAKEFLAGS");
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Output {
        finish(self.start(line), line)
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Printed {
        let output = self.run(line);
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{line}\n{out}\n{err}");
        Printed { out, err }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Printed {
        self.exits(0, line)
    }

    /// The line must give one error that has all the `parts`, and leave no file changed or behind.
    #[track_caller]
    pub fn refuses(&self, line: &str, parts: &[&str]) {
        let before = self.files();
        let err = self.exits(2, line).err;
        assert!(
            err.matches("error:").count() == 1 && !err.contains("internal fault"),
            "{line}\n{err}"
        );
        assert_has(&err, parts);
        assert_eq!(self.files(), before, "{line}");
    }

    /// The states and transitions that `copamin minimise` gives.
    #[track_caller]
    pub fn minimal_size(&self, arguments: &str) -> [String; 2] {
        size_in_header(
            &self
                .ok(&format!("copamin minimise {arguments} --format aut -o -"))
                .out,
        )
    }
}

/// Waits for a line to end. At the deadline it ends all that the line started, and fails the test.
pub fn finish(child: Child, line: &str) -> Output {
    let id = child.id();
    let (send, receive) = mpsc::channel();
    std::thread::spawn(move || send.send(child.wait_with_output().unwrap()));
    receive.recv_timeout(DEADLINE).unwrap_or_else(|_| {
        let (program, arguments) = if cfg!(windows) {
            ("taskkill", format!("/F /T /PID {id}"))
        } else {
            ("kill", format!("-KILL -- -{id}"))
        };
        Command::new(program)
            .args(arguments.split(' '))
            .status()
            .unwrap();
        panic!("{line} did not end within {DEADLINE:?}")
    })
}

/// The states and transitions of an `.aut` file.
pub fn size_in_header(aut: &str) -> [String; 2] {
    let fields: Vec<&str> = aut
        .lines()
        .next()
        .unwrap()
        .trim_end_matches(')')
        .split(',')
        .collect();
    [fields[2].to_owned(), fields[1].to_owned()]
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

pub fn has_mcrl2() -> bool {
    env::var_os("MCRL2_DIR").is_some_and(|folder| !folder.is_empty())
        || Command::new("ltsconvert")
            .arg("--version")
            .output()
            .is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("mCRL2 toolset"))
}

/// A JSON graph from each node's id and atoms, and the arcs.
pub fn graph(nodes: &[(&str, &[&str])], arcs: &[(&str, &str)]) -> String {
    let nodes: Vec<_> = nodes
        .iter()
        .map(|(id, atoms)| serde_json::json!({"id": id, "atoms": atoms}))
        .collect();
    let arcs: Vec<_> = arcs
        .iter()
        .map(|(source, target)| serde_json::json!({"source": source, "target": target}))
        .collect();
    serde_json::json!({"nodes": nodes, "arcs": arcs}).to_string()
}
