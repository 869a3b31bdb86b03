//! The operators and the classes of polyhedral models, against their definitions.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::explain::{Naming, explain};
use super::tests::answers;
use super::{Route, Subject};
use crate::crosscheck::random;
use crate::encode::{self, Encoding};
use crate::minimise::{Equivalence, minimise_graph, minimise_lts};
use crate::model::{Graph, Partition};
use crate::testing;

type Holds = Vec<bool>;

pub struct Cells {
    pub graph: Graph,
    /// Whether the first is the second or a face of it, by their corners.
    is_below: Vec<Holds>,
}

impl Cells {
    pub fn random(seed: u32) -> Self {
        let file = random::complex_file(1, seed).unwrap().1;
        let json: serde_json::Value = serde_json::from_slice(&file).unwrap();
        let corners: Vec<BTreeSet<u32>> = json["simplexes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|cell| serde_json::from_value(cell["points"].clone()).unwrap())
            .collect();
        let is_below = corners
            .iter()
            .map(|one| corners.iter().map(|other| one.is_subset(other)).collect())
            .collect();
        Self {
            graph: testing::graph(std::str::from_utf8(&file).unwrap()),
            is_below,
        }
    }

    fn each(&self, holds: impl Fn(usize) -> bool) -> Holds {
        (0..self.is_below.len()).map(holds).collect()
    }

    fn any(&self, holds: impl Fn(usize) -> bool) -> bool {
        (0..self.is_below.len()).any(holds)
    }

    fn closure(&self, set: &Holds) -> Holds {
        self.each(|cell| self.any(|other| set[other] && self.is_below[cell][other]))
    }

    /// The closure of each connected part of `via` whose closure meets `target`.
    fn gamma(&self, via: &Holds, target: &Holds) -> Holds {
        let (mut holds, mut done) = (self.each(|_| false), self.each(|_| false));
        while let Some(first) = (0..via.len()).find(|&cell| via[cell] && !done[cell]) {
            let mut part = self.each(|cell| cell == first);
            loop {
                let grown = self.each(|cell| {
                    via[cell]
                        && self.any(|other| {
                            part[other]
                                && (self.is_below[cell][other] || self.is_below[other][cell])
                        })
                });
                if grown == std::mem::replace(&mut part, grown.clone()) {
                    break;
                }
            }
            let closure = self.closure(&part);
            let meets = self.any(|cell| closure[cell] && target[cell]);
            (holds, done) = (
                self.each(|cell| holds[cell] || (meets && closure[cell])),
                self.each(|cell| done[cell] || part[cell]),
            );
        }
        holds
    }

    fn eta(&self, via: &Holds, target: &Holds) -> Holds {
        self.gamma(via, target)
            .iter()
            .zip(via)
            .map(|(gamma, via)| gamma & via)
            .collect()
    }

    pub fn formula(&self, random: &mut Rng, depth: u32) -> (String, Holds) {
        if depth == 0 {
            let atom = random::ATOMS[random.usize(..3)];
            return (
                format!("ap(\"{atom}\")"),
                self.each(|cell| self.graph.atoms_of(cell as u32).any(|own| own == atom)),
            );
        }
        let [(p, a), (q, b)] =
            [depth - 1, random.u32(..depth)].map(|depth| self.formula(random, depth));
        let (both, not) = (
            |name: &str| format!("{name}({p}, {q})"),
            |set: &Holds| self.each(|cell| !set[cell]),
        );
        let or = |left: &Holds, right: &Holds| self.each(|cell| left[cell] || right[cell]);
        match random.u32(..11) {
            0 => (format!("not({p})"), not(&a)),
            1 => (both("or"), or(&a, &b)),
            2 => (format!("near({p})"), self.closure(&a)),
            3 => (format!("interior({p})"), not(&self.closure(&not(&a)))),
            4 => (both("gamma"), self.gamma(&a, &b)),
            5 => (both("through"), self.gamma(&a, &b)),
            6 => (format!("and({p}, {})", both("through")), self.eta(&a, &b)),
            7 => (both("eta"), self.eta(&a, &b)),
            8 => (both("touch"), self.eta(&a, &b)),
            9 => (both("grow"), or(&a, &self.eta(&b, &a))),
            _ => (
                both("surrounded"),
                not(&or(&not(&a), &self.gamma(&not(&b), &not(&or(&a, &b))))),
            ),
        }
    }

    /// The cells that no `eta` between unions of one or two classes tells apart.
    fn classes(&self) -> Partition {
        let mut classes = Partition::by_key(self.graph.atom_set_numbers());
        loop {
            let (own, count) = (
                |cell: usize| classes.classes()[cell].index(),
                classes.class_count(),
            );
            let pairs = (0..count).flat_map(|one| (0..count).map(move |other| (one, other)));
            let adjacent = pairs.filter(|&(one, other)| {
                self.any(|a| {
                    own(a) == one
                        && self.any(|b| {
                            own(b) == other && (self.is_below[a][b] || self.is_below[b][a])
                        })
                })
            });
            let sets: Vec<Holds> = adjacent
                .flat_map(|(one, other)| {
                    [one, other].map(|also| {
                        self.eta(
                            &self.each(|cell| own(cell) == one || own(cell) == also),
                            &self.each(|cell| own(cell) == other),
                        )
                    })
                })
                .collect();
            let first_alike = |cell: usize| {
                (0..)
                    .find(|&other| {
                        own(other) == own(cell) && sets.iter().all(|set| set[other] == set[cell])
                    })
                    .unwrap() as u32
            };
            let finer = Partition::by_key((0..self.is_below.len()).map(first_alike).collect());
            if finer == classes {
                return classes;
            }
            classes = finer;
        }
    }
}

#[test]
fn random_formulas_on_complexes_hold_where_the_definition_says() {
    for seed in 0..500 {
        let (cells, random) = (Cells::random(seed), &mut Rng::with_seed(seed.into()));
        let (texts, expected): (String, Vec<Holds>) = (0..4)
            .map(|n| cells.formula(random, 1 + n % 3))
            .map(|(text, set)| (format!("save \"f\" {text}\n"), set))
            .unzip();
        for route in [Route::Minimal, Route::Points] {
            assert_eq!(
                answers(&texts, &Subject::Graph(cells.graph.clone().into()), route),
                expected,
                "seed {seed}, {route:?}: {texts}"
            );
        }
    }
}

#[test]
fn classes_are_those_of_eta_and_of_the_encoding_and_are_explained() {
    for seed in 0..300 {
        let cells = Cells::random(seed);
        let (quotient, classes) = (minimise_graph(&cells.graph), cells.classes());
        assert_eq!(
            quotient.each_class().collect::<Vec<_>>(),
            classes.classes(),
            "seed {seed}"
        );
        let (minimal, by_encoding) = minimise_lts(
            encode::encode(&cells.graph, Encoding::Cells, false),
            Equivalence::Branching,
        );
        assert_eq!(
            (
                &by_encoding,
                (minimal.states as usize, minimal.transition_count())
            ),
            (&classes, quotient.lts_size()),
            "seed {seed}"
        );
        let decoded = encode::decode(&minimal).0;
        assert!(
            decoded.is_polyhedral()
                && decoded.kind.is_quotient
                && decoded.arcs == quotient.graph.arcs,
            "seed {seed}"
        );

        let class = classes.class_of(seed % cells.is_below.len() as u32);
        let found = explain(&quotient.graph, class, None, Naming::Atoms).unwrap();
        let holds = answers(
            &format!("{}save \"f\" {}", found.lets, found.formula),
            &Subject::Graph(cells.graph.clone().into()),
            Route::Points,
        );
        assert_eq!(
            holds[0],
            cells.each(|cell| classes.classes()[cell] == class),
            "seed {seed}"
        );
    }
}
