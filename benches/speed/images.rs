//! The rows on images and volumes, against the time that decoding alone takes.

use std::fs;

use anyhow::{Result, ensure};

use crate::inputs;
use crate::runner::{Bench, Target, report};

const MAZE: &str = include_str!("../../examples/maze.imgql");
pub const SCAN: &str = r#"load scan = "scan.nii.gz"
    let outside = touch(intensity(scan) <. 200, border)
    let lesion = grow(intensity(scan) >. 950, intensity(scan) >. 650) \ outside
    save "lesion.nii.gz" lesion"#;

/// Puts one of the paper's images in the folder, or else ours of that size, and gives its name.
pub fn picture(bench: &Bench, paper: &str, size: u32) -> Result<String> {
    let name = format!("{paper}-{size}");
    if let Some(original) = bench
        .data
        .as_ref()
        .map(|data| data.join(format!("{name}.png")))
        .filter(|path| path.exists())
    {
        fs::write(bench.path(&format!("{name}.png")), fs::read(original)?)?;
        return Ok(name);
    }
    let family = if paper == "mono" { "testcard" } else { paper };
    bench.run(&format!(
        "copamin generate {family} --size {size} -o synth-{family}-{size}.png"
    ))?;
    Ok(format!("synth-{family}-{size}"))
}

pub fn run(bench: &Bench) -> Result<()> {
    fs::write(bench.path("maze.imgql"), MAZE)?;
    for (paper, size) in [("maze", 8192), ("mono", 4320)] {
        if bench.wants(&format!("minimise {paper}")) {
            minimise(bench, &picture(bench, paper, size)?)?;
        }
    }
    for (size, target, megabytes) in [
        (8192, Target::Within(8.0), 64.0),
        (32768, Target::AnyTime, 256.0),
    ] {
        if bench.wants(&format!("check maze-{size}")) {
            let name = picture(bench, "maze", size)?;
            let line = format!("copamin check maze.imgql --model {name}.png --out out0");
            let costs = bench.race(&[&line, &format!("peer decode {name}.png")])?;
            ensure_pixels_agree(bench, &line)?;
            report(
                &format!("`check` {name}, three masks"),
                costs[0],
                ("decoding", costs[1]),
                target,
                Some(megabytes),
            );
        }
    }
    if bench.wants("check scan") {
        inputs::scan(&bench.path("scan.nii.gz"))?;
        fs::write(bench.path("scan.imgql"), SCAN)?;
        let line = "copamin check scan.imgql --out out0";
        let costs = bench.race(&[line, "peer read scan.nii.gz"])?;
        ensure_pixels_agree(bench, line)?;
        report(
            "`check` 256x256x181 scan",
            costs[0],
            ("gunzip", costs[1]),
            Target::AnyTime,
            Some(200.0),
        );
    }
    Ok(())
}

fn ensure_pixels_agree(bench: &Bench, check: &str) -> Result<()> {
    let [minimal, full] = [
        bench.run(check)?,
        bench.run(&format!("{check} --no-minimise"))?,
    ];
    ensure!(minimal == full, "the answers differ:\n{minimal}{full}");
    Ok(())
}

fn minimise(bench: &Bench, name: &str) -> Result<()> {
    let original = format!("{name}.png");
    for (variant, is_rgb, is_sheared) in [
        ("", false, false),
        (" as RGB", true, false),
        (" sheared", false, true),
        (" sheared, as RGB", true, true),
    ] {
        let file = if variant.is_empty() {
            &original
        } else {
            "variant.png"
        };
        if !variant.is_empty() {
            inputs::resave(
                &bench.path(&original),
                &bench.path(file),
                is_rgb,
                is_sheared,
            )?;
        }
        let costs = bench.race(&[
            &format!("copamin minimise {file} -o out0/m.aut"),
            &format!("peer decode {file}"),
        ])?;
        if is_rgb {
            bench.ensure_same_size(&["out0/m.aut", "indexed.aut"])?;
        } else {
            fs::rename(bench.path("out0/m.aut"), bench.path("indexed.aut"))?;
        }
        report(
            &format!("`minimise` {name}{variant}"),
            costs[0],
            ("decoding", costs[1]),
            Target::Within(if name.contains("maze") { 2.0 } else { 1.5 }),
            variant.is_empty().then_some(32.0),
        );
    }
    Ok(())
}
