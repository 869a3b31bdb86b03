//! Where two features or two fronts meet, each gives the right value or says why it cannot.

use std::io::{Cursor, Read, Write};

use copamin::{Adjacency, Check, Checker, Equivalence, ErrorKind, Lts, Model, Unit};

use crate::sandbox::{Sandbox, assert_has};
use crate::specimens;

/// The same archive with each member's name and content changed.
fn rezipped(bytes: Vec<u8>, change: impl Fn(&str, Vec<u8>) -> (String, Vec<u8>)) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for place in 0..old.len() {
        let (mut member, mut content) = (old.by_index(place).unwrap(), Vec::new());
        member.read_to_end(&mut content).unwrap();
        let (name, content) = change(member.name(), content);
        new.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        new.write_all(&content).unwrap();
    }
    new.finish().unwrap().into_inner()
}

fn with_manifest(bytes: Vec<u8>, change: impl Fn(&mut serde_json::Value)) -> Vec<u8> {
    rezipped(bytes, |name, mut content| {
        if name == "copamin.json" {
            let mut manifest = serde_json::from_slice(&content).unwrap();
            change(&mut manifest);
            content = manifest.to_string().into();
        }
        (name.to_owned(), content)
    })
}

#[test]
fn computed_sets_keep_their_spacing_whoever_changes_it() {
    const TEXT: &str = r#"load m = "" print "n" volume(distleq(4, intensity(m) >. 0))"#;
    let row = Model::from_values(&[9, 1], &[1, 0, 0, 0, 0, 0, 0, 0, 0]).unwrap();
    let wide = row.clone().with_spacing(&[4.0, 4.0]).unwrap();
    let store = |model: &Model| {
        Check::specification(TEXT)
            .model(model)
            .minimise()
            .unwrap()
            .to_model()
            .unwrap()
    };
    assert_eq!(store(&wide).check(TEXT).unwrap()[0].printed(), Some("2"));
    for changed in [
        store(&row).with_spacing(&[4.0, 4.0]).unwrap(),
        store(&row).with_place_of(&wide),
        store(&wide).with_unit(Unit::Pixels).unwrap(),
    ] {
        for error in [changed.minimise().err(), changed.check(TEXT).err()] {
            assert_has(&error.unwrap().to_string(), &["keeps its spacing"]);
        }
    }
    let unchanged = store(&wide)
        .with_spacing(&[4.0, 4.0])
        .unwrap()
        .minimise()
        .unwrap();
    assert_eq!(unchanged.check(TEXT).unwrap()[0].printed(), Some("2"));
}

#[test]
fn a_second_sample_is_not_taken_for_green() {
    let ask = |bytes: &[u8], channel: u32| {
        let text = format!("load m = \"\" print \"n\" max(channel(m, {channel}))");
        let answers = Model::from_bytes("m", bytes).unwrap().check(&text);
        answers
            .ok()
            .map(|answers| answers[0].printed().unwrap().to_owned())
    };
    let store = |bytes: Vec<u8>| {
        Model::from_bytes("m", bytes)
            .unwrap()
            .minimise()
            .unwrap()
            .to_bytes()
            .unwrap()
    };
    let two = specimens::tiff(1, 2, &[1000, 7]);
    assert_eq!(ask(&two, 1).as_deref(), Some("7"));
    // A file of format version 3 does not say which channels it keeps.
    let earlier = with_manifest(store(two.clone()), |manifest| {
        manifest["space"]["image"]
            .as_object_mut()
            .unwrap()
            .remove("kept_channels")
            .unwrap();
    });
    for stored in [store(two.clone()), store(store(two)), earlier] {
        assert_eq!(
            [0, 1].map(|channel| ask(&stored, channel)),
            [Some("1000".to_owned()), None]
        );
    }
    let four = store(specimens::tiff(1, 4, &[1000, 1000, 1000, 7]));
    assert_eq!(ask(&four, 1).as_deref(), Some("1000"));
}

#[test]
fn a_let_that_builds_on_a_given_number_through_others_is_kept() {
    let here = Sandbox::new();
    for (lets, set, expected) in [
        ("let lo = 1 let hi = lo .+. 1 let lo = hi .*. 2", "lo=1", 4),
        (
            "let lo = 1 let hi = lo .+. 1 let lo = hi .*. 2",
            "lo=1 --set hi=5",
            10,
        ),
        ("let lo = 1 let f(n) = n .+. lo let lo = f(1)", "lo=5", 6),
        ("let lo = 1 let f(lo) = lo .+. 1 let lo = f(1)", "lo=5", 5),
        ("let lo = 1 let hi = lo let hi = 3 let lo = hi", "lo=5", 5),
    ] {
        here.write("s.imgql", format!("{lets} print \"lo\" lo"));
        let printed = here.ok(&format!("copamin check s.imgql --set {set}"));
        assert_eq!(printed.out, format!("lo={expected}\n"), "{lets}");
    }
}

#[test]
fn frames_that_are_unused_or_taken_by_name_get_no_remark() {
    let here = Sandbox::new();
    specimens::write_all(&here, 1);
    here.write(
        "s.imgql",
        r#"load m = "times.nrrd" load n = "detached.nhdr" print "n" max(intensity(n))"#,
    );
    assert_eq!(here.ok("copamin check s.imgql").out, "n=9\n");
    here.write(
        "s.imgql",
        r#"load m = "" save "a.png" red(frame(m, 1)) >. 4"#,
    );
    for verb in [
        "minimise film.gif",
        "explain film.gif 0,0",
        "compare film.gif film.gif",
        "minimise film.gif -o m.copa",
    ] {
        assert_eq!(here.ok(&format!("copamin {verb} --spec s.imgql")).err, "");
    }
    assert_eq!(here.ok("img2aut film.gif m.aut --spec s.imgql").err, "");
    assert_has(
        &here.ok("copamin minimise film.gif").err,
        &["only the first frame"],
    );
}

#[test]
fn an_option_without_effect_is_never_silent_in_a_command() {
    let here = Sandbox::new();
    here.write("s.imgql", r#"let t = 1 print "n" volume(tt) .*. t"#);
    here.write("f.imgql", r#"save "f.json" tt"#);
    here.ok("json2aut six-directed.json g.aut; cp six-directed.json g.json");
    for line in [
        "copamin check s.imgql --model g.json",
        "copamin check s.imgql --model g.aut",
        "copamin minimise g.json",
        "copamin minimise g.aut",
        "copamin minimise g.aut -o g.copa",
        "copamin explain g.copa 0",
        "copamin mcf f.imgql --model g.json",
        "copamin crosscheck g.json --no-mcrl2",
        "copamin crosscheck g.aut --no-mcrl2",
        "glcheck --convert g.json o.aut",
        "glcheck --convert g.aut o.json",
    ] {
        assert_has(
            &here.ok(&format!("{line} --adjacency face")).err,
            &["is no image; --adjacency has no effect"],
        );
    }
    here.refuses(
        "copamin compare g.json g.copa --adjacency face",
        &["is for images"],
    );
    for line in [
        "autmin g.aut m.aut",
        "copamin minimise g.aut",
        "copamin minimise g.aut -o m.copa",
        "copamin compare g.aut g.aut",
        "copamin crosscheck g.aut g.json --no-mcrl2",
    ] {
        let err = here.ok(&format!("{line} --tau chnage")).err;
        assert_eq!(
            err,
            "warning: no action is called `chnage`, so hiding it has no effect\n"
        );
    }
    here.write("silent.aut", "des (0,1,1)\n(0,\"i(1)\",0)\n");
    assert_eq!(
        here.exits(1, "copamin compare g.aut silent.aut --tau i")
            .err,
        ""
    );
    let spaced = here.ok("copamin minimise silent.aut --tau 'i, j'").err;
    assert_has(&spaced, &["`j` with a space beside it"]);
    here.write("cases.csv", "case,m,treshold\none,g.json,3\n");
    here.write(
        "own.imgql",
        "load m = \"g.json\" let threshold = 5 print \"t\" threshold",
    );
    let cohort = here.ok("copamin check own.imgql --cases cases.csv").err;
    assert_has(&cohort, &["`treshold` is ignored; call it `threshold`"]);
    here.refuses(
        "copamin check own.imgql --model mm=g.json",
        &["no `load mm`"],
    );
    here.write("dot.pgm", "P2 1 1 255 7");
    let flat = here
        .ok("copamin compare dot.pgm dot.pgm --spec own.imgql --spacing 3")
        .err;
    assert_has(&flat, &["warning: --spacing has no effect"]);
    let swept = here.ok("copamin check s.imgql --model g.json --sweep t=0:2:10");
    assert_eq!(swept.out, "t,n,error\n0,0,\n2,12,\n");
    assert_has(&swept.err, &["warning: `t` goes from 0 to 2", "0:10:2"]);
}

#[test]
fn an_option_without_effect_is_never_silent_in_rust() {
    let graph = Model::from_arcs([["r"]], [])
        .unwrap()
        .with_adjacency(Adjacency::Face);
    let row = Model::from_values(&[1, 1], &[1]).unwrap();
    let by_faces = row.clone().with_adjacency(Adjacency::Face);
    let system = Lts::new(0, 1, [(0, "go", 0)]).unwrap().hide(&["og"]);
    let checker = Checker::new().number("low", 2.0);
    for (warnings, expected) in [
        (
            Check::expression("1")
                .number("r", 2.0)
                .run()
                .unwrap()
                .warnings,
            "number `r`",
        ),
        (
            checker
                .check(r#"let lo = 1 print "n" lo"#)
                .unwrap()
                .warnings,
            "did you mean `lo`",
        ),
        (
            graph.minimise().unwrap().warnings().to_vec(),
            "adjacency has no effect",
        ),
        (
            Check::expression("a + b")
                .load("a", &row)
                .load("b", &by_faces)
                .run()
                .unwrap()
                .warnings,
            "later model",
        ),
        (system.reduce(Equivalence::Strong).warnings, "`og`"),
        (
            system
                .compare(&system.clone(), Equivalence::Strong)
                .unwrap()
                .warnings,
            "`og`",
        ),
    ] {
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert_has(&warnings[0], &[expected]);
    }
    assert!(checker.check(r#"print "n" 1"#).unwrap().warnings.is_empty());
}

#[test]
fn a_stored_model_is_held_to_its_points_and_may_lie_in_a_folder() {
    let stored = Model::from_values(&[8, 6], &[0; 48])
        .unwrap()
        .minimise()
        .unwrap()
        .to_bytes()
        .unwrap();
    let boastful = with_manifest(stored.clone(), |manifest| {
        manifest["classes"] = 400_000_000.into()
    });
    let error = Model::from_bytes("m.copa", boastful).err().unwrap();
    assert_eq!(
        (error.kind(), error.place().unwrap().file),
        (ErrorKind::Model, "m.copa")
    );
    assert_has(&error.to_string(), &["400000000 classes for 48 points"]);
    for folder in ["maze/", "./", "one/two/", "maze\\"] {
        let moved = rezipped(stored.clone(), |name, content| {
            (format!("{folder}{name}"), content)
        });
        let answers = Model::from_bytes("m.zip", moved)
            .unwrap()
            .check(r#"save "edge" border"#);
        assert_eq!(answers.unwrap()[0].count(), Some(24));
    }
}

#[test]
fn the_error_cell_of_a_case_gives_its_line_once() {
    let here = Sandbox::new();
    here.write("s.imgql", r#"load m = "" load n = "" print "n" volume(tt)"#);
    here.write("cases.csv", "case,m,n\none,maze.png,gone.png\n");
    let table = here.exits(2, "copamin check s.imgql --cases cases.csv").out;
    assert_eq!(table.matches("cases.csv: line 2: ").count(), 1, "{table}");
}
