use std::collections::BTreeSet;

use fastrand::Rng;

use super::lts::Contracted;
use super::*;
use crate::crosscheck::random;
use crate::encode::{self, Encoding};
use crate::model::{Adjacency, Graph, Lts, Partition, Shape, State, TAU};
use crate::testing::{self, branching_classes, copa_classes, random_image, random_shape};

fn classes_within(lts: &Lts, signature_work: u64) -> Partition {
    let (system, component_of) = Contracted::new(lts.clone().into_steps().1, None);
    let block_of = refine_within(&system, vec![0; system.states() as usize], signature_work);
    Partition::by_key(
        component_of
            .iter()
            .map(|&component| block_of[component as usize])
            .collect(),
    )
}

fn classes_of(minimal: &Quotient) -> Partition {
    Partition::of_classes(minimal.each_class())
}

fn assert_is_quotient(minimal: &Quotient, graph: &Graph, seed: u64) {
    let classes = copa_classes(graph);
    assert_eq!(
        minimal.each_class().collect::<Vec<_>>(),
        classes.classes(),
        "seed {seed}"
    );
    let arcs = graph
        .arcs
        .iter()
        .map(|&(source, target)| (classes.class_of(source).0, classes.class_of(target).0));
    let arcs: BTreeSet<_> = arcs.filter(|(source, target)| source != target).collect();
    assert_eq!(minimal.graph.arcs, Vec::from_iter(arcs), "seed {seed}");
    for (&first, class) in classes.firsts().iter().zip(0..) {
        assert!(
            minimal.graph.atoms_of(class).eq(graph.atoms_of(first)),
            "seed {seed}"
        );
    }
    assert_eq!(
        (minimal.sizes(), minimal.first_points()),
        (classes.sizes(), classes.firsts().to_vec())
    );
}

#[test]
fn signatures_splitters_and_any_handover_give_the_classes_of_the_definition() {
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let lts = random::lts(&mut random, 24);
        let expected = branching_classes(&lts);
        for work in [0, random.u64(..200), u64::MAX] {
            assert_eq!(
                classes_within(&lts, work),
                expected,
                "seed {seed}, work {work}"
            );
        }
    }
}

#[test]
fn the_minimal_lts_has_each_transition_between_classes_once() {
    for seed in 0..2000 {
        let lts = random::lts(&mut Rng::with_seed(seed), 24);
        let (minimal, classes) = minimise_lts(lts.clone(), Equivalence::Branching);
        assert_eq!(classes, branching_classes(&lts), "seed {seed}");
        let mapped = lts.transitions().map(|(source, step)| {
            (
                classes.class_of(source).0,
                step.label,
                classes.class_of(step.target).0,
            )
        });
        let expected: BTreeSet<_> = mapped
            .filter(|&(source, label, target)| label != TAU || source != target)
            .collect();
        assert!(
            minimal
                .transitions()
                .map(|(source, step)| (source, step.label, step.target))
                .eq(expected),
            "seed {seed}"
        );
        assert_eq!(minimal.initial.0, classes.class_of(lts.initial.0).0);
    }
}

#[test]
fn signatures_and_splitters_agree_on_larger_systems() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let lts = random::lts(&mut random, 1500);
        let expected = classes_within(&lts, u64::MAX);
        for work in [0, random.u64(..20_000)] {
            assert_eq!(
                classes_within(&lts, work),
                expected,
                "seed {seed}, work {work}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn sizes_equal_those_of_merc() {
    use merc_lts::LTS;

    use crate::formats::aut::{self, Spelling};

    for seed in 0..500 {
        let mut lts = random::lts(&mut Rng::with_seed(seed), 300);
        // merc keeps only what is reachable, so a new initial state leads everywhere.
        let (root, enter) = (lts.states, lts.add_label("enter"));
        (0..root).for_each(|state| lts.add(root, enter, state));
        (lts.initial, lts.states) = (State(root), root + 1);
        let mut text = Vec::new();
        aut::write(&mut text, &lts, Spelling::Quoted).unwrap();
        let theirs = merc_lts::read_mcrl2_aut(&text[..]).unwrap();
        let theirs = merc_reduction::reduce_lts(
            theirs,
            merc_reduction::Equivalence::BranchingBisim,
            true,
            &merc_utilities::Timing::new(),
        );
        let (ours, _) = minimise_lts(lts, Equivalence::Branching);
        assert_eq!(
            (ours.states as usize, ours.transition_count()),
            (theirs.num_of_states(), theirs.num_of_transitions()),
            "seed {seed}"
        );
    }
}

#[test]
fn each_equivalence_has_the_classes_of_its_definition() {
    let mut coarser = 0;
    for seed in 0..1500 {
        let lts = random::lts(&mut Rng::with_seed(seed), 12);
        let counts = Equivalence::ALL.map(|equivalence| {
            let minimal = Reduction::of(lts.clone()).minimised(equivalence).unwrap();
            assert_eq!(
                Partition::of_classes(minimal.classes().flatten()),
                testing::classes_modulo(&lts, equivalence),
                "seed {seed}, {equivalence:?}"
            );
            minimal.lts.states
        });
        coarser += u32::from(counts[3] < counts[0]);
    }
    assert!(coarser > 0, "no system tells weak from branching");
}

#[test]
fn a_saturation_past_its_limit_is_refused() {
    let ladder = testing::lts("des (0,4,3)\n(0,tau,1)\n(1,tau,2)\n(0,a,2)\n(1,b,2)");
    let within = |steps| Reduction::of(ladder.clone()).minimised_within(Equivalence::Weak, steps);
    assert!(within(9).is_ok());
    assert!(within(8).err().unwrap().to_string().contains("limit of 8"));
}

#[test]
fn merging_while_reading_changes_nothing_for_any_order_and_any_pieces() {
    let mut merged_some = 0;
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let mut lts = random::lts(&mut random, 30);
        let mut lines: Vec<_> = lts.transitions().collect();
        let twins: Vec<_> = lines
            .iter()
            .filter(|(_, step)| step.label == TAU && random.bool())
            .map(|&(source, step)| {
                (
                    step.target,
                    Step {
                        label: TAU,
                        target: source,
                    },
                )
            })
            .collect();
        lines.extend(twins);
        lines.sort();
        let turn = random.usize(..=lines.len());
        match seed % 4 {
            0 => random.shuffle(&mut lines),
            1 => lines.rotate_left(turn),
            _ => {}
        }
        lts.clear();
        let (mut whole, mut merger) = (lts.clone(), Merger::default());
        for lines in lines.chunks(random.usize(1..80)) {
            let mut piece = Lts::new(State(0), 0);
            for &(source, step) in lines {
                [&mut piece, &mut lts]
                    .into_iter()
                    .for_each(|system| system.add(source, step.label, step.target));
            }
            let merges = Merges::within(&mut piece);
            merger.take(&mut whole, &mut piece, merges);
        }
        let merged = merger.finish(whole);
        merged_some += u32::from(merged.lts.states < lts.states);
        let equivalence =
            [Equivalence::Branching, Equivalence::DivergencePreserving][random.usize(..2)];
        let [ours, plain] = [merged, Reduction::of(lts)].map(|system| {
            if seed % 3 == 0 {
                system.reachable()
            } else {
                system
            }
            .minimised(equivalence)
            .unwrap()
        });
        assert!(
            ours.classes().eq(plain.classes())
                && ours.lts.transitions().eq(plain.lts.transitions()),
            "seed {seed}"
        );
        assert_eq!(ours.lts.initial, plain.lts.initial);
    }
    assert!(merged_some > 500, "{merged_some}");
}

/// A `tau` path whose exits lead back to it one state further down. Each round splits off one
/// state, and makes the rest of the path dirty again.
#[test]
fn a_system_that_is_quadratic_for_signatures_is_handed_to_splitters() {
    let length = 10_000;
    let mut lts = Lts::new(State(0), 2 * length);
    let [leave, back] = ["leave", "back"].map(|name| lts.add_label(name));
    for state in 1..length {
        lts.add(state, TAU, state - 1);
        lts.add(state, leave, length + state);
        lts.add(length + state, back, state - 1);
    }
    let (system, _) = Contracted::new(lts.clone().into_steps().1, None);
    let budget = SIGNATURE_PASSES * (u64::from(system.states()) + system.transitions() as u64);
    assert!(!signatures::refine(
        &system,
        &mut Blocks::by_key(vec![0; system.states() as usize]),
        budget
    ));
    assert_eq!(
        minimise_lts(lts, Equivalence::Branching).1.class_count(),
        2 * length as usize - 1
    );
}

#[test]
fn images_and_volumes_get_the_classes_of_the_definition() {
    for seed in 0..1200 {
        let mut random = Rng::with_seed(seed);
        let adjacency = [Adjacency::Full, Adjacency::Face][seed as usize % 2];
        let shape = if seed < 2 {
            Shape {
                width: 1,
                height: 1,
                depth: 1,
            }
        } else {
            random_shape(&mut random, seed % 4 > 1)
        };
        let (file, graph) = random_image(&mut random, shape, adjacency);
        let image = file.with_own_atoms(&Default::default()).unwrap();
        let mut text = Vec::new();
        encode::write_image(&mut text, &image, adjacency, &Default::default()).unwrap();
        let minimal = minimise_image(image, adjacency);
        assert_is_quotient(&minimal, &graph, seed);

        let (minimal_lts, classes) = minimise_lts(
            testing::lts(std::str::from_utf8(&text).unwrap()),
            Equivalence::Branching,
        );
        assert_eq!(classes, classes_of(&minimal), "seed {seed}");
        assert_eq!(
            (minimal_lts.states as usize, minimal_lts.transition_count()),
            minimal.lts_size(),
            "seed {seed}"
        );
    }
}

#[test]
fn graphs_get_the_classes_of_the_definition_in_memory_and_by_either_encoding() {
    for seed in 0..3000 {
        let graph = random::graph(&mut Rng::with_seed(seed), 20);
        let minimal = minimise_graph(&graph);
        assert_is_quotient(&minimal, &graph, seed);
        for encoding in [minimal.encoding, Encoding::General] {
            let (minimal_lts, classes) = minimise_lts(
                encode::encode(&graph, encoding, seed % 2 == 0),
                Equivalence::Branching,
            );
            assert_eq!(
                Partition::of_classes(classes.classes()[..graph.points()].to_vec()),
                classes_of(&minimal),
                "seed {seed}"
            );
            assert_eq!(
                encode::decode(&minimal_lts).0.points(),
                minimal.graph.points(),
                "seed {seed}"
            );
            if encoding == minimal.encoding {
                assert_eq!(
                    (minimal_lts.states as usize, minimal_lts.transition_count()),
                    minimal.lts_size(),
                    "seed {seed}"
                );
            }
        }
    }
}
