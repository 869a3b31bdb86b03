//! The pages of the manual that are made from the code. `COPAMIN_UPDATE=1 make test` writes them anew.

use crate::sandbox::{PROJECT, Sandbox};

const NOTICE: &str =
    "<!-- A test makes this page from the code: COPAMIN_UPDATE=1 make test -->\n\n";

fn assert_current(page: &str, text: &str) {
    let (path, text) = (
        format!("{PROJECT}/docs/reference/{page}"),
        format!("{NOTICE}{text}"),
    );
    if std::env::var_os("COPAMIN_UPDATE").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == text;
    assert!(
        is_current,
        "{page} is out of date; run `COPAMIN_UPDATE=1 make test`"
    );
}

#[test]
fn the_page_of_commands_is_current() {
    let here = Sandbox::new();
    let help = |command: &str| {
        here.ok(&format!("unset MCRL2_DIR COLUMNS; {command} -h"))
            .out
            .replace(".exe", "")
    };
    let overview = help("copamin");
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .take_while(|line| !line.is_empty());
    let subcommands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let subcommands = subcommands
        .filter(|name| !["", "help"].contains(name))
        .map(|name| format!("copamin {name}"));
    let chain = "img2aut autmin aut2json glcheck json2aut resultaut2rts glresults"
        .split(' ')
        .map(str::to_owned);
    let mut page = "# Commands\n\nEach section is what the command prints with `-h`. `--help` also explains the values of each option.\n".to_owned();
    for command in subcommands.chain(chain) {
        page += &format!("\n## {command}\n\n```text\n{}```\n", help(&command));
    }
    assert_current("commands.md", &page);
}

#[test]
fn the_page_of_operators_is_current() {
    let here = Sandbox::new();
    let list = here.ok("copamin operators").out;
    assert_eq!(list, here.ok("glcheck --ops").out);
    let (built_in, defined) = list.split_once("\n\n").unwrap();
    let mut page = "# Operators\n\n`copamin operators` prints this list. [The language](language.md), [numbers](numbers.md) and\n\
        [polyhedra](polyhedra.md) define the operators exactly.\n\n## Built in\n\n| operator | gives | meaning |\n| --- | --- | --- |\n".to_owned();
    for line in built_in.replace('|', "\\|").lines() {
        let (usage, rest) = line.split_once(": ").unwrap();
        let (gives, meaning) = rest.split_once(' ').unwrap();
        page += &format!("| `{usage}` | {gives} | {} |\n", meaning.trim());
    }
    page += &format!(
        "\n## Standard definitions\n\nEvery specification starts with these.\n\n```text\n{defined}```\n"
    );
    assert_current("operators.md", &page);
}
