//! `--set` and `--sweep`.

use fastrand::Rng;

use crate::sandbox::{Sandbox, assert_has};

const BRIGHT: &str = r#"
    load m = "a.pgm"
    let lo = 4
    let found = intensity(m) >. lo
    print "n" volume(found)
    print "mean" avg(intensity(m), found)
    save "found.png" found
"#;

fn with_two_pictures() -> Sandbox {
    let here = Sandbox::new();
    here.write("a.pgm", "P2 4 1 255  1 3 3 9");
    here.write("b.pgm", "P2 4 1 255  2 2 2 6");
    here.write("s.imgql", BRIGHT);
    here
}

#[test]
fn a_number_replaces_its_let_and_is_never_passed_over() {
    let here = with_two_pictures();
    assert_has(&here.ok("copamin check s.imgql --set lo=-1").out, &["n=4"]);
    here.write("t.imgql", r#"import "s.imgql" print "k" k"#);
    assert_has(
        &here
            .ok("copamin check - --set lo=2 --set k=7 < t.imgql")
            .out,
        &["n=3", "k=7"],
    );
    for (options, cause) in [
        ("--set low=1", "did you mean `lo`"),
        ("--set m=1", "nor uses a number `m`"),
        ("--set lo=1 --set lo=2", "set twice"),
        ("--set lo=1 --sweep lo=2", "both set and swept"),
        ("--sweep lo=1 --sweep lo=2", "swept twice"),
        ("--sweep k=1,2", "nor uses a number `k`"),
        ("--sweep lo=1,2 --best nn", "it prints \"n\", \"mean\""),
        ("--sweep lo=1 --plot p.svg", "one or two parameters"),
        ("--sweep lo=1,2 --plot p.png", ".svg"),
        ("--sweep lo=1,2 --csv a.pgm", "a.pgm"),
        ("--sweep lo=10,11 --best n", "no mean"),
    ] {
        here.refuses(&format!("copamin check s.imgql {options}"), &[cause]);
    }
    for options in [
        "--set found=1",
        "--set lo=x",
        "--sweep lo=0:1:1e-9",
        "--best n",
        "--csv t.csv",
    ] {
        here.exits(2, &format!("copamin check s.imgql {options}"));
    }
}

#[test]
fn a_column_sets_a_number_and_no_other_name() {
    let here = with_two_pictures();
    here.write(
        "c.csv",
        "case;m;lo;found;volume\na;a.pgm;0,5;x;x\nb;b.pgm;2;x;x\nc;b.pgm;;x;x\n",
    );
    let printed = here.exits(2, "copamin check s.imgql --cases c.csv");
    assert_has(&printed.out, &["a,4,4,\nb,1,6,\nc,,,", "no number"]);
    here.write("free.imgql", BRIGHT.replace("let lo = 4", ""));
    assert_eq!(
        here.exits(2, "copamin check free.imgql --cases c.csv").out,
        printed.out
    );
}

#[test]
fn an_error_stays_in_its_row_and_only_the_best_is_saved() {
    let here = with_two_pictures();
    let printed = here.exits(2, "copamin check s.imgql --sweep lo=2,9,0.7");
    assert_has(
        &printed.out,
        &["lo,n,mean,error\n2,3,5,\n9,,,", "no mean", "\n0.7,4,4,\n"],
    );
    assert_has(&printed.err, &["saves nothing", "1 of 3 settings failed"]);
    assert!(!here.path("found.png").exists());

    let printed = here.ok("copamin check s.imgql --sweep lo=1:9:1 --least n --out best");
    assert_eq!(printed.out, "lo,n,mean,error\n3,1,9,\n");
    assert_has(&printed.err, &["1 of 9 settings failed", "found: 1 pixel"]);
    here.ok("copamin check s.imgql --set lo=3; cmp found.png best/found.png");
}

#[test]
fn a_cohort_has_a_best_for_each_case_and_one_for_all() {
    let here = with_two_pictures();
    here.write("c.csv", "case,m\n<a>,a.pgm\nb,b.pgm\ngone,c.pgm\n");
    let printed = here.exits(
        2,
        "copamin check s.imgql --cases c.csv --sweep lo=2,1,3,7 --best mean --plot p.svg",
    );
    assert_has(
        &printed.out,
        &["case,lo,n,mean,error\n<a>,3,1,9,\nb,2,1,6,\ngone,,,,"],
    );
    // At 7 only the first case has a mean, which must not count.
    assert_has(&printed.err, &["mean of mean over 2 cases is 7.5, at lo=3"]);
    assert!(here.path("b/found.png").exists());
    assert_has(&here.text("p.svg"), &["&#60;a&#62;"]);
}

#[test]
fn each_row_equals_its_own_run_on_every_route() {
    let here = Sandbox::new();
    let mut random = Rng::with_seed(1);
    let greys = Vec::from_iter((0..600).map(|_| random.u8(..10).to_string()));
    here.write("p.pgm", format!("P2 30 20 255 {}", greys.join(" ")));
    let header =
        "NRRD0004\ntype: float\nendian: little\ndimension: 3\nsizes: 10 10 6\nencoding: raw\n\n";
    let voxels = (0..600).flat_map(|_| (10.0 * random.f32()).to_le_bytes());
    here.write("v.nrrd", Vec::from_iter(header.bytes().chain(voxels)));
    here.write(
        "s.imgql",
        r#"
        load m = "p.pgm"
        let i = intensity(m)
        let found = grow(i >. a, N(i >. b) \ touch(i <. 2, border))
        print "n" volume(distleq(r, found) & (i >. a))
        print "parts" parts(partVolume(found) >. b)
    "#,
    );
    for options in ["--minimise", "--no-minimise", "--model v.nrrd"] {
        here.ok(&format!("copamin check s.imgql {options} --sweep a=7,8 --sweep r=0,1 --sweep b=8,7,1 --csv t.csv"));
        let rows = here.rows("t.csv");
        assert_eq!(rows.len(), 12);
        for row in rows {
            let [a, r, b, n, parts, _] = &row[..] else {
                panic!("{row:?}")
            };
            let alone = here.ok(&format!(
                "copamin check s.imgql {options} --set a={a} --set r={r} --set b={b}"
            ));
            assert_eq!(alone.out, format!("n={n}\nparts={parts}\n"), "{options}");
        }
    }
}

#[test]
fn a_number_keeps_what_is_built_on_it_and_a_table_its_other_columns() {
    let here = with_two_pictures();
    here.write("t.imgql", r#"let t = 2  let t = t .*. 3  print "t" t"#);
    assert_eq!(here.ok("copamin check t.imgql --set t=5").out, "t=15\n");
    here.write("named.csv", "lo,m\nfirst,a.pgm\n");
    here.write("other.csv", "case,m,Lo\nfirst,a.pgm,text\n");
    for table in ["named.csv", "other.csv"] {
        let printed = here.ok(&format!("copamin check s.imgql --cases {table}"));
        assert_has(&printed.out, &["first,1,9,"]);
        assert_has(&printed.err, &["the column `"]);
    }
    here.write("tuned.csv", "case,m,lo\nfirst,a.pgm,8\n");
    let printed = here.ok("copamin check s.imgql --cases tuned.csv --sweep lo=2");
    assert_has(&printed.out, &["first,2,3,5,"]);
}
