use fastrand::Rng;

use super::explain::{Naming, explain};
use super::*;
use crate::crosscheck::random;
use crate::language::{Script, Specification};
use crate::model::{Adjacency, Graph, Shape};
use crate::testing::{self, copa_classes, random_image, random_shape, reach, reversed};

type Set = Vec<bool>;

/// Draws formulas together with where `docs/reference/language.md` says that they hold.
pub struct Oracle<'a> {
    graph: &'a Graph,
    pub tests: Vec<(String, Set)>,
}

fn each(left: &Set, right: &Set, operation: fn(bool, bool) -> bool) -> Set {
    left.iter()
        .zip(right)
        .map(|(&left, &right)| operation(left, right))
        .collect()
}

fn not(set: &Set) -> Set {
    each(set, set, |holds, _| !holds)
}

fn near(arcs: &[(u32, u32)], set: &Set) -> Set {
    let mut result = set.clone();
    arcs.iter()
        .for_each(|&(source, target)| result[target as usize] |= set[source as usize]);
    result
}

fn through(arcs: &[(u32, u32)], target: &Set, via: &Set) -> Set {
    reach(arcs, &each(target, via, |target, via| target && via), via)
}

impl<'a> Oracle<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let test = |(name, atom): (&String, u32)| {
            (
                format!("ap(\"{name}\")"),
                graph.atoms.iter().map(|own| own.contains(&atom)).collect(),
            )
        };
        Self {
            graph,
            tests: graph
                .atom_names
                .iter()
                .zip(0..)
                .filter(|(name, _)| !name.contains('"'))
                .map(test)
                .collect(),
        }
    }

    pub fn formula(&self, random: &mut Rng, depth: u32) -> (String, Set) {
        if depth == 0 {
            return self.tests[random.usize(..self.tests.len())].clone();
        }
        let [(p, a), (q, b)] =
            [depth - 1, random.u32(..depth)].map(|depth| self.formula(random, depth));
        let (arcs, back) = (&self.graph.arcs, &reversed(&self.graph.arcs));
        let or = |left: &Set, right: &Set| each(left, right, |left, right| left || right);
        let count = |set: &Set| set.iter().filter(|&&holds| holds).count();
        match random.u32(..22) {
            0 | 1 => (format!("(!{p})"), not(&a)),
            2 => (format!("({p} & {q})"), each(&a, &b, |a, b| a && b)),
            3 | 4 => (format!("({p} | {q})"), or(&a, &b)),
            5 => (format!("xor({p}, {q})"), each(&a, &b, |a, b| a != b)),
            6 => (format!("near({p})"), near(arcs, &a)),
            7 => (format!("bnear({p})"), near(back, &a)),
            8 => (format!("interior({p})"), not(&near(arcs, &not(&a)))),
            9 => (format!("binterior({p})"), not(&near(back, &not(&a)))),
            10 | 11 => (format!("through({p}, {q})"), through(arcs, &a, &b)),
            12 | 13 => (format!("bthrough({p}, {q})"), through(back, &a, &b)),
            14 | 15 => (format!("zeta({p}, {q})"), reach(arcs, &a, &b)),
            16 | 17 => (format!("bzeta({p}, {q})"), reach(back, &a, &b)),
            18 => (
                format!("touch({p}, {q})"),
                through(arcs, &near(arcs, &b), &a),
            ),
            19 => (
                format!("grow({p}, {q})"),
                or(&a, &through(arcs, &near(arcs, &a), &b)),
            ),
            20 => {
                let outside = not(&or(&a, &b));
                let escapes = near(
                    arcs,
                    &or(&outside, &through(arcs, &near(arcs, &outside), &not(&b))),
                );
                (
                    format!("surrounded({p}, {q})"),
                    each(&a, &escapes, |a, escapes| a && !escapes),
                )
            }
            _ => (
                format!("ifB(volume({p}) .<. volume({q}), {p}, {q})"),
                if count(&a) < count(&b) { a } else { b },
            ),
        }
    }

    /// Gives how many of the formulas the minimal model preserves.
    fn assert_agrees(&self, subject: &Subject, random: &mut Rng, seed: u64) -> usize {
        let formulas: Vec<_> = (0..6)
            .map(|number| self.formula(random, 1 + number % 4))
            .collect();
        let text: String = formulas
            .iter()
            .map(|(text, _)| format!("save \"f\" {text}\n"))
            .collect();
        for route in [Route::Minimal, Route::Points, Route::Cheaper] {
            for (holds, (text, expected)) in answers(&text, subject, route).iter().zip(&formulas) {
                assert_eq!(holds, expected, "seed {seed}, {route:?}: {text}");
            }
        }
        let specification = parse(&text);
        let preservation = Preservation::of(&specification, subject.topology());
        specification
            .commands
            .iter()
            .filter(|command| preservation.holds(command.formula))
            .count()
    }
}

pub fn parse(text: &str) -> Specification {
    Specification::parse(Script::alone("test", &format!("load m = \"m\"\n{text}"))).unwrap()
}

pub fn answers(text: &str, subject: &Subject, route: Route) -> Vec<Set> {
    let specification = parse(text);
    let specification = specification.on(subject.topology());
    let read = |value: Value| {
        let set: Set = (0..subject.points())
            .map(|point| value.set().contains(point))
            .collect();
        assert_eq!(
            set.iter().filter(|&&holds| holds).count() as u64,
            value.set().count()
        );
        set
    };
    let quiet = &Default::default();
    let evaluator = Evaluator::new(specification, subject, quiet).by(route);
    evaluator
        .values(&specification.roots())
        .unwrap()
        .into_iter()
        .map(read)
        .collect()
}

fn members(text: &str, graph: &Graph) -> Vec<u32> {
    let holds = answers(text, &Subject::Graph(graph.clone().into()), Route::Minimal).remove(0);
    let mut ids: Vec<u32> = (0..holds.len() as u32)
        .filter(|&point| holds[point as usize])
        .map(|point| graph.id(point).parse().unwrap())
        .collect();
    ids.sort_unstable();
    ids
}

#[test]
fn random_formulas_on_images_and_volumes_hold_where_the_definition_says() {
    let mut on_minimal = 0;
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let adjacency = [Adjacency::Full, Adjacency::Face][seed as usize % 2];
        let shape = random_shape(&mut random, seed % 4 > 1);
        let (file, graph) = random_image(&mut random, shape, adjacency);
        let mut oracle = Oracle::new(&graph);
        let is_end = |at: u32, side: u32| at == 0 || at + 1 == side;
        let border = (0..shape.points()).map(|point| {
            let (x, y, z) = (
                point % shape.width,
                point / shape.width % shape.height,
                point / shape.width / shape.height,
            );
            is_end(x, shape.width)
                || is_end(y, shape.height)
                || (shape.depth > 1 && is_end(z, shape.depth))
        });
        let reddish = graph
            .atoms
            .iter()
            .map(|own| random::COLOURS[own[0] as usize][0] > 100);
        oracle.tests.extend([
            ("border".to_owned(), border.collect()),
            ("(red(m) >. 100)".to_owned(), reddish.collect()),
        ]);
        on_minimal +=
            oracle.assert_agrees(&Subject::Images(vec![file], adjacency), &mut random, seed);
    }
    assert!(
        (2000..5000).contains(&on_minimal),
        "both routes must be tried: {on_minimal} of 6000"
    );
}

#[test]
fn random_formulas_on_directed_graphs_hold_where_the_definition_says() {
    let mut on_minimal = 0;
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let graph = random::graph(&mut random, 20);
        on_minimal += Oracle::new(&graph).assert_agrees(
            &Subject::Graph(graph.clone().into()),
            &mut random,
            seed,
        );
    }
    assert!(
        (5000..15000).contains(&on_minimal),
        "both routes must be tried: {on_minimal} of 18000"
    );
}

#[test]
fn explanations_separate_exactly_what_they_claim() {
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let (subject, graph) = if seed % 3 == 0 {
            let shape = random_shape(&mut random, seed % 2 == 0);
            let (file, graph) = random_image(&mut random, shape, Adjacency::Full);
            (Subject::Images(vec![file], Adjacency::Full), graph)
        } else {
            let graph = random::graph(&mut random, 25);
            (Subject::Graph(graph.clone().into()), graph)
        };
        let (minimal, classes) = (
            subject
                .with_own_atoms(&Default::default())
                .unwrap()
                .minimise(&Default::default()),
            copa_classes(&graph),
        );
        let [point, other] = [(); 2].map(|()| random.u32(..subject.points()));
        let holds = |other: Option<u32>| {
            let found = explain(
                &minimal.graph,
                minimal.class_of(point),
                other.map(|other| minimal.class_of(other)),
                Naming::Atoms,
            )
            .unwrap();
            answers(
                &format!("{}save \"f\" {}", found.lets, found.formula),
                &subject,
                Route::Points,
            )
            .remove(0)
        };
        let own_class: Set = classes
            .classes()
            .iter()
            .map(|&class| class == classes.class_of(point))
            .collect();
        assert_eq!(holds(None), own_class, "seed {seed}");
        if !own_class[other as usize] {
            let holds = holds(Some(other));
            assert!(
                holds[point as usize] && !holds[other as usize],
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_six_point_model_needs_two_reachabilities() {
    let graph = testing::graph(include_str!("../../examples/graphs/six-directed.json"));
    let text = r#"save "f" zeta(bzeta(ap("b"), ap("g")), ap("r")) & ap("r")"#;
    assert_eq!(members(text, &graph), [0, 1]);
    let minimal = crate::minimise::minimise_graph(&graph);
    let found = explain(
        &minimal.graph,
        minimal.class_of(0),
        Some(minimal.class_of(4)),
        Naming::Atoms,
    )
    .unwrap();
    assert_eq!(
        (found.lets.as_str(), found.formula.matches("zeta").count()),
        ("", 2),
        "{}",
        found.formula
    );
}

#[test]
fn the_arcade_formulas_pick_the_classes_of_the_papers_figure() {
    let graph = testing::graph(include_str!("../../examples/graphs/arcade-minimal.json"));
    let definitions = include_str!("../../examples/arcade.imgql")
        .split("\nsave")
        .next()
        .unwrap();
    let members = |name: &str| members(&format!("{definitions}\nsave \"f\" {name}"), &graph);
    assert_eq!(members("eyes"), [6, 7, 13, 24, 32]);
    assert_eq!(members("cherries"), [1, 5, 9, 33, 34]);
    assert_eq!(members("pellets"), [12, 17, 19, 20]);
    assert_eq!(members("ghosts"), [2, 3, 6, 7, 10, 11, 13, 24, 32]);
}

#[test]
fn a_union_that_grows_step_by_step_is_not_worked_out_anew_in_each_stage() {
    let planned_nodes = |steps: usize| {
        let step = |old: usize| {
            let new = old + 1;
            format!(
                "let a{new} = maxvol(through(u{old}, a{old})) let u{new} = u{old} | near(a{new})\n"
            )
        };
        let lets = String::from_iter((0..steps).map(step));
        let specification = &parse(&format!(
            "let a0 = border let u0 = near(a0) {lets} save \"a\" a{steps}"
        ));
        let image = random_image(
            &mut Rng::with_seed(1),
            Shape::new(2, 2, 1).unwrap(),
            Adjacency::Full,
        )
        .0;
        let (subject, quiet) = (
            &Subject::Images(vec![image], Adjacency::Full),
            &Default::default(),
        );
        let mut workspace =
            super::workspace::Workspace::new(Evaluator::new(specification, subject, quiet));
        let tasks = super::plan::plan(
            specification,
            subject,
            &specification.roots(),
            &mut workspace,
        );
        let nodes_of = |task: &super::plan::Task| match &task.work {
            super::plan::Work::Logic(stage) => stage.nodes.len(),
            _ => 1,
        };
        tasks.unwrap().iter().map(nodes_of).sum::<usize>()
    };
    assert!(planned_nodes(800) < 5 * planned_nodes(200));
}
