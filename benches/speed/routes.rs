//! What minimising buys: the same check by each route, and by the one that `check` chooses.

use std::fs;

use anyhow::{Result, ensure};

use crate::images::picture;
use crate::inputs;
use crate::runner::{Bench, Target, report};

/// The target is within the noise of fewer.
const ROUNDS: usize = 11;

/// With grey levels times `unit`.
fn specification(unit: u32) -> String {
    let [dark, bright, core, halo] = [100, 200, 230, 150].map(|level| level * unit);
    format!(
        r#"load image = "given"  let i = intensity(image)
        print "count" volume(touch(i <. {dark}, i >. {bright}) | grow(i >. {core}, i >. {halo}))"#
    )
}

pub fn run(bench: &Bench) -> Result<()> {
    for kind in ["maze", "noise", "blurred", "scan"]
        .into_iter()
        .filter(|kind| bench.wants(&format!("routes {kind}")))
    {
        let grey = |blur: usize| {
            inputs::grey_noise(&bench.path("grey.png"), 2048, blur).map(|()| "grey.png".to_owned())
        };
        let (name, file) = match kind {
            "maze" => picture(bench, kind, 8192).map(|name| (name.clone(), name + ".png"))?,
            "noise" => ("grey noise 2048x2048".to_owned(), grey(1)?),
            "blurred" => ("the same blurred".to_owned(), grey(7)?),
            _ => inputs::scan(&bench.path("scan.nii.gz"))
                .map(|()| ("scan".to_owned(), "scan.nii.gz".to_owned()))?,
        };
        fs::write(
            bench.path("routes.imgql"),
            specification(if kind == "scan" { 4 } else { 1 }),
        )?;
        let lines = ["", " --minimise", " --no-minimise"]
            .map(|flag| format!("copamin check routes.imgql --model {file}{flag}"));
        let answers: Vec<String> = lines
            .iter()
            .map(|line| bench.run(line))
            .collect::<Result<_>>()?;
        ensure!(
            answers.iter().all(|answer| *answer == answers[0]),
            "the answers differ: {answers:?}"
        );

        let costs = bench.race_at_least(ROUNDS, &lines.each_ref().map(String::as_str))?;
        let mut routes = [("minimal model", costs[1]), ("pixels", costs[2])];
        routes.sort_by(|one, other| one.1.seconds.total_cmp(&other.1.seconds));
        let beside = format!("{} {}; {}", routes[1].0, routes[1].1, routes[0].0);
        report(
            &format!("`check` {name}"),
            costs[0],
            (&beside, routes[0].1),
            Target::Within(1.15),
            None,
        );
    }
    Ok(())
}
