//! Random models of every kind and random formulas, along every route. Each route must give the
//! definition's answer, or refuse.

use fastrand::Rng;

use crate::sandbox::{Sandbox, graph};

type Set = Vec<bool>;

struct Case {
    file: &'static str,
    content: String,
    arcs: Vec<(usize, usize)>,
    tests: Vec<(String, Set)>,
}

fn row_of_pixels<T: Copy>(random: &mut Rng, pool: &[T]) -> (Vec<T>, Vec<(usize, usize)>) {
    let few: Vec<T> = (0..random.usize(1..4))
        .map(|_| pool[random.usize(..pool.len())])
        .collect();
    let pixels: Vec<T> = (0..random.usize(2..9))
        .map(|_| few[random.usize(..few.len())])
        .collect();
    let arcs = (1..pixels.len())
        .flat_map(|x| [(x - 1, x), (x, x - 1)])
        .collect();
    (pixels, arcs)
}

fn thresholds(pixels: &[f32], numbers: &[&str]) -> Vec<(String, Set)> {
    let tests = numbers.iter().flat_map(|number| {
        let rounded: f32 = number.parse().unwrap();
        [
            ("=.", pixels.iter().map(|&value| value == rounded).collect()),
            (">.", pixels.iter().map(|&value| value > rounded).collect()),
        ]
        .map(|(relation, set)| (format!("(red(m) {relation} {number})"), set))
    });
    tests.collect()
}

fn joined<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
}

fn picture(random: &mut Rng, top: u16) -> Case {
    let (pixels, arcs) = row_of_pixels(random, &[0, top, top, top / 255, 255]);
    let mut tests = thresholds(
        &pixels.iter().map(|&grey| grey.into()).collect::<Vec<f32>>(),
        &["255", "1", "65535"],
    );
    for (name, grey) in [("c000000", 0), ("#ffffff", top), ("010101", top / 255)].repeat(2) {
        tests.push((
            format!("ap(\"{name}\")"),
            pixels.iter().map(|&own| own == grey).collect(),
        ));
    }
    Case {
        file: "m.pgm",
        content: format!("P2 {} 1 {top} {}", pixels.len(), joined(&pixels)),
        arcs,
        tests,
    }
}

fn scan(random: &mut Rng) -> Case {
    let (pixels, arcs) = row_of_pixels(random, &[0.1_f32, 1.0, -2.5, 0.3]);
    let mut tests = thresholds(&pixels, &["0.1", "1", "0.30000001"]);
    for (name, value) in [("v1", 1.0), ("v1p0", 1.0), ("vm2p5", -2.5)] {
        tests.push((
            format!("ap(\"{name}\")"),
            pixels.iter().map(|&own| own == value).collect(),
        ));
    }
    let header = format!(
        "NRRD0004\ntype: float\ndimension: 3\nsizes: 1 1 {}\nencoding: ascii\n\n",
        pixels.len()
    );
    Case {
        file: "m.nrrd",
        content: header + &joined(&pixels),
        arcs,
        tests,
    }
}

fn directed_graph(random: &mut Rng) -> Case {
    const ATOMS: [&str; 8] = [
        "a",
        "v1",
        "v01",
        "cFF0000",
        "border",
        "red_eq_255",
        "not_a",
        "tau",
    ];
    let pool: Vec<&str> = (0..3).map(|_| ATOMS[random.usize(..ATOMS.len())]).collect();
    let atoms: Vec<&[&str]> = (0..random.usize(2..7))
        .map(|_| &pool[random.usize(..2)..][..random.usize(..5).div_ceil(3)])
        .collect();
    let points = atoms.len();
    // A ring often has a symmetric quotient.
    let mut arcs: Vec<(usize, usize)> = (0..if random.bool() { points } else { 0 })
        .map(|at| (at, (at + 1) % points))
        .collect();
    arcs.extend(
        (0..random.usize(..points)).map(|_| (random.usize(..points), random.usize(..points))),
    );
    let ids: Vec<String> = (0..points).map(|point| point.to_string()).collect();
    let nodes: Vec<(&str, &[&str])> = ids
        .iter()
        .map(String::as_str)
        .zip(atoms.iter().copied())
        .collect();
    let ends: Vec<(&str, &str)> = arcs
        .iter()
        .map(|&(source, target)| (&*ids[source], &*ids[target]))
        .collect();
    let test = |name: &&str| {
        (
            format!("ap(\"{name}\")"),
            atoms.iter().map(|own| own.contains(name)).collect(),
        )
    };
    Case {
        file: "m.json",
        content: graph(&nodes, &ends),
        tests: pool.iter().chain(&ATOMS[..3]).map(test).collect(),
        arcs,
    }
}

impl Case {
    /// The least set that has `start`, and each point of `via` with an arc into it.
    fn reach(arcs: &[(usize, usize)], mut start: Set, via: &Set) -> Set {
        (0..start.len()).for_each(|_| {
            arcs.iter()
                .for_each(|&(from, to)| start[from] |= via[from] && start[to])
        });
        start
    }

    fn formula(&self, random: &mut Rng, depth: u32) -> (String, Set) {
        if depth == 0 {
            return self.tests[random.usize(..self.tests.len())].clone();
        }
        let [(p, a), (q, b)] =
            [depth - 1, random.u32(..depth)].map(|depth| self.formula(random, depth));
        let back: Vec<(usize, usize)> = self.arcs.iter().map(|&(from, to)| (to, from)).collect();
        let each = |holds: &dyn Fn(usize) -> bool| (0..a.len()).map(holds).collect::<Set>();
        let near = |set: &Set| {
            each(&|at| set[at] || self.arcs.iter().any(|&(from, to)| to == at && set[from]))
        };
        match random.u32(..10) {
            0 => (format!("(!{p})"), each(&|at| !a[at])),
            1 => (format!("({p} & {q})"), each(&|at| a[at] && b[at])),
            2..5 => (format!("({p} | {q})"), each(&|at| a[at] || b[at])),
            5 => (format!("near({p})"), near(&a)),
            6 => (format!("zeta({p}, {q})"), Self::reach(&self.arcs, a, &b)),
            7 => (format!("bzeta({p}, {q})"), Self::reach(&back, a, &b)),
            _ => (
                format!("touch({p}, {q})"),
                Self::reach(&self.arcs, each(&|at| a[at] && near(&b)[at]), &a),
            ),
        }
    }
}

#[test]
fn every_route_gives_the_definitions_answer_or_refuses() {
    let here = Sandbox::new();
    let mut answered = [0; 7];
    for seed in 0..160 {
        let random = &mut Rng::with_seed(seed);
        let case = match seed % 4 {
            0 => picture(random, 255),
            1 => picture(random, 65535),
            2 => scan(random),
            _ => directed_graph(random),
        };
        let (formula, expected) = case.formula(random, 1 + seed as u32 / 4 % 3);
        let (model, is_graph) = (case.file, case.file == "m.json");
        let result = if is_graph { "r.json" } else { "r.nii" };
        here.write(model, &case.content);
        here.write(
            "s.imgql",
            format!("load m = \"{model}\" save \"{result}\" {formula}"),
        );
        let back = format!(
            "glcheck s.imgql --model q.json --minimal --out q; json2aut q/r.json - | \
             resultaut2rts - r.rts; glresults {model} q.info r.rts {result}"
        );
        let chain = |encode: &str| {
            format!("{encode} | autmin - - --info q.info | aut2json - q.json; {back}")
        };
        let routes = [
            "copamin check s.imgql --no-minimise".to_owned(),
            "copamin check s.imgql --minimise".to_owned(),
            "copamin check s.imgql".to_owned(),
            format!("copamin minimise {model} --spec s.imgql -o q.json --info q.info; {back}"),
            format!("copamin minimise {model} -o q.json --info q.info; {back}"),
            chain(&if is_graph {
                "json2aut m.json -".to_owned()
            } else {
                format!("img2aut {model} - --spec s.imgql")
            }),
            chain(&if is_graph {
                "json2aut m.json - --encoding general".to_owned()
            } else {
                format!("img2aut {model} -")
            }),
        ];
        for (route, line) in routes.iter().enumerate() {
            let output = here.run(&format!("rm -f {result}; {line}"));
            let said = String::from_utf8_lossy(&output.stderr);
            let context = format!("seed {seed}: {line}\n{formula}\n{}\n{said}", case.content);
            // By exact colour, `img2aut` can only say that it cannot keep thresholds right.
            if !output.status.success() || said.contains("have 8-bit names") {
                assert!(route >= 3 && !said.contains("internal fault"), "{context}");
                continue;
            }
            let found: Set = match is_graph {
                true => (0..expected.len())
                    .map(|point| here.result_ids(result).contains(&point.to_string()))
                    .collect(),
                false => here.bytes(result)[352..]
                    .iter()
                    .map(|&voxel| voxel == 1)
                    .collect(),
            };
            assert_eq!(found, expected, "{context}");
            answered[route] += 1;
        }
    }
    assert!(
        answered.iter().all(|&count| count > 70),
        "too many refusals: {answered:?}"
    );
}
