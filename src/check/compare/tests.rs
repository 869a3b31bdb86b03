use fastrand::Rng;

use super::systems::side_by_side;
use super::*;
use crate::crosscheck::random;
use crate::minimise::{Equivalence, Reduction, minimise_graph};
use crate::model::{Graph, Label, Lists, Lts, TAU};
use crate::testing::{self, classes_modulo, copa_classes};

fn formula(first: &str, second: &str, equivalence: Equivalence) -> (String, Option<String>) {
    match compare_systems(testing::lts(first), testing::lts(second), equivalence).unwrap() {
        Some(Ok(spelt)) => (spelt.text, spelt.foreign_label),
        _ => panic!("no formula"),
    }
}

/// A system, and a quotient of it that may have one more transition.
fn random_pair(random: &mut Rng) -> (Lts, Lts) {
    let first = random::lts(random, 9);
    let equivalence = Equivalence::ALL[random.usize(..5)];
    let mut second = Reduction::of(first.clone())
        .minimised(equivalence)
        .unwrap()
        .lts;
    if random.u32(..4) > 0 {
        let label = [TAU, Label(1)][random.usize(..2)];
        second.add(
            random.u32(..second.states),
            label,
            random.u32(..second.states),
        );
    }
    (first, second)
}

#[test]
fn systems_get_the_verdict_of_the_definition_and_a_formula_that_passes_its_check() {
    let mut equivalent = 0;
    for seed in 0..1000 {
        let (first, second) = random_pair(&mut Rng::with_seed(seed));
        let (both, [one, other]) = side_by_side(first.clone(), second.clone()).unwrap();
        for equivalence in Equivalence::ALL {
            let classes = classes_modulo(&both, equivalence);
            let expected = classes.class_of(one) == classes.class_of(other);
            equivalent += u32::from(expected);
            match compare_systems(first.clone(), second.clone(), equivalence).unwrap() {
                None => assert!(expected, "seed {seed}"),
                Some(formula) => assert!(
                    !expected && formula.is_ok() == has_formulas(equivalence),
                    "seed {seed}"
                ),
            }
        }
    }
    assert!((1500..4000).contains(&equivalent), "{equivalent}");
}

#[test]
fn the_textbook_pairs_get_short_formulas() {
    let late = "des (0,3,3)\n(0,coin,1)\n(1,tea,2)\n(1,coffee,2)";
    let early = "des (0,4,4)\n(0,coin,1)\n(0,coin,3)\n(1,tea,2)\n(3,coffee,2)";
    assert_eq!(
        formula(early, late, Equivalence::Strong).0,
        "<coin>!<coffee>true"
    );
    let direct = "des (0,4,3)\n(0,tau,1)\n(1,a,2)\n(0,b,2)\n(0,a,2)";
    let indirect = "des (0,3,3)\n(0,tau,1)\n(1,a,2)\n(0,b,2)";
    assert_eq!(
        formula(direct, indirect, Equivalence::Branching).0,
        "(mu X1. <tau*><b>true && (<tau>X1 || <a>true))"
    );
}

#[test]
fn a_label_that_is_no_action_stays_text() {
    for (label, is_action) in [
        ("a(1, [2], x || y)|b", true),
        ("a>true || <b", false),
        ("a(1)>true || <b(2)", false),
        ("a(%)", false),
        ("init", false),
    ] {
        let first = format!("des (0,1,1)\n(0,\"{label}\",0)");
        let expected = match is_action {
            true => (format!("<{label}>true"), None),
            false => (format!("<\"{label}\">true"), Some(label.to_owned())),
        };
        assert_eq!(
            formula(&first, "des (0,0,1)", Equivalence::Strong),
            expected
        );
    }
}

#[test]
fn graphs_are_equivalent_when_each_point_has_a_match() {
    let mut equivalent = 0;
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let first = random::graph(&mut random, 12);
        let second = minimise_graph(&first).graph;
        let (mut arcs, points) = (second.arcs, second.atoms.len() as u32);
        arcs.push((random.u32(..points), random.u32(..points)));
        let second = Graph::new(None, second.atom_names, second.atoms, arcs);

        let offset = first.points() as u32;
        let mut atoms = Lists::default();
        for own in first.atoms.iter().chain(second.atoms.iter()) {
            atoms.push(own.iter().copied());
        }
        let mut arcs = first.arcs.clone();
        arcs.extend(
            second
                .arcs
                .iter()
                .map(|&(from, to)| (offset + from, offset + to)),
        );
        let classes = copa_classes(&Graph::new(None, first.atom_names.clone(), atoms, arcs));
        let sides: [&[_]; 2] = classes.classes().split_at(offset as usize).into();

        match compare_models([&minimise_graph(&first), &minimise_graph(&second)]).unwrap() {
            Some(((side, point), explanation)) => {
                let class = sides[side][point as usize];
                assert!(!sides[1 - side].contains(&class), "seed {seed}");
                explanation.unwrap();
            }
            None => {
                equivalent += 1;
                let covers =
                    |side: usize| sides[side].iter().all(|own| sides[1 - side].contains(own));
                assert!(covers(0) && covers(1), "seed {seed}");
            }
        }
    }
    assert!((200..900).contains(&equivalent), "{equivalent}");
}
