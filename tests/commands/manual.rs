//! The manual's commands, the help, the man pages and the completions.

use crate::sandbox::{PROJECT, Sandbox, assert_has};

const CHAIN: [&str; 7] = [
    "img2aut",
    "autmin",
    "aut2json",
    "glcheck",
    "json2aut",
    "resultaut2rts",
    "glresults",
];
const SUBCOMMANDS: [&str; 12] = [
    "check",
    "explore",
    "compare",
    "info",
    "minimise",
    "explain",
    "crosscheck",
    "mcf",
    "generate",
    "experiment",
    "completions",
    "manpages",
];

#[test]
fn the_first_pages_print_what_they_show() {
    run_pages_in("start");
}

#[test]
fn the_guides_print_what_they_show() {
    run_pages_in("guides");
}

fn run_pages_in(part: &str) {
    let mut pages_run = 0;
    for entry in std::fs::read_dir(format!("{PROJECT}/docs/{part}")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if !name.ends_with(".md") {
            continue;
        }
        let page = format!("{part}/{name}");
        let text = std::fs::read_to_string(format!("{PROJECT}/docs/{page}")).unwrap();
        if text.contains("```console") {
            run_commands_of(&page, &text);
            pages_run += 1;
        }
    }
    assert!(pages_run > 0, "no page of {part} has commands");
}

/// A `console` block has commands after `$ `, with more lines after `> `, each followed by what it
/// prints.
fn run_commands_of(page: &str, text: &str) {
    let here = Sandbox::new();
    here.ok(&format!(
        "mkdir empty; cp '{PROJECT}/examples/tumour.imgql' empty"
    ));
    let blocks = text
        .split("```console")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let steps: Vec<&str> = blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .collect();
    assert!(!steps.is_empty(), "{page} has no commands");
    for step in steps {
        let mut lines = step.lines().peekable();
        let mut command = lines.next().unwrap().to_owned();
        while let Some(more) = lines.next_if(|line| line.starts_with("> ")) {
            command += &format!("\n{}", &more[2..]);
        }
        let printed = here.ok(&format!("cd empty; exec 2>&1; {command}")).out;
        assert_eq!(
            printed.lines().collect::<Vec<_>>(),
            lines.collect::<Vec<_>>(),
            "{page}: {command}"
        );
    }
}

#[test]
fn every_help_has_an_example_and_every_command_a_man_page_and_completions() {
    let here = Sandbox::new();
    let completions = here
        .ok("copamin manpages man; copamin completions bash")
        .out;
    here.write("completions.bash", &completions);
    let completed = here.ok("source completions.bash; complete -p").out;
    for command in CHAIN
        .map(str::to_owned)
        .into_iter()
        .chain(SUBCOMMANDS.map(|name| format!("copamin {name}")))
    {
        assert_has(
            &here.ok(&format!("{command} --help")).out,
            &["Example", &format!("{command} ")],
        );
        assert_has(
            &here.text(&format!("man/{}.1", command.replace(' ', "-"))),
            &[".SH SYNOPSIS"],
        );
        assert_has(
            &completed,
            &[&format!(" {}\n", command.split(' ').next().unwrap())],
        );
    }
    here.exits(2, "autmin --no-such-flag");
}
