//! How small a stored model is, and what a question costs on it.

use std::fs;

use anyhow::{Result, ensure};

use crate::images::{SCAN, picture};
use crate::inputs;
use crate::runner::{Bench, Target, report};

const VOLUME: &str = r#"print "n" volume(zeta(ap("c00FF00"), ap("cFFFFFF")))"#;

pub fn run(bench: &Bench) -> Result<()> {
    for (paper, size, least_ratio) in [("maze", 8192, 50.0), ("mono", 4320, 4.0)] {
        if bench.wants(&format!("stored {paper}")) {
            report_size(bench, &store(bench, paper, size)?, least_ratio)?;
        }
    }
    if bench.wants("stored volume") {
        volume(bench)?;
    }
    if bench.wants("stored scan") {
        scan(bench)?;
    }
    Ok(())
}

/// Gives the name that the picture and its stored model share.
fn store(bench: &Bench, paper: &str, size: u32) -> Result<String> {
    let name = picture(bench, paper, size)?;
    bench.run(&format!("copamin minimise {name}.png -o {name}.copa"))?;
    Ok(name)
}

fn kilobytes(bench: &Bench, name: &str) -> Result<f64> {
    Ok(fs::metadata(bench.path(name))?.len() as f64 / 1000.0)
}

fn report_size(bench: &Bench, name: &str, least_ratio: f64) -> Result<()> {
    let ours = kilobytes(bench, &format!("{name}.copa"))?;
    let png = kilobytes(bench, &format!("{name}.png"))?;
    let ratio = png / ours;
    let verdict = if ratio >= least_ratio {
        "met"
    } else {
        "MISSED"
    };
    println!(
        "| {name}, stored | {ours:.1} kB | its PNG {png:.1} kB | {ratio:.1}x smaller | \
         {least_ratio}x smaller | {verdict} |"
    );
    Ok(())
}

fn volume(bench: &Bench) -> Result<()> {
    fs::write(bench.path("volume.imgql"), VOLUME)?;
    let line = |file: &str| format!("copamin check volume.imgql --model {file}");
    let large = store(bench, "maze", 8192)?;
    let small = store(bench, "maze", 128)?;
    let [on_large, on_small, on_picture] = [
        format!("{large}.copa"),
        format!("{small}.copa"),
        format!("{large}.png"),
    ]
    .map(|file| line(&file));
    ensure!(
        bench.run(&on_large)? == bench.run(&on_picture)?,
        "the answers differ"
    );
    let costs = bench.race(&[&on_large, &on_small])?;
    report(
        &format!("`volume` of a `zeta` on the stored {large}"),
        costs[0],
        (&format!("the stored {small}"), costs[1]),
        Target::Within(1.3),
        None,
    );
    Ok(())
}

fn scan(bench: &Bench) -> Result<()> {
    inputs::scan(&bench.path("scan.nii.gz"))?;
    fs::write(bench.path("scan.imgql"), SCAN)?;
    bench.run("copamin minimise scan.nii.gz --spec scan.imgql -o scan.copa")?;
    let on_scan = "copamin check scan.imgql --out out0";
    let on_stored = format!("{on_scan} --model scan.copa");
    let mask_from = |line: &str| {
        bench.run(line)?;
        anyhow::Ok(fs::read(bench.path("out0/lesion.nii.gz"))?)
    };
    ensure!(
        mask_from(&on_stored)? == mask_from(on_scan)?,
        "the masks differ"
    );
    let costs = bench.race(&[&on_stored, on_scan])?;
    let job = format!(
        "`check` a noisy scan, stored for its specification in {:.0} kB",
        kilobytes(bench, "scan.copa")?
    );
    let yardstick = format!("the scan of {:.0} kB,", kilobytes(bench, "scan.nii.gz")?);
    report(
        &job,
        costs[0],
        (&yardstick, costs[1]),
        Target::AnyTime,
        None,
    );
    Ok(())
}
