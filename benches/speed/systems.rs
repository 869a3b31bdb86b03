//! The rows on transition systems, against merc and mCRL2, and how the costs grow.

use std::fs;

use anyhow::{Result, ensure};

use crate::images::picture;
use crate::inputs;
use crate::runner::{Bench, Cost, Target, report};

const AUTMIN: &str = "autmin input.aut out0/m.aut --info out0/m.info --timings=out0/timings";
const MERC: &str = "merc input.aut OUT/m.aut OUT/timings";
/// It recurses along `tau` paths.
const LTSCONVERT: &str = "sh -c 'ulimit -s $(ulimit -Hs); exec ltsconvert -ebranching-bisim input.aut OUT/m.aut --timings=OUT/timings'";

/// Writes `input.aut`, and `input.png` if it is the encoding of one. Gives its name.
type Write = fn(&Bench, u32) -> Result<String>;

/// Each kind, with the size that the peers get and the size that is about ten times the input.
const KINDS: [(&str, Write, [u32; 2]); 8] = [
    (
        "maze",
        |bench, size| from_paper(bench, "maze", size),
        [1024, 3238],
    ),
    (
        "mono",
        |bench, size| from_paper(bench, "mono", size),
        [1080, 3411],
    ),
    (
        "noise",
        |bench, side| {
            encoded(
                bench,
                inputs::noise(&bench.path("input.png"), side),
                format!("noise {side}x{side}"),
            )
        },
        [1024, 3238],
    ),
    (
        "stripes",
        |bench, count| {
            encoded(
                bench,
                inputs::stripes(&bench.path("input.png"), count),
                format!("{count} stripes"),
            )
        },
        [200_000, 2_000_000],
    ),
    (
        "chain",
        |bench, states| {
            inputs::tau_chain(&bench.path("input.aut"), states)
                .map(|()| format!("tau chain of {states}"))
        },
        [1_000_000, 10_000_000],
    ),
    (
        "workers",
        |bench, ticks| {
            inputs::workers(&bench.path("input.aut"), ticks)
                .map(|()| format!("workers, {} states", 16807 * ticks))
        },
        [60, 600],
    ),
    (
        "buffers",
        |bench, cells| {
            inputs::buffers(&bench.path("input.aut"), cells)
                .map(|()| format!("buffers, {} states", 3_u32.pow(cells)))
        },
        [13, 15],
    ),
    (
        "comb",
        |bench, states| {
            inputs::comb(&bench.path("input.aut"), states).map(|()| format!("comb of {states}"))
        },
        [200_000, 2_000_000],
    ),
];

fn from_paper(bench: &Bench, paper: &str, size: u32) -> Result<String> {
    let name = picture(bench, paper, size)?;
    encoded(
        bench,
        Ok(fs::rename(
            bench.path(&format!("{name}.png")),
            bench.path("input.png"),
        )?),
        name,
    )
}

fn encoded(bench: &Bench, drawn: Result<()>, name: String) -> Result<String> {
    drawn
        .and_then(|()| bench.run("img2aut input.png input.aut"))
        .map(|_| name)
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
            if jobs.len() > 1 {
                bench.ensure_same_size(&["out0/m.aut", "out1/m.aut"])?;
            } else {
                // The peers take minutes on these, so the answer is that of another way through
                // `autmin`.
                bench.run("autmin input.aut strong.aut -ebisim --no-reach")?;
                bench.run("autmin strong.aut stepwise.aut")?;
                bench.ensure_same_size(&["out0/m.aut", "stepwise.aut"])?;
            }
            for (((job, _), small), large) in jobs.iter().zip(small).zip(large) {
                report(
                    &format!("`{job}` {name}"),
                    large,
                    ("a tenth", small),
                    Target::Scales,
                    None,
                );
            }
        }
    }
    two_threads_against_one(bench)?;
    if bench.wants("memory maze") {
        let name = from_paper(bench, "maze", 2048)?;
        let costs = bench.race(&[AUTMIN, "sh -c 'exec wc -l input.aut'"])?;
        bench.run("copamin minimise input.png -o minimal.aut")?;
        bench.ensure_same_size(&["out0/m.aut", "minimal.aut"])?;
        // 24 bytes for each of its 4 Mi states.
        report(
            &format!("`autmin --info` {name}"),
            costs[0],
            ("`wc -l`", costs[1]),
            Target::AnyTime,
            Some(96.0),
        );
    }
    let mut real: Vec<_> = bench
        .systems
        .iter()
        .flat_map(fs::read_dir)
        .flatten()
        .flatten()
        .map(|file| file.path())
        .collect();
    real.sort();
    for path in real
        .iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "aut"))
    {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        if bench.wants(&format!("peers real {name}")) {
            fs::copy(path, bench.path("input.aut"))?;
            against_peers(bench, "real", &name)?;
        }
        if bench.has_mcrl2 && bench.wants(&format!("equivalences {name}")) {
            fs::copy(path, bench.path("input.aut"))?;
            weak_and_compare(bench, &name)?;
        }
    }
    Ok(())
}

fn two_threads_against_one(bench: &Bench) -> Result<()> {
    let random: Write = |bench, states| {
        inputs::random_system(&bench.path("input.aut"), states)
            .map(|()| format!("random, {states} states"))
    };
    let products = KINDS
        .into_iter()
        .filter(|(kind, ..)| ["workers", "buffers"].contains(kind));
    let products = products.map(|(kind, write, [size, _])| (kind, write, size));
    for (kind, write, size) in products.chain([("random", random, 500_000)]) {
        if !bench.wants(&format!("threads {kind}")) {
            continue;
        }
        let job = format!("`autmin --info` {}, two threads", write(bench, size)?);

        let [two, one] = [(2, "out0"), (1, "out1")].map(|(threads, out)| {
            format!(
                "env RAYON_NUM_THREADS={threads} {}",
                AUTMIN.replace("out0", out)
            )
        });
        let costs = bench.race_at_least(7, &[&two, &one])?;
        bench.run("cmp out0/m.aut out1/m.aut")?;
        bench.run("cmp out0/m.info out1/m.info")?;
        report(
            &job,
            costs[0],
            ("one thread", costs[1]),
            Target::Faster(1.4),
            None,
        );
    }
    Ok(())
}

fn weak_and_compare(bench: &Bench, name: &str) -> Result<()> {
    let costs = bench.race(&[
        "autmin -eweak-bisim input.aut out0/m.aut",
        "ltsconvert -eweak-bisim input.aut out1/m.aut",
    ])?;
    bench.ensure_same_size(&["out0/m.aut", "out1/m.aut"])?;
    let job = format!("`autmin -eweak-bisim` {name}");
    report(
        &job,
        costs[0],
        ("ltsconvert", costs[1]),
        Target::Faster(4.0),
        None,
    );

    // Ours fails unless it finds them equivalent.
    bench.run("autmin -ebranching-bisim input.aut quotient.aut")?;
    let theirs = "ltscompare -ebranching-bisim input.aut quotient.aut";
    ensure!(
        bench.run(theirs)?.ends_with("true\n"),
        "ltscompare says that they differ"
    );
    let costs = bench.race(&["copamin compare input.aut quotient.aut", theirs])?;
    let job = format!("`compare` {name} with its quotient");
    report(
        &job,
        costs[0],
        ("ltscompare", costs[1]),
        Target::Faster(5.0),
        None,
    );
    Ok(())
}

fn against_peers(bench: &Bench, kind: &str, name: &str) -> Result<()> {
    let is_papers = ["maze", "mono"].contains(&kind);
    let mut peers = Vec::new();
    // merc is quadratic on a comb, and ltsconvert far the slower on the paper's images.
    peers.extend((kind != "comb").then_some(("merc", MERC)));
    peers.extend((bench.has_mcrl2 && !is_papers).then_some(("ltsconvert", LTSCONVERT)));
    if peers.is_empty() {
        return Ok(());
    }
    let output = |line: &str, place: usize| line.replace("OUT", &format!("out{place}"));
    let mut lines = vec![AUTMIN.to_owned()];
    lines.extend(
        peers
            .iter()
            .zip(1..)
            .map(|(&(_, line), place)| output(line, place)),
    );
    lines.extend(
        (kind == "noise").then(|| output("copamin minimise input.png -o OUT/m.aut", lines.len())),
    );
    let costs = bench.race(&lines.iter().map(String::as_str).collect::<Vec<_>>())?;
    let answers: Vec<String> = (0..lines.len())
        .map(|place| output("OUT/m.aut", place))
        .collect();
    bench.ensure_same_size(&answers.iter().map(String::as_str).collect::<Vec<_>>())?;

    let mut peers: Vec<(&str, Cost)> = peers
        .iter()
        .map(|&(peer, _)| peer)
        .zip(costs[1..].iter().copied())
        .collect();
    peers.sort_by(|one, other| one.1.seconds.total_cmp(&other.1.seconds));
    let factor = match kind {
        "maze" => 10.0,
        "mono" => 5.0,
        "real" => 5.0,
        "comb" => 1.0,
        _ => 1.5,
    };
    let job = format!("`autmin --info` {name}");
    report(
        &job,
        costs[0],
        peers[0],
        Target::Faster(factor),
        is_papers.then_some(costs[1].megabytes),
    );
    if kind == "real" {
        peers[1..]
            .iter()
            .for_each(|&peer| report(&job, costs[0], peer, Target::Faster(factor), None));
    }
    if kind == "noise" {
        report(
            &format!("`minimise` {name}"),
            costs[lines.len() - 1],
            ("merc", costs[1]),
            Target::Faster(35.0),
            None,
        );
    }
    if is_papers || kind == "noise" {
        let costs = bench.race(&[
            "img2aut input.png out0/copy.aut",
            "sh -c 'exec cat input.aut > out1/copy.aut'",
        ])?;
        bench.run("cmp out0/copy.aut out1/copy.aut")?;
        report(
            &format!("`img2aut` {name}"),
            costs[0],
            ("cat", costs[1]),
            Target::Within(2.0),
            None,
        );
    }
    Ok(())
}
