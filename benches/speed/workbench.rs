//! The time from an edit in the workbench until the tiles in view have been sent.

#[path = "../../tests/commands/client.rs"]
mod client;

use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::images::picture;
use crate::questions::{DRAW_PHANTOM, LAST_THRESHOLD, TUMOUR};
use crate::runner::{Bench, Cost, Target, report};
use client::Workbench;

const TILE_SIDE: u32 = 256;
/// The first edit opens the model, and is not counted.
const EDITS: usize = 12;

pub fn run(bench: &Bench) -> Result<()> {
    if bench.wants("workbench tumour") {
        bench.run(DRAW_PHANTOM)?;
        let texts = (0..EDITS)
            .map(|edit| TUMOUR.replace(LAST_THRESHOLD, &format!("{LAST_THRESHOLD}{edit:02}")));
        let size = [240, 240, 155];
        let slice = |normal: usize| {
            let (mut start, mut count) = ([0; 3], size);
            (start[normal], count[normal]) = (size[normal] / 2, 1);
            json!({"start": start, "step": [1, 1, 1], "count": count})
        };
        edit_beside_check(
            bench,
            "tumour.imgql with a new last threshold",
            texts,
            "tumour",
            &[0, 1, 2].map(slice),
        )?;
    }
    if bench.wants("workbench maze") {
        let name = picture(bench, "maze", 8192)?;
        // The whole maze on about a thousand pixels each way.
        let (step, across) = (8, 4);
        let tile = |tile: u32| {
            let start = [tile % across, tile / across, 0].map(|place| place * TILE_SIDE * step);
            json!({"start": start, "step": [step, step, 1], "count": [TILE_SIDE, TILE_SIDE, 1]})
        };
        let texts = (0..EDITS).map(|edit| maze_text(&name, edit));
        let tiles: Vec<Value> = (0..across * across).map(tile).collect();
        edit_beside_check(
            bench,
            &format!("a new formula on {name}"),
            texts,
            "found",
            &tiles,
        )?;
    }
    Ok(())
}

/// No search of one edit is in another.
fn maze_text(name: &str, edit: usize) -> String {
    let [one, other, third] = [
        ["start", "exit", "wall"],
        ["exit", "wall", "start"],
        ["wall", "start", "exit"],
    ][edit % 3];
    let via = [
        "floor".to_owned(),
        format!("floor | {other}"),
        format!("floor | {third}"),
        format!("!{one}"),
    ];
    let via = &via[edit / 3];
    format!(
        r#"load maze = "{name}.png"
        let floor = ap("cFFFFFF") let wall = ap("c000000") let start = ap("c0000FF") let exit = ap("c00FF00")
        let found = zeta(zeta({one}, {via}) \ {third}, {other})
        save "found.png" found"#
    )
}

/// Each text is sent as an edit, and then checked by the command, whose count must be the layer's.
fn edit_beside_check(
    bench: &Bench,
    job: &str,
    texts: impl Iterator<Item = String>,
    layer: &str,
    tiles: &[Value],
) -> Result<()> {
    fs::write(bench.path("edited.imgql"), "")?;
    let process = Command::new(env!("CARGO_BIN_EXE_copamin"))
        .args(["explore", "edited.imgql", "--no-open"])
        .current_dir(bench.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let workbench = Workbench::of(process);
    let (mut edits, mut checks, mut scene) = (Vec::new(), Vec::new(), Value::Null);
    for (number, text) in texts.enumerate() {
        let start = Instant::now();
        let checked = workbench.call(
            "check",
            &json!({"text": text, "turn": {"page": 1, "number": number}, "scene": scene}),
        );
        scene = checked["id"].clone();
        let layers = checked["scene"]["layers"]
            .as_array()
            .context("there is no scene")?;
        let shown = layers
            .iter()
            .find(|own| own["name"] == layer)
            .context("the layer is missing")?;
        let wanted = Vec::from_iter(tiles.iter().map(|tile| json!([shown["look"]["key"], tile])));
        let sent = workbench.post("tiles", &json!({"scene": scene, "about": wanted}));
        edits.push(Cost::of_call(start.elapsed()));
        ensure!(sent.head.starts_with("HTTP/1.1 200"), "{}", sent.head);

        fs::write(bench.path("edited.imgql"), text)?;
        checks.push(bench.once("copamin check edited.imgql --out out0", 0)?);
        let line = format!(
            "{layer}: {} ->",
            shown["summary"].as_str().unwrap_or_default()
        );
        ensure!(
            bench.run("copamin check edited.imgql")?.contains(&line),
            "`check` does not say {line}"
        );
    }
    let [edit, check] = [edits, checks].map(|mut costs| Cost::median(costs.split_off(1)));
    report(
        &format!("From an edit to its tiles: {job}"),
        edit,
        ("`check`", check),
        Target::Within(0.5),
        None,
    );
    Ok(())
}
