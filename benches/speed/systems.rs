//! The rows on transition systems, against merc and mCRL2, and how the costs grow.

use anyhow::Result;

use crate::images::picture;
use crate::inputs;
use crate::runner::{Bench, Cost, Target, report};

const AUTMIN: &str = "autmin input.aut out0/m.aut --info out0/m.info";
const MERC: &str = "peer merc input.aut out1/m.aut";
/// It recurses along `tau` paths.
const LTSCONVERT: &str = "sh -c 'ulimit -s $(ulimit -Hs); exec ltsconvert -ebranching-bisim input.aut out2/m.aut'";

/// Writes `input.aut`, and `input.png` if it is the encoding of one. Gives its name.
type Write = fn(&Bench, u32) -> Result<String>;

/// Each kind, with the size that the peers get and the size that is about ten times the input.
const KINDS: [(&str, Write, [u32; 2]); 8] = [
    ("maze", |bench, size| from_paper(bench, "maze", size), [1024, 3238]),
    ("mono", |bench, size| from_paper(bench, "mono", size), [1080, 3411]),
    (
        "noise",
        |bench, side| encoded(bench, inputs::noise(&bench.path("input.png"), side), format!("noise {side}x{side}")),
        [1024, 3238],
    ),
    (
        "stripes",
        |bench, count| encoded(bench, inputs::stripes(&bench.path("input.png"), count), format!("{count} stripes")),
        [200_000, 2_000_000],
    ),
    (
        "chain",
        |bench, states| inputs::tau_chain(&bench.path("input.aut"), states).map(|()| format!("tau chain of {states}")),
        [1_000_000, 10_000_000],
    ),
    (
        "workers",
        |bench, ticks| {
            inputs::workers(&bench.path("input.aut"), ticks).map(|()| format!("workers, {} states", 16807 * ticks))
        },
        [60, 600],
    ),
    (
        "buffers",
        |bench, cells| {
            inputs::buffers(&bench.path("input.aut"), cells).map(|()| format!("buffers, {} states", 3_u32.pow(cells)))
        },
        [13, 15],
    ),
    (
        "comb",
        |bench, states| inputs::comb(&bench.path("input.aut"), states).map(|()| format!("comb of {states}")),
        [20_000, 200_000],
    ),
];

fn from_paper(bench: &Bench, paper: &str, size: u32) -> Result<String> {
    let name = picture(bench, paper, size)?;
    encoded(bench, Ok(std::fs::rename(bench.path(&format!("{name}.png")), bench.path("input.png"))?), name)
}

fn encoded(bench: &Bench, drawn: Result<()>, name: String) -> Result<String> {
    drawn.and_then(|()| bench.run("img2aut input.png input.aut")).map(|_| name)
}

pub fn run(bench: &Bench) -> Result<()> {
    for (kind, write, [size, tenfold]) in KINDS {
        let mut jobs = vec![("autmin", AUTMIN)];
        if ["maze", "mono", "noise", "stripes"].contains(&kind) {
            jobs.extend([
                ("minimise", "copamin minimise input.png -o out1/m.aut"),
                ("img2aut", "img2aut input.png out2/input.aut"),
            ]);
        }
        if bench.wants(&format!("peers {kind}")) {
            against_peers(bench, kind, &write(bench, size)?)?;
        }
        if bench.wants(&format!("growth {kind}")) {
            let lines: Vec<&str> = jobs.iter().map(|&(_, line)| line).collect();
            let measure = |size: u32| anyhow::Ok((write(bench, size)?, bench.race(&lines)?));
            let ((_, small), (name, large)) = (measure(size)?, measure(tenfold)?);
            bench.ensure_same_size(&["out0/m.aut", "out1/m.aut"][..jobs.len().min(2)])?;
            for (((job, _), small), large) in jobs.iter().zip(small).zip(large) {
                report(&format!("`{job}` {name}"), large, ("a tenth", small), Target::Scales, None);
            }
        }
    }
    Ok(())
}

fn against_peers(bench: &Bench, kind: &str, name: &str) -> Result<()> {
    let is_papers = ["maze", "mono"].contains(&kind);
    let entrants = if bench.has_mcrl2 && !is_papers { 3 } else { 2 };
    let mut lines = [AUTMIN, MERC, LTSCONVERT][..entrants].to_vec();
    lines.extend((kind == "noise").then_some("copamin minimise input.png -o minimal.aut"));
    let costs = bench.race(&lines)?;
    bench.ensure_same_size(&["out0/m.aut", "out1/m.aut", "out2/m.aut"][..entrants])?;
    let peers = ["merc", "ltsconvert"].into_iter().zip(costs[1..entrants].iter().copied());
    let fastest = peers
        .min_by(|one: &(&str, Cost), other| one.1.seconds.total_cmp(&other.1.seconds))
        .unwrap_or(("merc", costs[1]));
    let target = if kind == "comb" { Target::AnyTime } else { Target::Faster(if is_papers { 5.0 } else { 1.5 }) };
    report(&format!("`autmin --info` {name}"), costs[0], fastest, target, is_papers.then_some(costs[1].megabytes));
    if kind == "noise" {
        bench.ensure_same_size(&["minimal.aut", "out1/m.aut"])?;
        report(&format!("`minimise` {name}"), costs[entrants], ("merc", costs[1]), Target::Faster(20.0), None);
    }
    if is_papers || kind == "noise" {
        let costs = bench.race(&["img2aut input.png out0/copy.aut", "sh -c 'exec cat input.aut > out1/copy.aut'"])?;
        bench.run("cmp out0/copy.aut out1/copy.aut")?;
        report(&format!("`img2aut` {name}"), costs[0], ("cat", costs[1]), Target::Within(2.0), None);
    }
    Ok(())
}
