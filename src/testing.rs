//! For tests: models from text, and the definitions written out with no regard for speed.

use std::collections::BTreeSet;
use std::io::Cursor;

use fastrand::Rng;

use crate::crosscheck::random;
use crate::formats::image::{self, Format};
use crate::formats::{aut, json};
use crate::minimise::Equivalence;
use crate::model::{Adjacency, Graph, Image, Label, Lists, Lts, Partition, Shape, TAU};
use crate::system::input::Input;

fn input(bytes: impl Into<Vec<u8>>) -> Input {
    Input::from_reader("test", Cursor::new(bytes.into()), &Default::default()).unwrap()
}

pub fn graph(text: &str) -> Graph {
    json::read(input(text)).unwrap()
}

pub fn lts(text: &str) -> Lts {
    aut::read(input(text), &[]).unwrap()
}

/// Often one pixel wide or high, sometimes wider than a word of bits.
pub fn random_shape(random: &mut Rng, is_volume: bool) -> Shape {
    let (width, height) = match random.u32(..8) {
        0 => (1, random.u32(1..12)),
        1 => (random.u32(1..12), 1),
        2 if !is_volume => (random.u32(60..135), random.u32(1..4)),
        _ if is_volume => (random.u32(1..6), random.u32(1..6)),
        _ => (random.u32(1..11), random.u32(1..11)),
    };
    Shape {
        width,
        height,
        depth: if is_volume { random.u32(2..5) } else { 1 },
    }
}

/// One picture as an image file, and as the graph that the definition makes of it.
pub fn random_image(random: &mut Rng, shape: Shape, adjacency: Adjacency) -> (Image, Graph) {
    let pixels = random::pixels(random, shape);
    let mut file = Vec::new();
    image::write_rgb(
        &mut file,
        if shape.is_volume() {
            Format::Tiff
        } else {
            Format::Png
        },
        shape,
        &Default::default(),
        |row, bytes| {
            let row = &pixels[(row * shape.width) as usize..][..shape.width as usize];
            *bytes = row
                .iter()
                .flat_map(|&colour| random::COLOURS[colour as usize])
                .collect();
        },
    )
    .unwrap();

    let place = |point: u32| {
        [
            point % shape.width,
            point / shape.width % shape.height,
            point / shape.width / shape.height,
        ]
    };
    let are_neighbours = |&(one, other): &(u32, u32)| {
        let gaps = [0, 1, 2].map(|axis| place(one)[axis].abs_diff(place(other)[axis]));
        match adjacency {
            Adjacency::Full => gaps.iter().max() == Some(&1),
            Adjacency::Face => gaps.iter().sum::<u32>() == 1,
        }
    };
    let pairs =
        (0..shape.points()).flat_map(|one| (0..shape.points()).map(move |other| (one, other)));
    let mut atoms = Lists::default();
    pixels.iter().for_each(|&colour| atoms.push([colour]));
    let atom_names = random::COLOURS
        .map(|[red, green, blue]| format!("c{red:02X}{green:02X}{blue:02X}"))
        .into();
    let graph = Graph::new(
        None,
        atom_names,
        atoms,
        pairs.filter(are_neighbours).collect(),
    );
    (image::read(input(file)).unwrap(), graph)
}

/// The least set that has `start`, and the source of each arc that leads into it from `via`.
pub fn reach(arcs: &[(u32, u32)], start: &[bool], via: &[bool]) -> Vec<bool> {
    let mut holds = start.to_vec();
    loop {
        let before = holds.clone();
        for &(source, target) in arcs {
            holds[source as usize] |= via[source as usize] && holds[target as usize];
        }
        if holds == before {
            return holds;
        }
    }
}

pub fn reversed(arcs: &[(u32, u32)]) -> Vec<(u32, u32)> {
    arcs.iter()
        .map(|&(source, target)| (target, source))
        .collect()
}

fn partition_by(points: usize, are_together: impl Fn(usize, usize) -> bool) -> Partition {
    let first = |point| {
        (0..points)
            .find(|&other| are_together(point, other))
            .unwrap() as u32
    };
    Partition::by_key((0..points).map(first).collect())
}

/// The points that satisfy the same ICRL formulas: those that no atom tells apart, and no `zeta` or
/// `bzeta` of sets that formulas already name.
pub fn copa_classes(graph: &Graph) -> Partition {
    let points = graph.points();
    let has_all = |one: usize, other: usize| {
        graph.atoms[one as u32]
            .iter()
            .all(|atom| graph.atoms[other as u32].contains(atom))
    };
    let mut classes = partition_by(points, |one, other| {
        has_all(one, other) && has_all(other, one)
    });
    loop {
        let set = |class| {
            classes
                .classes()
                .iter()
                .map(|&own| own == class)
                .collect::<Vec<_>>()
        };
        let mut answers: Vec<Vec<bool>> = vec![Vec::new(); points];
        for arcs in [graph.arcs.clone(), reversed(&graph.arcs)] {
            let mut touching: Vec<_> = arcs
                .iter()
                .map(|&(from, to)| (classes.class_of(from), classes.class_of(to)))
                .collect();
            touching.sort_unstable();
            touching.dedup();
            for (via, target) in touching {
                answers
                    .iter_mut()
                    .zip(reach(&arcs, &set(target), &set(via)))
                    .for_each(|(all, holds)| all.push(holds));
            }
        }
        let own = classes.classes();
        let finer = partition_by(points, |one, other| {
            own[one] == own[other] && answers[one] == answers[other]
        });
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
}

/// The largest branching bisimulation (van Glabbeek and Weijland), by striking out pairs.
pub fn branching_classes(lts: &Lts) -> Partition {
    let states = lts.states as usize;
    let mut steps = vec![Vec::new(); states];
    lts.transitions()
        .for_each(|(source, step)| steps[source as usize].push((step.label, step.target as usize)));
    let silent = lts.transitions().filter(|(_, step)| step.label == TAU);
    let backwards: Vec<_> = silent.map(|(source, step)| (step.target, source)).collect();
    let after_taus: Vec<_> = (0..states)
        .map(|state| {
            reach(
                &backwards,
                &(0..states).map(|other| other == state).collect::<Vec<_>>(),
                &vec![true; states],
            )
        })
        .collect();
    let mut related = vec![vec![true; states]; states];
    loop {
        let simulates = |s: usize, t: usize| {
            steps[s].iter().all(|&(label, next)| {
                let answers = |middle: usize| {
                    steps[middle]
                        .iter()
                        .any(|&(own, end)| own == label && related[next][end])
                };
                (label == TAU && related[next][t])
                    || (0..states).any(|middle| {
                        after_taus[t][middle] && related[s][middle] && answers(middle)
                    })
            })
        };
        let kept: Vec<Vec<bool>> = (0..states)
            .map(|s| {
                (0..states)
                    .map(|t| related[s][t] && simulates(s, t) && simulates(t, s))
                    .collect()
            })
            .collect();
        if kept == related {
            return partition_by(states, |one, other| related[one][other]);
        }
        related = kept;
    }
}

/// The largest strong bisimulation: equal steps up to classes, until nothing changes.
fn strong_classes(lts: &Lts) -> Partition {
    (0..lts.states).fold(
        Partition::by_key(vec![0; lts.states as usize]),
        |classes, _| {
            let steps = |state| {
                lts.transitions()
                    .filter(|&(source, _)| source == state)
                    .map(|(_, step)| (step.label, classes.class_of(step.target)))
                    .collect::<BTreeSet<_>>()
            };
            Partition::by_key(
                (0..lts.states)
                    .map(|state| (0..).find(|&other| steps(other) == steps(state)).unwrap())
                    .collect(),
            )
        },
    )
}

/// Each state on a `tau` cycle shows that it is (van Glabbeek, Luttik and Trčka).
fn with_visible_divergence(lts: &Lts) -> Lts {
    let mut marked = lts.clone();
    let mark = marked.add_label("diverges");
    let silent: Vec<_> = lts
        .transitions()
        .filter(|(_, step)| step.label == TAU)
        .map(|(source, step)| (source, step.target))
        .collect();
    for &(source, target) in &silent {
        let start: Vec<bool> = (0..lts.states).map(|state| state == source).collect();
        if reach(&silent, &start, &vec![true; start.len()])[target as usize] {
            marked.add(source, mark, source);
        }
    }
    marked
}

/// The largest weak bisimulation (Milner), by striking out pairs.
fn weak_classes(lts: &Lts) -> Partition {
    let states = lts.states as usize;
    let after = |from: &BTreeSet<u32>, label| -> BTreeSet<u32> {
        let steps = lts.transitions();
        let chosen = steps.filter(|(source, step)| step.label == label && from.contains(source));
        chosen.map(|(_, step)| step.target).collect()
    };
    let after_taus = |from| (0..states).fold(from, |from, _| &from | &after(&from, TAU));
    let answers = |state: u32, label| match (after_taus(BTreeSet::from([state])), label) {
        (before, TAU) => before,
        (before, _) => after_taus(after(&before, label)),
    };
    let labels = (0..lts.labels.len() as u32).map(Label);
    let answers: Vec<Vec<_>> = (0..lts.states)
        .map(|state| labels.clone().map(|label| answers(state, label)).collect())
        .collect();
    let mut related = vec![vec![true; states]; states];
    loop {
        let simulates = |s: usize, t: usize| {
            let mut steps = lts
                .transitions()
                .filter(|&(source, _)| source as usize == s);
            steps.all(|(_, step)| {
                let mut ends = answers[t][step.label.index()].iter();
                ends.any(|&end| related[step.target as usize][end as usize])
            })
        };
        let row = |s| {
            (0..states)
                .map(|t| simulates(s, t) && simulates(t, s))
                .collect()
        };
        let kept: Vec<Vec<bool>> = (0..states).map(row).collect();
        if kept == related {
            return partition_by(states, |one, other| related[one][other]);
        }
        related = kept;
    }
}

pub fn classes_modulo(lts: &Lts, equivalence: Equivalence) -> Partition {
    match equivalence {
        Equivalence::Strong => strong_classes(lts),
        Equivalence::Branching => branching_classes(lts),
        Equivalence::DivergencePreserving => branching_classes(&with_visible_divergence(lts)),
        Equivalence::Weak => weak_classes(lts),
        Equivalence::DivergencePreservingWeak => weak_classes(&with_visible_divergence(lts)),
    }
}
