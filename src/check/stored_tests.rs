//! Stored models and JSON quotients answer questions that were not known when they were written:
//! as the definition does, or not at all.

use fastrand::Rng;

use super::cell_tests::Cells;
use super::tests::{Oracle, parse};
use super::{Evaluator, Labeller, Labelling, Subject};
use crate::crosscheck::random;
use crate::formats::json;
use crate::model::Adjacency;
use crate::testing::{random_image, random_shape};
use crate::{Model, Value};

type Comparison = fn(&u8, &u8) -> bool;
type Formula = (String, Vec<bool>);

/// All that is left of an original.
struct Written {
    stored: Model,
    quotient: Model,
}

#[derive(Debug, Default)]
struct Tally {
    answered: u32,
    refused: u32,
}

impl Written {
    /// Without `tests`, it is minimised by its own atoms.
    fn of(original: Subject, tests: Option<&[Formula]>) -> Self {
        let quiet = &Default::default();
        let labelling = match tests {
            None => Labelling::by_own_atoms(original, quiet),
            Some(tests) => {
                let saves = tests.iter().map(|(text, _)| format!("save \"t\" {text}\n"));
                let specification = parse(&String::from_iter(saves));
                let evaluator =
                    Evaluator::new(specification.on(original.topology()), &original, quiet);
                Labeller::of(evaluator).unwrap().label_for_writing()
            }
        };
        let minimal = labelling.unwrap().minimise(quiet).unwrap();
        let (mut stored, mut quotient) = (Vec::new(), Vec::new());
        crate::engine::write_stored(&mut stored, &minimal, quiet).unwrap();
        json::write(&mut quotient, &minimal.quotient.graph).unwrap();
        Self {
            stored: Model::from_bytes("m.copa", stored).unwrap(),
            quotient: Model::from_bytes("m.json", quotient).unwrap(),
        }
    }

    /// Gives whether the stored model answered.
    fn ask(&self, (text, expected): &Formula, on_quotient: &mut Tally) -> bool {
        let volume = expected.iter().filter(|&&holds| holds).count() as f64;
        let print = format!("load m = \"m\" print \"n\" volume({text})");
        match self.quotient.check(&print) {
            Ok(answers) => {
                on_quotient.answered += 1;
                assert_eq!(answers[0].value(), Value::Number(volume), "{text}");
            }
            Err(_) => on_quotient.refused += 1,
        }
        // A print alone may stay on the classes.
        let save = format!("load m = \"m\" save \"s\" {text}");
        match (self.stored.check(&print), self.stored.check(&save)) {
            (Ok(printed), Ok(saved)) => {
                assert_eq!(printed[0].value(), Value::Number(volume), "{text}");
                assert_eq!(saved[0].value(), Value::Mask(expected), "{text}");
                true
            }
            (Err(error), Err(_)) => {
                assert!(error.to_string().contains("do not settle"), "{error}");
                false
            }
            _ => panic!("only one route refuses {text}"),
        }
    }
}

/// Stores the original for some of the oracle's tests, or for its own atoms. Formulas of those must
/// be answered.
fn assert_sound(original: Subject, mut oracle: Oracle, random: &mut Rng, tallies: &mut [Tally; 2]) {
    let [on_stored, on_quotient] = tallies;
    let any: Vec<Formula> = (0..4)
        .map(|depth| oracle.formula(random, depth % 3))
        .collect();
    let is_for_tests = random.u32(..3) > 0;
    if is_for_tests {
        random.shuffle(&mut oracle.tests);
        oracle.tests.truncate(random.usize(1..5));
    }
    let written = Written::of(original, is_for_tests.then_some(&oracle.tests));
    for depth in 0..4 {
        let settled = oracle.formula(random, depth);
        assert!(written.ask(&settled, on_quotient), "{}", settled.0);
    }
    for formula in &any {
        match written.ask(formula, on_quotient) {
            true => on_stored.answered += 1,
            false => on_stored.refused += 1,
        }
    }
}

fn assert_all_were_tried(tallies: &[Tally]) {
    let is_mixed = |tally: &Tally| tally.answered.min(tally.refused) > 100;
    assert!(tallies.iter().all(is_mixed), "{tallies:?}");
}

#[test]
fn stored_images_and_volumes_answer_as_the_definition_or_refuse() {
    let mut tallies = Default::default();
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let adjacency = [Adjacency::Full, Adjacency::Face][seed as usize % 2];
        let shape = random_shape(random, seed % 4 > 1);
        let (image, graph) = random_image(random, shape, adjacency);
        let mut oracle = Oracle::new(&graph);
        let relations: [(&str, Comparison); 5] = [
            (">.", u8::gt),
            (">=.", u8::ge),
            ("<.", u8::lt),
            ("<=.", u8::le),
            ("=.", u8::eq),
        ];
        for (symbol, holds) in relations {
            for number in [0, 100, 255] {
                let passes = |own: &[u32]| holds(&random::COLOURS[own[0] as usize][0], &number);
                oracle.tests.push((
                    format!("(red(m) {symbol} {number})"),
                    graph.atoms.iter().map(passes).collect(),
                ));
            }
        }
        assert_sound(
            Subject::Images(vec![image], adjacency),
            oracle,
            random,
            &mut tallies,
        );
    }
    assert_all_were_tried(&tallies);
}

#[test]
fn stored_graphs_answer_as_the_definition_or_refuse() {
    let mut tallies = Default::default();
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let graph = random::graph(random, 20);
        assert_sound(
            Subject::Graph(graph.clone().into()),
            Oracle::new(&graph),
            random,
            &mut tallies,
        );
    }
    assert_all_were_tried(&tallies);
}

#[test]
fn stored_complexes_answer_as_the_definition_or_refuse() {
    let [mut on_stored, mut on_quotient]: [Tally; 2] = Default::default();
    for seed in 0..200 {
        let cells = Cells::random(seed);
        let random = &mut Rng::with_seed(seed.into());
        let atoms = &random::ATOMS[..3];
        let (kept, dropped) = atoms.split_at(if seed % 2 == 0 { 3 } else { 2 });
        let tests = Vec::from_iter(
            kept.iter()
                .map(|atom| (format!("ap(\"{atom}\")"), Vec::new())),
        );
        let written = Written::of(
            Subject::Graph(cells.graph.clone().into()),
            (seed % 4 > 0).then_some(&tests),
        );
        for depth in 0..4 {
            let formula = cells.formula(random, depth);
            let is_settled = !dropped
                .iter()
                .any(|atom| formula.0.contains(&format!("\"{atom}\"")));
            match written.ask(&formula, &mut on_quotient) {
                true => on_stored.answered += 1,
                false if is_settled => panic!("{} is refused", formula.0),
                false => on_stored.refused += 1,
            }
        }
    }
    assert_all_were_tried(&[on_stored, on_quotient]);
}
