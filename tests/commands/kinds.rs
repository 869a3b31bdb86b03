//! A model is what it is, whatever its names and shape suggest.

use crate::sandbox::{Sandbox, assert_has, graph};

#[test]
fn a_symmetric_quotient_of_a_directed_graph_refuses_touch() {
    let here = Sandbox::new();
    here.write(
        "g.json",
        graph(
            &[("0", &["b"]), ("1", &["a"]), ("2", &["a"])],
            &[("0", "1"), ("1", "2"), ("2", "0")],
        ),
    );
    here.write("s.grql", r#"save "r.json" touch(ap("a"), ap("b"))"#);
    here.ok("copamin check s.grql --model g.json; json2aut g.json - | autmin - m.aut; aut2json m.aut chain.json
             copamin minimise g.json -o one.json; json2aut one.json again.aut");
    assert_eq!(here.result_ids("r.json"), ["1"]);
    for model in ["chain.json", "one.json", "m.aut", "again.aut"] {
        here.refuses(
            &format!("glcheck s.grql --model {model} --minimal"),
            &["does not preserve"],
        );
        here.refuses(
            &format!("copamin check s.grql --model {model}"),
            &["does not preserve"],
        );
    }
    here.ok("copamin minimise six-directed.json -o plain.json");
    assert!(
        here.json("one.json")["original"] == "directed"
            && here.json("plain.json").get("original").is_none()
    );
}

#[test]
fn a_general_lts_is_no_closure_model() {
    let here = Sandbox::new();
    here.write("s.grql", r#"save "r.json" tt"#);
    for text in [
        "des (0,2,4)\n(0,a,1)\n(2,b,3)",
        "des (0,2,4)\n(0,tau,1)\n(2,change,3)",
        "des (0,3,3)\n(0,cv,1)\n(1,dr,0)\n(1,a,2)",
    ] {
        here.write("s.aut", text);
        for line in [
            "copamin explain s.aut 0 2",
            "copamin check s.grql --model s.aut",
            "copamin minimise s.aut --spec s.grql",
        ] {
            here.refuses(line, &["s.aut", "no closure model"]);
        }
        assert_has(
            &here.ok("aut2json s.aut s.json").err,
            &["warning: s.aut", "no closure model"],
        );
        assert_has(
            &copamin::Model::open(here.path("s.aut"))
                .err()
                .unwrap()
                .to_string(),
            &["no closure model"],
        );
    }
}

#[test]
fn plain_atoms_match_exactly() {
    let here = Sandbox::new();
    for (atom, asked) in [
        ("v01", "v1"),
        ("v1", "v01"),
        ("v1p0", "v1"),
        ("v1e0", "v1"),
        ("vinfinity", "vinf"),
    ] {
        here.write("g.json", graph(&[("0", &[atom])], &[]));
        here.write(
            "s.grql",
            format!("print \"own\" volume(ap(\"{atom}\")) print \"other\" volume(ap(\"{asked}\"))"),
        );
        assert_eq!(
            here.ok("glcheck s.grql --model g.json").out,
            "own=1\nother=0\n",
            "{atom}"
        );
    }
}

#[test]
fn a_test_that_no_pixel_passes_holds_on_no_class() {
    let here = Sandbox::new();
    here.write("p.pgm", "P2 2 1 65535 0 65535");
    here.write(
        "s.imgql",
        r#"load m = "p.pgm" save "r.png" red(m) =. 255 save "all.png" ap("cFFFFFF") | ap("c000000")"#,
    );
    for line in [
        "copamin minimise p.pgm --spec s.imgql -o q.json",
        "copamin minimise p.pgm -o q.json",
        "img2aut p.pgm - --spec s.imgql | autmin - - | aut2json - q.json",
    ] {
        here.ok(line);
        assert_has(
            &here.ok("copamin check s.imgql --model q.json").out,
            &["r: 0 points"],
        );
    }
    assert_has(&here.ok("img2aut p.pgm p.aut").err, &["16-bit", "--spec"]);
    here.ok("copamin check s.imgql; chain.sh p.pgm s.imgql chain; copamin experiment same r.png chain/r.png");
}

#[test]
fn a_number_meets_a_voxel_in_the_voxels_precision() {
    let here = Sandbox::new();
    for (kind, value, number, expected) in [
        ("float", "0.1", "0.1", "eq=1\ngt=0\n"),
        ("double", "0.10000000149011612", "0.1", "eq=0\ngt=1\n"),
        ("int", "16777217", "16777216", "eq=0\ngt=1\n"),
        ("short", "100", "99.9999999", "eq=1\ngt=0\n"),
    ] {
        here.write(
            "v.nrrd",
            format!("NRRD0004\ntype: {kind}\ndimension: 1\nsizes: 1\nencoding: ascii\n\n{value}"),
        );
        here.write("s.imgql", format!("load m = \"v.nrrd\" print \"eq\" volume(intensity(m) =. {number}) print \"gt\" volume(intensity(m) >. {number})"));
        assert_eq!(
            here.ok("copamin check s.imgql; copamin minimise v.nrrd -o q.json >&2")
                .out,
            expected,
            "{kind}"
        );
        assert_eq!(
            here.ok("copamin check s.imgql --model q.json").out,
            expected
        );
        here.ok("copamin minimise v.nrrd -o q.aut");
        let refusal = here.exits(2, "copamin check s.imgql --model q.aut").err;
        assert_has(&refusal, &["depends on whether its image held float32"]);
    }
}

#[test]
fn loads_that_lie_differently_in_space_get_a_warning() {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        r#"load a = "a.nrrd" load b = "b.nrrd" save "a.nii" intensity(a) >. 0 save "b.nii" intensity(b) >. 0"#,
    );
    for (name, step) in [("a", 2), ("b", -2)] {
        let header =
            "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2 1 2\nencoding: ascii\nspace: RAS";
        here.write(
            &format!("{name}.nrrd"),
            format!("{header}\nspace directions: ({step},0,0) (0,1,0) (0,0,1)\n\n1 0 0 0"),
        );
        here.write(
            "one.imgql",
            format!("load m = \"{name}.nrrd\" save \"{name}1.nii\" intensity(m) >. 0"),
        );
        here.ok("copamin check one.imgql");
    }
    let printed = here.ok("copamin check s.imgql --model a1.nii --model b=b1.nii");
    assert_has(
        &printed.err,
        &[
            "warning: b1.nii",
            "a1.nii",
            "the direction of x is (-1, 0, 0) against (1, 0, 0)",
        ],
    );
    assert_eq!(here.bytes("a.nii"), here.bytes("b.nii"));
    assert_eq!(here.ok("copamin check s.imgql --model b=a1.nii").err, "");
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn no_save_leaves_the_folder_of_out() {
    let here = Sandbox::new();
    here.ok("mkdir o; ln -s ../tmp o/away; ln -s ../new.png o/link.png");
    for name in [
        "../x.png",
        "a/../../x.png",
        "away/x.png",
        "link.png",
        here.path("x.png").to_str().unwrap(),
    ] {
        here.write(
            "s.imgql",
            format!("load m = \"maze.png\" save \"{name}\" tt"),
        );
        here.refuses(
            "copamin check s.imgql --out o",
            &["s.imgql:1:", "leads outside o"],
        );
    }
    here.write("s.imgql", "load m = \"maze.png\" save \"../x.png\" tt");
    here.ok("cd o; copamin check ../s.imgql; test -f ../x.png");
}

#[test]
fn an_absent_value_names_the_closest() {
    let here = Sandbox::new();
    here.write(
        "v.nrrd",
        "NRRD0004\ntype: float\ndimension: 1\nsizes: 4\nencoding: ascii\n\nnan 1 4000.5 9000",
    );
    here.write(
        "s.imgql",
        r#"load m = "v.nrrd" print "n" volume(ap("v5000"))"#,
    );
    assert_has(
        &here.ok("copamin check s.imgql").err,
        &["the closest is \"v4000p5\""],
    );
}
