//! `make bench`: each job beside its yardstick, as whole processes in one run.
//! `docs/internals/performance.md` gives the method.

mod cells;
mod frames;
mod images;
mod inputs;
mod peers;
mod questions;
mod routes;
mod runner;
mod stored;
mod systems;
mod workbench;

use anyhow::Result;

use runner::Bench;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["peer", "decode", image] => peers::decode(image),
        ["peer", "read", volume] => peers::read_gzip(volume),
        ["peer", "parse", json] => peers::parse_json(json),
        // `cargo test --all-targets` runs this too, without `--bench`.
        words if !words.contains(&"--bench") => Ok(()),
        words => {
            let bench = Bench::new(words.iter().find(|word| !word.starts_with('-')).copied())?;
            images::run(&bench)?;
            routes::run(&bench)?;
            questions::run(&bench)?;
            frames::run(&bench)?;
            workbench::run(&bench)?;
            stored::run(&bench)?;
            cells::run(&bench)?;
            systems::run(&bench)
        }
    }
}
