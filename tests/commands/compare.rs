//! `copamin compare`.

use fastrand::Rng;
use serde_json::json;

use crate::sandbox::{Sandbox, assert_has, graph};

const EQUIVALENCES: [&str; 5] = [
    "bisim",
    "branching-bisim",
    "dpbranching-bisim",
    "weak-bisim",
    "dpweak-bisim",
];

fn reply(here: &Sandbox, code: i32, arguments: &str) -> serde_json::Value {
    serde_json::from_str(
        &here
            .exits(code, &format!("copamin compare --json {arguments}"))
            .out,
    )
    .unwrap()
}

#[test]
fn systems_are_compared_under_the_equivalence_and_the_hiding() {
    let here = Sandbox::new();
    here.write(
        "slow.aut",
        "des (0,3,4)\n(0,i,1)\n(1,\"b|a\",2)\n(3,unreachable,0)\n",
    );
    here.write("quick.aut", "des (1,1,2)\n(1,\"a|b\",0)\n");
    assert_eq!(
        reply(&here, 0, "slow.aut quick.aut --tau i"),
        json!({"equivalent": true})
    );
    assert_eq!(
        reply(&here, 1, "slow.aut quick.aut --counter-example why.mcf"),
        json!({"equivalent": false, "lets": "", "formula": "<tau*><i>true"})
    );
    assert_eq!(here.text("why.mcf"), "<tau*><i>true\n");
    assert_eq!(
        reply(&here, 1, "slow.aut - -eweak-bisim < quick.aut"),
        json!({"equivalent": false})
    );
    here.write("odd.aut", "des (0,1,1)\n(0,\"a>true || <b\",0)\n");
    for (arguments, cause) in [
        ("slow.aut maze.png", "slow.aut is a transition system"),
        ("maze.png maze.png -ebisim", "for transition systems"),
        ("slow.aut quick.aut --adjacency face", "for models"),
        (
            "slow.aut quick.aut --counter-example quick.aut",
            "quick.aut",
        ),
        (
            "slow.aut quick.aut -eweak-bisim --counter-example f",
            "needs bisim",
        ),
        ("odd.aut quick.aut --counter-example f", "no mCRL2 action"),
    ] {
        here.refuses(&format!("copamin compare {arguments}"), &[cause]);
    }
}

#[test]
fn a_maze_is_one_model_at_every_size_and_when_stored() {
    let here = Sandbox::new();
    here.ok("copamin generate maze --size 300 -o large.png; copamin minimise maze.png -o m.copa -o m.json");
    for other in ["maze.png", "m.copa", "m.json"] {
        assert_has(
            &here.ok(&format!("copamin compare large.png {other}")).out,
            &["are equivalent"],
        );
    }
}

#[test]
fn the_formula_holds_at_the_named_point_and_nowhere_in_the_other() {
    let here = Sandbox::new();
    here.write("a.pgm", "P2 4 1 255  0 9 200 9");
    here.write("b.pgm", "P2 5 1 255  0 9 200 9 0");
    here.write("c.pgm", "P2 3 1 255  0 3 9");
    let nodes: [(&str, &[&str]); 2] = [("x", &["p"]), ("y", &["q"])];
    here.write("a.json", graph(&nodes, &[("x", "y")]));
    here.write("b.json", graph(&nodes, &[("x", "y"), ("y", "x")]));
    here.write(
        "bright.imgql",
        "load m = \"a.pgm\" let lit = intensity(m) >. 100 save \"l.png\" N lit",
    );
    here.ok("copamin compare a.pgm b.pgm --spec bright.imgql");
    here.ok("for n in a c; do copamin minimise $n.pgm --spec bright.imgql -o $n.copa; done");
    here.refuses("copamin compare a.copa a.pgm", &["the same tests"]);
    for files in [
        ["a.pgm", "b.pgm"],
        ["c.pgm", "a.pgm"],
        ["a.json", "b.json"],
        ["c.copa", "a.copa"],
    ] {
        let found = reply(&here, 1, &files.join(" "));
        let [lets, formula] = ["lets", "formula"].map(|key| found[key].as_str().unwrap());
        here.write(
            "why.imgql",
            format!("load m = \"\"\n{lets}print \"n\" volume({formula})"),
        );
        let is_empty = files.map(|file| {
            here.ok(&format!("copamin check why.imgql --model {file}"))
                .out
                .trim_end()
                .ends_with('0')
        });
        assert_eq!(
            is_empty,
            [found["model"] == "B", found["model"] == "A"],
            "{found}"
        );
    }
    assert_eq!(reply(&here, 1, "c.pgm a.pgm")["point"], "1,0");
}

/// A system, and a copy of it with changes that some of the equivalences ignore.
fn random_pair(random: &mut Rng) -> [String; 2] {
    let mut states = random.u32(2..12);
    let step = |random: &mut Rng, states: u32| {
        let label = ["tau", "tau", "a", "b(1)", "a|b(2)"][random.usize(..5)];
        (random.u32(..states), label, random.u32(..states))
    };
    let mut steps: Vec<_> = (0..2 * states).map(|_| step(random, states)).collect();
    let text = |steps: &[(u32, &str, u32)], states: u32| {
        let lines = steps
            .iter()
            .map(|(from, label, to)| format!("({from},\"{label}\",{to})\n"));
        format!(
            "des (0,{},{states})\n{}",
            steps.len(),
            lines.collect::<String>()
        )
    };
    let first = text(&steps, states);
    for _ in 0..random.u32(2..5) {
        let (from, label, to) = steps[random.usize(..steps.len())];
        match random.u32(..4) {
            0 => steps.push((to, "tau", to)),
            1 => {
                steps.extend([(from, label, states), (states, "tau", to)]);
                states += 1;
            }
            2 => {
                let silent = steps
                    .iter()
                    .find(|step| step.0 == to && step.1 == "tau")
                    .copied();
                steps.extend(silent.map(|step| (from, label, step.2)));
            }
            _ => steps.push(step(random, states)),
        }
    }
    [first, text(&steps, states)]
}

#[test]
fn real_tools_confirm_the_verdicts_and_the_formulas() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    let with_tools = |line: &str| {
        here.ok(&format!(
            "PATH=${{MCRL2_DIR:+$MCRL2_DIR:$MCRL2_DIR/bin:}}$PATH; {line}"
        ))
        .out
    };
    here.write("actions.mcrl2", "act a; b: Nat; init delta;");
    let pairs = std::env::var("RANDOM_SYSTEMS").map_or(20, |count| count.parse().unwrap());
    let mut equivalent = 0;
    for seed in 0..pairs {
        let [first, second] = random_pair(&mut Rng::with_seed(seed));
        here.write("a.aut", first);
        here.write("b.aut", second);
        for (place, name) in EQUIVALENCES.into_iter().enumerate() {
            let is_same =
                with_tools(&format!("ltscompare -e{name} a.aut b.aut")).ends_with("true\n");
            equivalent += u64::from(is_same);
            let option = if place < 2 {
                "--counter-example f.mcf"
            } else {
                ""
            };
            here.exits(
                i32::from(!is_same),
                &format!("copamin compare a.aut b.aut -e{name} {option} # seed {seed}"),
            );
            if !is_same && place < 2 {
                let answers = with_tools(
                    "for s in a b; do lts2pbes -m actions.mcrl2 -f f.mcf $s.aut | pbessolve; done",
                );
                assert_eq!(
                    answers,
                    "true\nfalse\n",
                    "seed {seed}: {}",
                    here.text("f.mcf")
                );
            }
        }
    }
    println!("{equivalent} of {} verdicts are `equivalent`", 5 * pairs);
    assert!((pairs / 2..4 * pairs).contains(&equivalent), "{equivalent}");
}

#[test]
fn an_image_takes_the_adjacency_of_a_stored_model() {
    let here = Sandbox::new();
    here.write("four.pgm", "P2 2 2 255  0 1 2 3");
    here.ok(
        "for kind in face full; do copamin minimise four.pgm --adjacency $kind -o $kind.copa; done",
    );
    here.ok("copamin compare four.pgm face.copa; copamin compare face.copa four.pgm");
    here.refuses("copamin compare face.copa full.copa", &["full.copa"]);
    here.write("g.json", graph(&[("x", &["p"])], &[]));
    here.refuses(
        "copamin compare g.json g.json --adjacency face",
        &["is for images"],
    );
}
