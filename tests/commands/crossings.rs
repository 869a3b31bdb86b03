//! Every kind of model, and each of those stored, with every verb, through the commands, Rust and
//! the workbench. `python/tests/test_crossings.py` does the same for Python.

use std::path::PathBuf;

use copamin::{Check, Checker, Diagnostic, Error, Minimal, Model, Severity, Sweep};
use serde_json::json;

use crate::client::Workbench;
use crate::sandbox::Sandbox;
use crate::specimens;

const START: &str = "load m = \"\" let t = 4 ";
/// Sets that some of the images have, and others refuse.
const ON_IMAGES: [&str; 9] = [
    "intensity(m) >. t",
    "touch(green(m) >. t, border)",
    "distleq(2, red(m) =. 9) | ap(\"c010203\")",
    "channel(m, 0) >. t",
    "channel(m, 1) >=. 16777217",
    "near(channel(m, 1) >. t)",
    "alpha(m) <. 5",
    "intensity(frame(m, 0)) >. t",
    "(intensity(frame(m, 1)) >. t) | (x <. 1)",
];
const ON_GRAPHS: [&str; 3] = [
    "zeta(ap(\"red\"), ap(\"blue\")) & bconstant(t .>. 0)",
    "near(ap(\"red\")) | ap(\"absent\")",
    "border",
];

/// A formula that goes at the end of the specification may use its names. Rust's stands alone.
fn without_t(formula: &str) -> String {
    formula.replace(">. t", ">. 4")
}

/// What a front gave: the answer, or `None` for a refusal, and each warning or error.
#[derive(Debug)]
struct Reply {
    answer: Option<String>,
    remarks: Vec<String>,
}

impl Reply {
    /// Hints are left out, since each front has its own words for them.
    fn of_rust(outcome: Result<(String, Vec<Diagnostic>), Error>) -> Self {
        let (answer, diagnostics) = match outcome {
            Ok((answer, diagnostics)) => (Some(answer), diagnostics),
            Err(error) => (None, error.diagnostics()),
        };
        for diagnostic in &diagnostics {
            assert!(!diagnostic.to_string().contains("--"), "{diagnostic}");
        }
        let remarks = diagnostics.into_iter().map(|one| one.message).collect();
        Self { answer, remarks }
    }

    /// The same where the library has only the texts of its warnings.
    fn of_texts(outcome: Result<(String, Vec<String>), Error>) -> Self {
        let before_hints = |text: &String| {
            let without_place = text.split_once(".imgql:").map_or(&**text, |(_, rest)| rest);
            without_place.split([';', '\n']).next().unwrap().to_owned()
        };
        match outcome {
            Ok((answer, warnings)) => Self {
                answer: Some(answer),
                remarks: warnings.iter().map(before_hints).collect(),
            },
            Err(error) => Self::of_rust(Err(error)),
        }
    }

    fn of_command(here: &Sandbox, line: &str) -> Self {
        let output = here.run(line);
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let has_failed = output.status.code() == Some(2);
        let starts: &[&str] = if has_failed {
            &["error: "]
        } else {
            &["warning: ", "note: "]
        };
        // Only a command has routes, and says which it took.
        let is_remark = |line: &&str| {
            starts.iter().any(|start| line.starts_with(start))
                && !line.contains("so it was evaluated on")
        };
        Self {
            answer: (!has_failed).then(|| out.trim().to_owned()),
            remarks: err.lines().filter(is_remark).map(str::to_owned).collect(),
        }
    }

    #[track_caller]
    fn assert_is_that_of(&self, rust: &Self, what: &str) {
        let mut pairs = self.remarks.iter().zip(&rust.remarks);
        let has_same_remarks = self.remarks.len() == rust.remarks.len()
            && pairs.all(|(own, message)| own.contains(message));
        assert!(
            self.answer == rust.answer && has_same_remarks,
            "{what}:\n{self:#?}\n{rust:#?}"
        );
    }
}

/// One model, with each front open on it.
struct Fronts<'a> {
    here: &'a Sandbox,
    model: PathBuf,
    /// The path of the specification, which changes its text.
    text: PathBuf,
    checker: Checker,
    workbench: Workbench,
}

impl<'a> Fronts<'a> {
    fn on(here: &'a Sandbox, name: &str) -> Self {
        let (model, text) = (here.path(name), here.path("s.imgql"));
        here.write("s.imgql", START);
        let line = format!("exec copamin explore --no-open {text:?} --model {model:?}");
        Self {
            here,
            checker: Checker::new().model_file(&model),
            workbench: Workbench::of(here.start(&line)),
            model,
            text,
        }
    }

    /// Runs a command with `$M` for the model, and `$S` for the specification.
    fn command(&self, arguments: &str) -> Reply {
        let line = format!("M={:?} S={:?}; copamin {arguments}", self.model, self.text);
        Reply::of_command(self.here, &line)
    }

    fn question(&self, set: &str) -> Check<'_> {
        self.here
            .write("s.imgql", format!("{START} print \"n\" volume({set})"));
        Check::file(&self.text).model_file(&self.model)
    }

    fn in_workbench(&self) -> (serde_json::Value, Reply) {
        let edit = json!({"text": self.here.text("s.imgql"), "turn": {"page": 1, "number": 1}});
        let checked = self.workbench.call("check", &edit);
        let answer = checked["scene"]["prints"][0]["text"].as_str();
        let problems = checked["problems"].as_array().unwrap().iter();
        let told = problems.filter(|problem| answer.is_some() || problem["severity"] == "error");
        let reply = Reply {
            answer: answer.map(|text| format!("n={text}")),
            remarks: told
                .map(|problem| problem["message"].as_str().unwrap().to_owned())
                .collect(),
        };
        (checked["id"].clone(), reply)
    }

    fn check(&self, set: &str) -> Option<String> {
        let check = self.question(set);
        let [rust, kept] = [check.run(), self.checker.run(&check)].map(|outcome| {
            Reply::of_rust(outcome.map(|outcome| {
                (
                    format!("n={}", outcome.answers[0].printed().unwrap()),
                    outcome.diagnostics,
                )
            }))
        });
        let what = format!("{set} on {:?}", self.model);
        kept.assert_is_that_of(&rust, &what);
        self.command("check $S --model $M")
            .assert_is_that_of(&rust, &what);
        self.in_workbench().1.assert_is_that_of(&rust, &what);
        rust.answer
    }

    fn sweep(&self, set: &str) -> Option<String> {
        let swept = self.question(set).sweep(&Sweep::new().over("t", [4.0]));
        let rust = Reply::of_rust(swept.map(|swept| {
            let count = swept.rows[0].answers.as_ref().unwrap()[0]
                .printed()
                .unwrap();
            (format!("t,n,error\n4,{count},"), swept.diagnostics)
        }));
        let command = self.command("check $S --model $M --sweep t=4");
        command.assert_is_that_of(&rust, &format!("a sweep of {set} on {:?}", self.model));
        rust.answer
    }

    fn objects(&self, set: &str) -> Option<String> {
        self.here
            .write("s.imgql", format!("{START} save \"o.csv\" {set}"));
        let objects = Check::file(&self.text).model_file(&self.model).objects();
        let rust = Reply::of_rust(objects.map(|objects| {
            let volumes = objects.column("volume").unwrap().iter().map(f64::to_string);
            (Vec::from_iter(volumes).join("\n"), objects.diagnostics)
        }));
        let command =
            self.command("check $S --model $M >/dev/null && tail -n +2 o.csv | cut -d, -f2");
        command.assert_is_that_of(&rust, &format!("the objects of {set} on {:?}", self.model));
        rust.answer
    }

    /// For the tests of a set, or without one for its own atoms. Then explains two of its classes.
    fn minimise_and_explain(&self, set: Option<&str>) -> Option<Vec<u32>> {
        let what = format!("minimising {:?} for {set:?}", self.model);
        let (outcome, option) = match set {
            Some(set) => (
                self.question(set)
                    .minimise()
                    .map(|minimal| (minimal, Vec::new())),
                "--spec $S",
            ),
            None => {
                let with_warnings =
                    |model: Model| Ok((model.minimise()?, model.warnings().to_vec()));
                (Model::open(&self.model).and_then(with_warnings), "")
            }
        };
        let mut found: Option<Minimal> = None;
        let mut rust = Reply::of_texts(outcome.map(|(minimal, earlier)| {
            let warnings = [&earlier, minimal.warnings()].concat();
            (
                found.insert(minimal).to_json().unwrap().trim().to_owned(),
                warnings,
            )
        }));
        self.command(&format!("minimise $M {option} -o -"))
            .assert_is_that_of(&rust, &what);
        let minimal = found?;
        let labels = minimal.labels().to_vec();
        let Some(other) = labels.iter().position(|&class| class != 0) else {
            return Some(labels);
        };
        let formula = minimal
            .explain_by_names(0, Some(labels[other].into()))
            .unwrap()
            .formula;
        rust.answer = Some(formula.clone());
        let [one, two] = [0, other as u64].map(|point| minimal.point_name(point).unwrap());
        let mut command = self.command(&format!("explain $M {one:?} {two:?} {option}"));
        command.answer = command
            .answer
            .map(|text| without_t(text.lines().last().unwrap()));
        command.assert_is_that_of(&rust, &what);
        if set.is_some() {
            let scene = self.in_workbench().0;
            let why = self
                .workbench
                .call("why", &json!({"scene": scene, "about": [0, other]}));
            assert_eq!(
                without_t(why["reply"]["formula"].as_str().unwrap()),
                formula,
                "{what}"
            );
        }
        Some(labels)
    }

    fn compare(&self, other: &str) -> Option<String> {
        let other = self.here.path(other);
        let compare = || {
            let (first, second) = (Model::open(&self.model)?, Model::open(&other)?);
            let found = first.compare(&second)?;
            let formula = found.explanation.map(|why| why.formula);
            let warnings = [first.warnings(), second.warnings(), &found.warnings].concat();
            Ok((json!([found.equivalent, formula]).to_string(), warnings))
        };
        let rust = Reply::of_texts(compare().inspect_err(|error: &Error| {
            assert_eq!(error.diagnostics()[0].severity, Severity::Error);
        }));
        let mut command = self.command(&format!("compare $M {other:?} --json"));
        command.answer = command.answer.map(|text| {
            let found: serde_json::Value = serde_json::from_str(&text).unwrap();
            json!([found["equivalent"], found["formula"]]).to_string()
        });
        if rust.answer.is_some() || command.answer.is_some() {
            command.assert_is_that_of(&rust, &format!("{:?} against {other:?}", self.model));
        }
        rust.answer
    }

    /// Each verb's answer, which every front has given. `stored_for` is among the `sets`.
    fn every_verb(&self, sets: &[&str], stored_for: &str, rival: &str) -> Vec<Option<String>> {
        let classes = |labels: Vec<u32>| format!("{labels:?}");
        let mut answers = vec![
            self.minimise_and_explain(None).map(classes),
            self.compare(rival),
            self.minimise_and_explain(Some(stored_for)).map(classes),
            self.sweep(stored_for),
        ];
        if sets == ON_IMAGES {
            answers.push(self.objects(stored_for));
        }
        answers.extend(sets.iter().map(|set| self.check(set)));
        answers
    }
}

#[test]
fn every_front_agrees_on_every_model_and_a_stored_one_answers_as_its_original_or_refuses() {
    let here = &Sandbox::new();
    let [images, graphs] = specimens::write_all(here, 1);
    let (mut answered, mut refused) = (0, 0);
    for (names, sets) in [(&images, &ON_IMAGES[..]), (&graphs, &ON_GRAPHS[..])] {
        for (place, name) in names.iter().enumerate() {
            let original = Fronts::on(here, name);
            let can_answer = |set: &&&str| original.question(set).run().is_ok();
            let mut in_turn = sets.iter().cycle().skip(place).take(sets.len());
            let (stored_for, rival) = (in_turn.find(can_answer).unwrap(), &names[0]);
            let expected = original.every_verb(sets, stored_for, rival);
            drop(original.question(stored_for));
            original
                .command("minimise $M --spec $S -o tests.copa")
                .answer
                .unwrap();
            let has_own_atoms = original.command("minimise $M -o own.copa").answer.is_some();
            // Its own atoms are the tests, so only the later verbs can agree with the original.
            let stored = [("tests.copa", 2)]
                .into_iter()
                .chain(has_own_atoms.then_some(("own.copa", 0)));
            for (file, skipped) in stored {
                let answers = Fronts::on(here, file).every_verb(sets, stored_for, rival);
                for (verb, (answer, expected)) in
                    answers.iter().zip(&expected).enumerate().skip(skipped)
                {
                    assert!(
                        answer.is_none() || answer == expected,
                        "{name} as {file}, verb {verb}: {answer:?} against {expected:?}"
                    );
                    answered += usize::from(answer.is_some());
                    refused += usize::from(answer.is_none() && expected.is_some());
                }
            }
        }
    }
    assert!(
        answered > 350 && refused > 50,
        "{answered} answered, {refused} refused"
    );
}
