//! The rows on polyhedral models, against the time that parsing their JSON takes.

use std::fs;

use anyhow::{Result, ensure};

use crate::runner::{Bench, Cost, Target, report};

const WAYS_OUT: &str = r#"let step(a) = eta(ap("green") | eta(ap("corridor"), a), a)
    save "one" step(ap("white"))
    save "two" step(step(ap("white")))"#;

const JOBS: [(&str, &str); 2] = [
    (
        "check",
        "copamin check ways.imgql --model maze.json --out out0",
    ),
    (
        "minimise",
        "copamin minimise maze.json -o out1/m.aut --info out1/m.info",
    ),
];

/// The cells of a maze with so many rooms along a side, and the cost of each job and of parsing.
fn measure(bench: &Bench, rooms: u32) -> Result<(usize, Vec<Cost>)> {
    bench.run(&format!(
        "copamin generate maze3d --size {rooms} -o maze.json"
    ))?;
    let costs = bench.race(&[JOBS[0].1, JOBS[1].1, "peer parse maze.json"])?;
    bench.run("json2aut maze.json input.aut")?;
    bench.run("merc input.aut merc.aut timings")?;
    bench.ensure_same_size(&["out1/m.aut", "merc.aut"])?;
    bench.run("copamin check ways.imgql --model maze.json --out minimal --minimise")?;
    let [chosen, minimal] =
        ["out0/result.json", "minimal/result.json"].map(|name| fs::read(bench.path(name)));
    ensure!(chosen? == minimal?, "the answers of the routes differ");
    Ok((
        fs::read_to_string(bench.path("maze.json"))?
            .matches("\"id\"")
            .count(),
        costs,
    ))
}

pub fn run(bench: &Bench) -> Result<()> {
    if !bench.wants("cells") {
        return Ok(());
    }
    fs::write(bench.path("ways.imgql"), WAYS_OUT)?;
    let ((fewer, small), (cells, large)) = (measure(bench, 11)?, measure(bench, 23)?);
    for (place, (job, _)) in JOBS.iter().enumerate() {
        let job = format!("`{job}` 3D maze of {cells} cells");
        report(
            &job,
            large[place],
            ("serde_json", large[2]),
            Target::Within(2.0),
            None,
        );
        report(
            &job,
            large[place],
            (&format!("{fewer} cells"), small[place]),
            Target::Scales,
            None,
        );
    }
    Ok(())
}
