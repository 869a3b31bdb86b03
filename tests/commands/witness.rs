//! Formulas in mCRL2's language.

use fastrand::Rng;

use crate::sandbox::{Sandbox, assert_has, graph};

const MONOSCOPE_LIKE: &str = "let ZZ(a, b) = (!b) & zeta(b, a)";

#[test]
fn a_formula_is_readable_and_says_what_it_trusts() {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        "load m = \"pm_1b3w.png\"\nsave \"a/b.nii.gz\" zeta(ap(\"#ffffff\"), // %\n red(m) <. 99)",
    );
    assert_has(
        &here.ok("copamin mcf s.imgql --out w").out,
        &[
            "b -> w/b.mcf",
            "taken on trust: the atom red_lt_99 is the set at s.imgql:3:",
        ],
    );
    let text = here.text("w/b.mcf");
    assert_eq!(
        text.lines()
            .filter(|line| !line.starts_with('%'))
            .collect::<Vec<_>>(),
        ["(mu X1. <cFFFFFF>true || (<red_lt_99>true && <tau+change>X1))"]
    );
    here.write(
        "s.imgql",
        format!(
            "{MONOSCOPE_LIKE} save \"r.png\" {} tt",
            "ap(\"ffffff\") ZZ ".repeat(17)
        ),
    );
    here.refuses(
        "copamin mcf s.imgql --model pm_1b3w.png",
        &["s.imgql:1:", "past the limit", "crosscheck --spec"],
    );
}

#[test]
fn real_tools_answer_a_formula_at_each_state() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.ok("copamin mcf operators.grql; copamin check operators.grql");
    for name in ["leads", "near", "inside", "touching"] {
        let holds = |state: &String| {
            let solve = format!("lts2pbes -m model.mcrl -f {name}.mcf at.aut | pbessolve");
            here.ok(&format!("PATH=${{MCRL2_DIR:+$MCRL2_DIR:$MCRL2_DIR/bin:}}$PATH; sed '1s/(0,/({state},/' model.aut > at.aut; {solve}")).out == "true\n"
        };
        assert_eq!(
            (0..6)
                .map(|state| state.to_string())
                .filter(holds)
                .collect::<Vec<_>>(),
            here.result_ids(&format!("{name}.json")),
            "{name}"
        );
    }
}

fn formula(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return random
            .choice([
                "ap(\"p\")",
                "ap(\"mu\")",
                "ap(\"tau\")",
                "ap(\"a b\")",
                "ap(\"p\")",
                "tt",
            ])
            .unwrap()
            .to_owned();
    }
    let [a, b] = [depth - 1, random.u32(..depth)].map(|depth| formula(random, depth));
    match random
        .choice(
            "not near bnear interior and or zeta bzeta through bthrough touch grow surrounded"
                .split(' ')
                .collect::<Vec<_>>(),
        )
        .unwrap()
    {
        unary @ ("not" | "near" | "bnear" | "interior") => format!("{unary}({a})"),
        binary => format!("{binary}({a}, {b})"),
    }
}

#[test]
fn real_tools_confirm_random_formulas_on_directed_graphs() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    for seed in 0..std::env::var("RANDOM_FORMULAS").map_or(20, |count| count.parse().unwrap()) / 5 {
        let random = &mut Rng::with_seed(seed);
        let ids: Vec<String> = (0..random.u32(1..14))
            .map(|point| (50 - point).to_string())
            .collect();
        let nodes: Vec<(&str, &[&str])> = ids
            .iter()
            .map(|id| {
                (
                    id.as_str(),
                    &["p", "mu", "tau", "a b"][random.usize(..3)..][..random.usize(..3)],
                )
            })
            .collect();
        let arcs: Vec<(&str, &str)> = (0..random.usize(..2 * ids.len()))
            .map(|_| [(); 2].map(|()| &*ids[random.usize(..ids.len())]).into())
            .collect();
        here.write("g.json", graph(&nodes, &arcs));
        here.write(
            "s.grql",
            (0..5)
                .map(|n| format!("save \"{n}.json\" {}\n", formula(random, 1 + n % 3)))
                .collect::<String>(),
        );
        assert_has(
            &here.ok("copamin crosscheck --spec s.grql g.json").out,
            &["4.json", "confirmed at", ": 0 differences"],
        );
    }
}

#[test]
fn real_tools_confirm_a_formula_that_doubles_at_each_step() {
    let Some(here) = Sandbox::with_mcrl2() else {
        return;
    };
    here.write("row.pgm", "P2 9 1 255 0 9 0 9 0 9 0 9 255");
    let chain = "(red(m) =. 0) ZZ ap(\"090909\") ZZ ".repeat(9);
    here.write(
        "s.imgql",
        format!(
            "load m = \"row.pgm\" {MONOSCOPE_LIKE} save \"r.png\" {chain} ap(\"ffffff\") print \
             \"n\" volume(N border)"
        ),
    );
    assert_has(
        &here.ok("copamin crosscheck --spec s.imgql").out,
        &[
            "r.png: confirmed at 9 pixels",
            "taken on trust: the atom red_eq_0",
            "the numbers in n",
            ": 0 differences",
        ],
    );
}
