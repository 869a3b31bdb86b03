//! What a second question costs, and costs that must not jump or grow.

use std::fs;
use std::time::Instant;

use anyhow::{Result, ensure};
use copamin::{Check, Checker, Outcome};

use crate::runner::{Bench, Cost, Target, report};

pub const TUMOUR: &str = include_str!("../../examples/tumour.imgql");
pub const LAST_THRESHOLD: &str = "likeness >. 0.6";
pub const DRAW_PHANTOM: &str =
    "copamin generate phantom --size 240 -o scan.nii.gz --truth truth.nii.gz";
const ROUNDS: u32 = 9;

pub fn run(bench: &Bench) -> Result<()> {
    if bench.wants("questions tumour") {
        second_question(bench)?;
    }
    if bench.wants("questions sweep") {
        sweep(bench)?;
    }
    if bench.wants("questions radius") {
        radius(bench)?;
    }
    if bench.wants("questions prints") {
        prints(bench)?;
    }
    if bench.wants("questions cohort") {
        cohort(bench)?;
    }
    Ok(())
}

/// A call within this process, whose memory cannot be told from that of the others.
fn timed(ask: impl FnOnce() -> Result<Outcome, copamin::Error>) -> Result<(Outcome, Cost)> {
    let start = Instant::now();
    let outcome = ask()?;
    Ok((outcome, Cost::of_call(start.elapsed())))
}

fn second_question(bench: &Bench) -> Result<()> {
    ensure!(TUMOUR.contains(LAST_THRESHOLD), "the example has changed");
    bench.run(DRAW_PHANTOM)?;
    let path = bench.path("tumour.imgql");
    fs::write(&path, TUMOUR)?;
    let checker = Checker::new();
    checker.check_file(&path)?;
    let (mut second, mut fresh) = (Vec::new(), Vec::new());
    for round in 1..=ROUNDS {
        fs::write(
            &path,
            TUMOUR.replace(LAST_THRESHOLD, &format!("{LAST_THRESHOLD}{round}")),
        )?;
        let (kept, kept_cost) = timed(|| checker.check_file(&path))?;
        let (anew, fresh_cost) = timed(|| Check::file(&path).run())?;
        let mut pairs = kept.answers.iter().zip(&anew.answers);
        ensure!(
            pairs.all(|(one, other)| one.value() == other.value()),
            "the answers differ"
        );
        second.push(kept_cost);
        fresh.push(fresh_cost);
    }
    let job = "`Checker`, tumour.imgql with a new last threshold";
    report(
        job,
        Cost::median(second),
        ("a fresh `Check`", Cost::median(fresh)),
        Target::Within(0.2),
        None,
    );
    Ok(())
}

fn sweep(bench: &Bench) -> Result<()> {
    const GRID: &str = r#"
        load scan = "scan.nii.gz"
        load truth = "truth.nii.gz"
        let flair = intensity(scan)
        let p = percentiles(flair, !touch(flair <. 0.1, border), 0.5)
        let found = grow(smoothen(p >. hi, 5), smoothen(p >. lo, 2))
        let real = intensity(truth) >. 0
        print "dice" (2 .*. volume(found & real)) ./. (volume(found) .+. volume(real))
    "#;
    bench.run(DRAW_PHANTOM)?;
    fs::write(bench.path("grid.imgql"), GRID)?;
    let one = |hi: &str, lo: &str| format!("copamin check grid.imgql --set hi={hi} --set lo={lo}");
    let all = "copamin check grid.imgql --sweep hi=0.9:0.99:0.01 --sweep lo=0.64:0.92:0.01";
    let costs = bench.race_at_least(5, &[all, &one("0.95", "0.86")])?;
    let table = bench.run(all)?;
    ensure!(table.lines().count() == 1 + 290, "rows are missing");
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let alone = bench.run(&one(cells[0], cells[1]))?;
        ensure!(
            alone == format!("dice={}\n", cells[2]),
            "{row} is not {alone}"
        );
    }
    let most = Some(2.0 * costs[1].megabytes);
    report(
        "`--sweep` of 10 by 29 thresholds",
        costs[0],
        ("one setting", costs[1]),
        Target::Within(8.0),
        most,
    );
    Ok(())
}

/// Writes a cube of noise as `cube.nrrd`.
fn cube(bench: &Bench, side: usize) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let header = format!(
        "NRRD0004\ntype: float\nendian: little\ndimension: 3\nsizes: {side} {side} \
         {side}\nencoding: raw\n\n"
    );
    let voxels = (0..side.pow(3)).flat_map(|_| random.f32().to_le_bytes());
    Ok(fs::write(
        bench.path("cube.nrrd"),
        Vec::from_iter(header.bytes().chain(voxels)),
    )?)
}

/// The cost of checking each of two texts about `i`, the intensity of the cube.
fn race_on_cube(bench: &Bench, texts: [String; 2]) -> Result<Vec<Cost>> {
    for (number, text) in texts.iter().enumerate() {
        let text = format!("load m = \"cube.nrrd\" let i = intensity(m)\n{text}");
        fs::write(bench.path(&format!("{number}.imgql")), text)?;
    }
    bench.race(&["copamin check 0.imgql", "copamin check 1.imgql"])
}

fn radius(bench: &Bench) -> Result<()> {
    cube(bench, 96)?;
    let text = |radius: u32| {
        format!("print \"n\" max(crossCorrelation({radius}, i, i, i >. 0.5, 0, 1, 100))")
    };
    let costs = race_on_cube(bench, [16, 15].map(text))?;
    report(
        "`crossCorrelation` on 96x96x96, radius 16",
        costs[0],
        ("radius 15", costs[1]),
        Target::Within(1.5),
        None,
    );
    Ok(())
}

fn prints(bench: &Bench) -> Result<()> {
    cube(bench, 128)?;
    let text = |prints: u32| {
        (0..prints)
            .map(|step| format!("print \"n\" volume((i >. 0.{step:03}) & (x >. 9))\n"))
            .collect()
    };
    let costs = race_on_cube(bench, [1000, 100].map(text))?;
    let most = Some(1.2 * costs[1].megabytes);
    report(
        "1,000 prints of thresholds on 128x128x128",
        costs[0],
        ("100 prints", costs[1]),
        Target::Within(11.0),
        most,
    );
    Ok(())
}

/// Each save has the size of every input, so the size cannot tell them apart.
fn cohort(bench: &Bench) -> Result<()> {
    fs::write(bench.path("seed.pgm"), "P2 2 2 255 0 9 9 0")?;
    fs::write(
        bench.path("case.imgql"),
        r#"load m = "seed.pgm" save "r.nii" red(m) >. 0"#,
    )?;
    bench.run("copamin check case.imgql")?;
    let mut table = "case,m\n".to_owned();
    for case in 0..1000 {
        fs::copy(bench.path("r.nii"), bench.path(&format!("{case}.nii")))?;
        table += &format!("{case},{case}.nii\n");
    }
    fs::write(bench.path("cases.csv"), table)?;
    let [again, first] = ["again", "out1"]
        .map(|out| format!("copamin check case.imgql --cases cases.csv --out {out}"));
    bench.run(&again)?;
    let costs = bench.race(&[&again, &first])?;
    report(
        "A cohort of 1,000 cases, a second time",
        costs[0],
        ("the first time", costs[1]),
        Target::Within(1.5),
        None,
    );
    Ok(())
}
