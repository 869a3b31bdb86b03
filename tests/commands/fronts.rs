//! Random formulas of numbers and logic, through every front. Each must give the answers of the
//! definitions, and all the same warnings.

use copamin::{Adjacency, Check, Checker, Model, Outcome, Value};
use fastrand::Rng;

use crate::sandbox::Sandbox;

type Set = Vec<bool>;

/// A number image as the manual describes it.
#[derive(Clone)]
struct Image {
    values: Vec<f64>,
    /// Whether tests see the number unrounded.
    is_exact: bool,
}

impl Image {
    fn single(values: impl Iterator<Item = f32>) -> Self {
        Self {
            values: values.map(f64::from).collect(),
            is_exact: false,
        }
    }
}

/// Draws formulas about two loads, with their values.
struct Oracle {
    random: Rng,
    size: [usize; 3],
    is_face: bool,
    /// `i` is float64 with NaN, and `j` has bytes.
    i: Image,
    j: Image,
}

impl Oracle {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let size = match seed % 5 {
            0 => [1, random.usize(1..9), 1],
            1 => [random.usize(63..70), random.usize(1..3), 1],
            2 => [random.usize(1..5), 1, random.usize(2..5)],
            3 => [random.usize(2..5), random.usize(2..5), random.usize(2..4)],
            _ => [random.usize(2..9), random.usize(2..9), 1],
        };
        let points = 0..size.iter().product();
        let pool = [0.1, 0.2, 0.3, 0.3 + 1e-12, -2.0, 1.0, f64::NAN];
        let values = points
            .clone()
            .map(|_| pool[random.usize(..pool.len())])
            .collect();
        let j = Image::single(points.map(|_| f32::from(random.u8(..4))));
        Self {
            random,
            size,
            is_face: seed % 2 == 1,
            i: Image {
                values,
                is_exact: true,
            },
            j,
        }
    }

    fn nrrd(&self, kind: &str, image: &Image) -> String {
        let [x, y, z] = self.size;
        let values: Vec<String> = image.values.iter().map(f64::to_string).collect();
        format!(
            "NRRD0004\ntype: {kind}\ndimension: 3\nsizes: {x} {y} {z}\nencoding: ascii\n\n{}",
            values.join(" ")
        )
    }

    fn each<T>(&self, value: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.i.values.len()).map(value).collect()
    }

    fn gaps(&self, one: usize, other: usize) -> [usize; 3] {
        let [width, height, _] = self.size;
        let place = |point: usize| {
            [
                point % width,
                point / width % height,
                point / width / height,
            ]
        };
        [0, 1, 2].map(|axis| place(one)[axis].abs_diff(place(other)[axis]))
    }

    fn within(&self, set: &Set, is_close: impl Fn([usize; 3]) -> bool) -> Set {
        self.each(|point| {
            (0..set.len()).any(|other| set[other] && is_close(self.gaps(point, other)))
        })
    }

    fn near(&self, set: &Set) -> Set {
        self.within(set, |gaps| match self.is_face {
            true => gaps.iter().sum::<usize>() <= 1,
            false => gaps.iter().all(|&gap| gap <= 1),
        })
    }

    fn zeta(&self, target: &Set, via: &Set) -> Set {
        let near = self.near(target);
        let grown = self.each(|point| target[point] || (via[point] && near[point]));
        if grown == *target {
            grown
        } else {
            self.zeta(&grown, via)
        }
    }

    fn number(&mut self, depth: u32) -> (String, f64) {
        match (depth, self.random.u32(..4)) {
            (0, _) | (_, 0) => {
                let number = [0.1, 0.3, 0.0, 1.0, 2.0][self.random.usize(..5)];
                (number.to_string(), number)
            }
            (_, 1) => {
                let (text, set) = self.set(depth - 1);
                (
                    format!("volume({text})"),
                    set.iter().filter(|&&holds| holds).count() as f64,
                )
            }
            (_, choice) => {
                let (text, image) = self.image(depth - 1);
                let (name, pick): (_, fn(f64, f64) -> f64) = if choice == 2 {
                    ("min", f64::min)
                } else {
                    ("max", f64::max)
                };
                (
                    format!("{name}({text})"),
                    image.values.into_iter().fold(f64::NAN, pick),
                )
            }
        }
    }

    fn image(&mut self, depth: u32) -> (String, Image) {
        if depth == 0 {
            let (name, image) = if self.random.bool() {
                ("i", &self.i)
            } else {
                ("j", &self.j)
            };
            return (name.to_owned(), image.clone());
        }
        let (p, Image { values, is_exact }) = self.image(depth - 1);
        let (q, set) = self.set(depth - 1);
        match self.random.u32(..5) {
            0 => {
                let (n, number) = self.number(depth - 1);
                (
                    format!("({p} +. {n})"),
                    Image::single(values.iter().map(|&value| value as f32 + number as f32)),
                )
            }
            1 => {
                let values = self.each(|point| if set[point] { values[point] } else { 0.0 });
                (format!("mask({p}, {q})"), Image { values, is_exact })
            }
            2 => (
                format!("abs({p})"),
                Image {
                    values: values.into_iter().map(f64::abs).collect(),
                    is_exact,
                },
            ),
            3 => {
                let count = |passes: &dyn Fn(f64) -> bool| {
                    (0..set.len())
                        .filter(|&point| set[point] && passes(values[point]))
                        .count() as f32
                };
                let rank = |own: f64| {
                    let lower = count(&|value| value < own || (value.is_nan() && !own.is_nan()));
                    (lower + 0.5 * count(&|value| value == own)) / count(&|_| true)
                };
                let ranks = self.each(|point| {
                    if set[point] {
                        rank(values[point])
                    } else {
                        -1.0
                    }
                });
                (
                    format!("percentiles({p}, {q}, 0.5)"),
                    Image::single(ranks.into_iter()),
                )
            }
            _ => (p, Image { values, is_exact }),
        }
    }

    fn test(&mut self, depth: u32) -> (String, Set) {
        let (p, image) = self.image(depth);
        let (n, number) = self.number(depth);
        let number = if image.is_exact {
            number
        } else {
            f64::from(number as f32)
        };
        let (relation, holds): (_, fn(&f64, &f64) -> bool) = match self.random.u32(..3) {
            0 => ("=.", f64::eq),
            1 => (">=.", f64::ge),
            _ => ("<.", f64::lt),
        };
        (
            format!("({p} {relation} {n})"),
            self.each(|point| holds(&image.values[point], &number)),
        )
    }

    fn set(&mut self, depth: u32) -> (String, Set) {
        if depth == 0 && self.random.u32(..4) == 0 {
            // No pixel has the value 7, which gets a warning.
            let value = [1, 7][self.random.usize(..2)];
            return (
                format!("ap(\"v{value}\")"),
                self.each(|point| self.i.values[point] == f64::from(value)),
            );
        }
        if depth == 0 || self.random.u32(..3) == 0 {
            return self.test(depth.saturating_sub(1));
        }
        let ((p, a), (q, b)) = (self.set(depth - 1), self.set(depth - 1));
        match self.random.u32(..8) {
            0 => (format!("(!{p})"), self.each(|point| !a[point])),
            // This one gets a warning about precedence.
            1 => (
                format!("({p} & {q} | ff)"),
                self.each(|point| a[point] && b[point]),
            ),
            2 => (
                format!("({p} | {q})"),
                self.each(|point| a[point] || b[point]),
            ),
            3 => (format!("near({p})"), self.near(&a)),
            4 | 5 => (format!("zeta({p}, {q})"), self.zeta(&a, &b)),
            6 => {
                let is_close =
                    |gaps: [usize; 3]| gaps.iter().map(|gap| gap * gap).sum::<usize>() <= 2;
                (format!("distleq(1.5, {p})"), self.within(&a, is_close))
            }
            _ => {
                let outside = self.near(&self.each(|point| !a[point]));
                (
                    format!("(dt({p}) =. 0)"),
                    self.each(|point| a[point] && outside[point]),
                )
            }
        }
    }
}

/// What a front gave: the set of each `save`, the number of each `print`, and the warnings.
#[derive(Debug, Default, PartialEq)]
struct Reply {
    sets: Vec<Set>,
    numbers: Vec<String>,
    warnings: String,
}

impl From<Outcome> for Reply {
    fn from(outcome: Outcome) -> Self {
        let mut reply = Self::default();
        for answer in &outcome.answers {
            match answer.value() {
                Value::Mask(set) => reply.sets.push(set.to_vec()),
                _ => reply
                    .numbers
                    .push(without_sign_of_zero(answer.printed().unwrap())),
            }
        }
        reply.warnings = outcome
            .warnings
            .iter()
            .map(|text| format!("warning: {text}\n"))
            .collect();
        reply
    }
}

fn without_sign_of_zero(number: &str) -> String {
    (number.parse::<f64>().unwrap() + 0.0).to_string()
}

const SAVES: usize = 4;

fn by_command(here: &Sandbox, line: &str) -> Reply {
    let printed = here.ok(line);
    let set = |save: usize| {
        here.bytes(&format!("{save}.nii"))[352..]
            .iter()
            .map(|&voxel| voxel == 1)
            .collect()
    };
    // Only a command has routes, and says which it took.
    let warnings = printed
        .err
        .split_inclusive('\n')
        .filter(|line| !line.contains("so it was evaluated on the"));
    Reply {
        sets: (0..SAVES).map(set).collect(),
        numbers: printed
            .out
            .lines()
            .filter_map(|line| line.strip_prefix("n="))
            .map(without_sign_of_zero)
            .collect(),
        warnings: warnings.collect(),
    }
}

#[test]
fn every_front_gives_the_definitions_answers_and_the_same_warnings() {
    let here = Sandbox::new();
    let path = here.path("s.imgql");
    // These live through all the models, which replace each other on disk.
    let checkers = [Checker::with_memory(4_000), Checker::new()];
    let mut warned = 0;
    for seed in 0..60 {
        let mut oracle = Oracle::new(seed);
        here.write("i.nrrd", oracle.nrrd("double", &oracle.i));
        here.write("j.nrrd", oracle.nrrd("uchar", &oracle.j));
        let (flag, adjacency) = if oracle.is_face {
            ("face", Adjacency::Face)
        } else {
            ("full", Adjacency::Full)
        };
        for _ in 0..3 {
            let mut text =
                "load m = \"i.nrrd\" load n = \"j.nrrd\" let i = red(m) let j = red(n)\n"
                    .to_owned();
            let mut expected = Reply::default();
            for save in 0..SAVES {
                let ((formula, set), (term, number)) = (oracle.set(save as u32), oracle.number(2));
                text += &format!("save \"{save}.nii\" {formula}\nprint \"n\" {term}\n");
                expected.sets.push(set);
                expected
                    .numbers
                    .push(without_sign_of_zero(&number.to_string()));
            }
            here.write("s.imgql", &text);

            let check = Check::file(&path).adjacency(adjacency);
            let [m, n] = ["i.nrrd", "j.nrrd"].map(|name| Model::open(here.path(name)).unwrap());
            let mut replies: Vec<Reply> = vec![
                check.run().unwrap().into(),
                check.clone().model(&m).load("n", &n).run().unwrap().into(),
            ];
            for checker in checkers.iter().chain(&checkers) {
                replies.push(checker.run(&check).unwrap().into());
            }
            for command in [
                "copamin check",
                "copamin check --minimise",
                "copamin check --no-minimise",
                "glcheck",
            ] {
                replies.push(by_command(
                    &here,
                    &format!("{command} '{}' --adjacency {flag}", path.display()),
                ));
            }
            expected.warnings.clone_from(&replies[0].warnings);
            assert!(
                expected.warnings.contains("\"v7\"") || !text.contains("v7"),
                "{text}"
            );
            warned += usize::from(!expected.warnings.is_empty());
            for (front, reply) in replies.iter().enumerate() {
                assert_eq!(*reply, expected, "seed {seed}, front {front}:\n{text}");
            }
        }
    }
    assert!((40..170).contains(&warned), "{warned} of 180 had warnings");
}

#[test]
fn a_stored_scan_gives_the_definitions_answers_without_its_original() {
    const LOADS: &str = "load m = \"i.nrrd\" load n = \"j.nrrd\" let i = red(m) let j = red(n)\n";
    let here = Sandbox::new();
    let (mut answered, mut refused) = (0, 0);
    for seed in 0..60 {
        let mut oracle = Oracle::new(seed);
        here.write("i.nrrd", oracle.nrrd("double", &oracle.i));
        here.write("j.nrrd", oracle.nrrd("uchar", &oracle.j));
        let known: Vec<(String, Set)> = (0..4).map(|depth| oracle.set(depth)).collect();
        let saves = known
            .iter()
            .map(|(formula, _)| format!("save \"s.nii\" {formula}\n"));
        here.write("s.imgql", LOADS.to_owned() + &String::from_iter(saves));
        let adjacency = if oracle.is_face { "face" } else { "full" };
        here.ok(&format!(
            "m() {{ copamin minimise --adjacency {adjacency} \"$@\"; }}
            m i.nrrd -o i.copa; m j.nrrd -o j.copa; m i.nrrd -o tests.copa --spec s.imgql; rm ?.nrrd"
        ));

        let whole = Checker::new()
            .model_file(here.path("i.copa"))
            .load_file("n", here.path("j.copa"));
        let for_tests = Checker::new().model_file(here.path("tests.copa"));
        let unknown: Vec<(String, Set)> = (0..12).map(|number| oracle.set(number % 3)).collect();
        for (place, (formula, set)) in known.iter().chain(&unknown).enumerate() {
            let volume = set.iter().filter(|&&holds| holds).count() as f64;
            for (command, expected) in [
                (format!("save \"s\" {formula}"), Value::Mask(set)),
                (
                    format!("print \"n\" volume({formula})"),
                    Value::Number(volume),
                ),
            ] {
                let text = LOADS.to_owned() + &command;
                assert_eq!(
                    whole.check(&text).unwrap().answers[0].value(),
                    expected,
                    "seed {seed}: {command}"
                );
                match for_tests.check(&text) {
                    Ok(outcome) => {
                        answered += usize::from(place >= known.len());
                        assert_eq!(
                            outcome.answers[0].value(),
                            expected,
                            "seed {seed}: {command}"
                        );
                    }
                    Err(error) => {
                        refused += 1;
                        let is_fair =
                            place >= known.len() && error.to_string().contains("do not settle");
                        assert!(is_fair, "seed {seed}: {command}: {error}");
                    }
                }
            }
        }
    }
    assert!(
        answered.min(refused) > 50,
        "{answered} answered, {refused} refused"
    );
}
