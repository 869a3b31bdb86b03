//! Quotients that say what they are, and stored models.

use crate::sandbox::{Sandbox, assert_has, graph};

const START: &str = r#"load m = "row.pgm" let a = intensity(m) >. 5"#;

/// With a row of pixels, and its minimal models by colour and for the test `a`.
fn with_row() -> Sandbox {
    let here = Sandbox::new();
    here.write("row.pgm", "P2 8 1 255 9 9 9 1 1 1 1 1");
    here.write("a.imgql", format!("{START} save \"a.png\" a"));
    here.ok("copamin minimise row.pgm -o q.json -o q.copa; copamin minimise row.pgm --spec a.imgql -o a.json -o a.copa; rm row.pgm");
    here
}

fn ask(here: &Sandbox, model: &str, command: &str) -> String {
    here.write("s.imgql", format!("{START} {command}"));
    format!("copamin check s.imgql --model {model}")
}

#[test]
fn a_json_quotient_counts_points_and_refuses_what_it_cannot_know() {
    let here = with_row();
    for model in ["q.json", "a.json"] {
        assert_eq!(
            here.ok(&ask(&here, model, r#"print "n" volume(a)"#)).out,
            "n=3\n"
        );
        let line = ask(&here, model, r#"save "a.png" a"#);
        here.refuses(&format!("{line} --adjacency face"), &["adjacency `full`"]);
        here.refuses(
            &format!("copamin minimise {model} --adjacency face"),
            &["adjacency `full`"],
        );
        let line = ask(&here, model, r#"save "n.png" near(a)"#);
        here.refuses(&line, &["does not preserve"]);
        here.refuses(&line.replace("check", "mcf"), &["does not preserve"]);
    }
    let line = ask(&here, "a.json", r#"print "n" volume(intensity(m) >. 4)"#);
    here.refuses(&line, &["do not settle", "`a = intensity(m) >. 5`"]);
    here.ok("copamin minimise q.json --spec a.imgql -o again.json; cmp again.json a.json");
}

#[test]
fn a_quotient_of_a_system_and_a_result_on_classes_say_what_they_are() {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        r#"load m = "maze.png" save "r.json" ap("c00FF00") print "n" volume(ap("cFFFFFF"))"#,
    );
    let expected = here.ok("copamin check s.imgql | head -1").out;
    here.ok("img2aut maze.png m.aut; copamin minimise m.aut -o q.json; mv r.json result.json");
    for model in ["q.json", "result.json"] {
        assert_eq!(
            here.ok(&format!("copamin check s.imgql --model {model} | head -1"))
                .out,
            expected
        );
    }
}

#[test]
fn nothing_depends_on_a_files_name_or_on_an_atom_called_result() {
    let here = Sandbox::new();
    for arcs in [&[("0", "3")][..], &[("0", "3"), ("3", "0")]] {
        let encoded = ["result", "rezult"].map(|atom| {
            here.write("g.json", graph(&[("0", &[atom]), ("3", &["b"])], arcs));
            here.ok("json2aut g.json -").out.replace("rezult", "result")
        });
        assert_eq!(encoded[0], encoded[1]);
    }
    here.write("s.imgql", r#"print "n" volume(near(tt))"#);
    assert_eq!(
        here.ok("cp g.json g.min.json; copamin check s.imgql --model g.min.json --no-minimise")
            .err,
        ""
    );
}

#[test]
fn classes_that_lie_between_their_twins_keep_their_numbers_through_the_chain() {
    let here = Sandbox::new();
    here.write("m.aut", "des (0,8,4)\n(0,r,0)\n(3,b,3)\n(0,change,3)\n(2,change,1)\n(0,cv,1)\n(1,dr,0)\n(3,cv,2)\n(2,dr,3)\n");
    here.write("s.imgql", r#"save "b.json" ap("b")"#);
    here.ok("aut2json m.aut m.json; glcheck s.imgql --model m.json; json2aut b.json b.aut; resultaut2rts b.aut b.rts; aut2json b.aut again.json");
    assert_eq!(here.json("b.rts"), serde_json::json!([3]));
    assert_eq!(
        here.json("again.json")["nodes"].as_array().unwrap().len(),
        2
    );
}

#[test]
fn a_stored_model_has_its_points_and_refuses_only_what_its_atoms_leave_open() {
    let here = with_row();
    for model in ["q.copa", "a.copa"] {
        for (set, count) in [
            ("a", 3),
            ("near(a)", 4),
            ("distleq(2, a)", 5),
            ("border", 8),
            ("intensity(m) <=. 5", 5),
            ("red(m) >=. 6", 3),
        ] {
            assert_eq!(
                here.ok(&ask(&here, model, &format!("print \"n\" volume({set})")))
                    .out,
                format!("n={count}\n")
            );
        }
        let line = ask(&here, model, r#"save "o.png" a"#);
        here.refuses(&format!("{line} --adjacency face"), &["adjacency `full`"]);
        here.ok(&format!("{line} --style overlay --report r.html"));
        assert_eq!(here.picture("o.png")[(7, 0)].0, [1; 3]);
    }
    assert_eq!(
        here.ok(&ask(&here, "q.copa", r#"print "n" max(red(m))"#))
            .out,
        "n=9\n"
    );
    here.refuses(
        &ask(&here, "q.copa", r#"print "n" max(alpha(m))"#),
        &["not its alpha"],
    );
    for number in [
        "max(red(m))",
        "volume(intensity(m) >. 4)",
        "volume(ap(\"c090909\"))",
    ] {
        here.refuses(
            &ask(&here, "a.copa", &format!("print \"n\" {number}")),
            &["s.imgql:1:", "`a = intensity(m) >. 5`"],
        );
    }
    let line = ask(
        &here,
        "q.copa",
        r#"load n = "a.copa" print "n" volume(red(n) >. 5)"#,
    );
    here.refuses(&line, &["only be the first `load`"]);
}

#[test]
fn every_command_gives_for_a_stored_model_what_it_gives_for_the_original() {
    let here = Sandbox::new();
    here.write(
        "c.imgql",
        r#"load m = "none" save "r.ply" near(ap("corridor")) save "k" gamma(ap("corridor"), tt)"#,
    );
    here.ok(r#"
        copamin generate phantom --size 24 -o scan.nii.gz --truth truth.nii.gz
        copamin generate maze3d --size 2 -o rooms.json
        same() {
            model=$1; shift; rm -rf a b; mkdir a b
            (cd a; eval "${*//MODEL/../$model}" >/dev/null); (cd b; eval "${*//MODEL/../m.copa}" >/dev/null)
            test -n "$(ls a)"; diff -r a b
        }
        copamin minimise maze.png -o m.copa
        for line in 'copamin check ../maze.imgql --model MODEL --style overlay' 'copamin mcf ../maze.imgql --model MODEL' \
            'copamin minimise MODEL -o m.copa -o m.json -o m.svg --info m.info --classes c.png' 'img2aut MODEL m.aut' \
            'copamin explain MODEL 3,3 > why' 'glcheck --convert MODEL m.aut' 'copamin crosscheck --no-mcrl2 MODEL | tail -1 > said'
        do same maze.png "$line"; done
        copamin minimise scan.nii.gz --spec tumour.imgql -o m.copa
        same scan.nii.gz 'copamin check ../tumour.imgql --model MODEL > said'
        copamin minimise rooms.json -o m.copa
        same rooms.json 'copamin check ../c.imgql --model MODEL; json2aut MODEL m.aut'
        copamin minimise six-directed.json -o m.copa
        same six-directed.json 'copamin check ../operators.grql --model MODEL'
    "#);
}

#[test]
fn tests_on_a_second_load_are_not_passed_off_as_those_of_another_image() {
    let here = Sandbox::new();
    for (name, pixels) in [
        ("m.pgm", "9 9 0"),
        ("n.pgm", "0 9 9"),
        ("other/n.pgm", "9 0 0"),
    ] {
        here.write(name, format!("P2 3 1 255 {pixels}"));
    }
    here.write(
        "s.imgql",
        r#"load m = "m.pgm" load n = "n.pgm" print "n" volume(red(n) >. 5)"#,
    );
    here.ok("copamin minimise m.pgm --spec s.imgql -o m.copa -o m.json; sed s,n.pgm,other/n.pgm, s.imgql > t.imgql; sed s,n.pgm,gone.pgm, s.imgql > u.imgql; mv n.pgm moved.pgm");
    for model in ["m.copa", "m.json"] {
        for rest in ["s.imgql", "s.imgql --model n=moved.pgm"] {
            assert_eq!(
                here.ok(&format!("copamin check --model {model} {rest}"))
                    .out,
                "n=2\n"
            );
        }
        for rest in ["t.imgql", "u.imgql", "s.imgql --model n=other/n.pgm"] {
            here.refuses(
                &format!("copamin check --model {model} {rest}"),
                &["tests on another image", "`n.pgm`"],
            );
        }
    }
}

#[test]
fn what_was_minimised_away_is_told_of_and_stays_refused() {
    let here = with_row();
    here.ok(&ask(&here, "a.copa", r#"save "pixels.json" near(a)"#));
    here.refuses(
        &ask(&here, "pixels.json", r#"print "n" volume(ap("c090909"))"#),
        &["do not settle"],
    );
    ask(&here, "q.copa", r#"print "n" volume(a) .*. max(red(m))"#);
    assert_has(
        &here.ok("copamin minimise q.copa --spec s.imgql").err,
        &["s.imgql:1:", "keeps no values"],
    );
}

#[test]
fn a_damaged_cut_or_later_file_gets_one_error() {
    let here = with_row();
    let line = ask(&here, "bad.copa", r#"print "n" volume(a)"#);
    let sound = here.bytes("q.copa");
    here.write("bad.copa", &sound[..sound.len() - 9]);
    here.refuses(&line, &["bad.copa", "damaged or cut short"]);

    // This question would never unpack that member.
    let mut flipped = sound.clone();
    let name = b"run_lengths.gz";
    flipped[memchr::memmem::find(&sound, name).unwrap() + name.len() + 12] ^= 1;
    here.write("bad.copa", flipped);
    here.refuses(&line, &["bad.copa", "damaged", "run_lengths"]);

    for (member, content, cause) in [
        ("copamin.json", r#"{"version": 2}"#, "format version 2"),
        ("notes.txt", "", "no stored model"),
    ] {
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        zip.start_file(member, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut zip, content.as_bytes()).unwrap();
        here.write("bad.copa", zip.finish().unwrap().into_inner());
        here.refuses(&line, &["bad.copa", cause]);
    }
}

#[test]
fn files_of_the_first_version_keep_their_answers() {
    let here = Sandbox::new();
    for (file, set, count) in [
        ("maze", "B+ ap(\"c00FF00\")", 10),
        ("tests", "N (intensity(m) >. 5)", 4),
        ("square", "tt", 13),
    ] {
        here.write(
            "s.imgql",
            format!("load m = \"none\" print \"n\" volume({set})"),
        );
        let line =
            format!("copamin check s.imgql --model \"$PROJECT/tests/data/stored/{file}.copa\"");
        assert_eq!(here.ok(&line).out, format!("n={count}\n"));
    }
}

#[test]
fn people_see_their_own_names_and_a_typical_colour() {
    let here = Sandbox::new();
    // The land starts with a pixel of coast that is nearly the colour of the sea.
    let rows = "0 0 200  0 101 200  0 180 0  0 182 0  0 184 0  0 0 200  0 180 0  0 0 200";
    here.write("map.ppm", format!("P3 8 1 255 {rows}"));
    let start = r#"load map = "map.ppm" let land = green(map) >. 100 let france = maxvol(land)"#;
    here.write(
        "s.imgql",
        format!("{start} save \"f.png\" france save \"g.png\" distleq(1, land) & land"),
    );
    here.ok("copamin minimise map.ppm --spec s.imgql -o m.svg -o m.dot -o m.copa; copamin minimise m.copa -o again.svg; cmp m.svg again.svg; copamin check s.imgql --report r.html");
    for name in ["m.svg", "m.dot", "r.html"] {
        assert_has(&here.text(name), &["france", "#00B600", "pdt(land) "]);
        assert!(!here.text(name).contains("computed_"), "{name}");
    }
    let why = here
        .ok("copamin explain map.ppm 2,0 6,0 --spec s.imgql")
        .out;
    assert_eq!(why, "// Holds at 2,0 and not at 6,0.\nfrance\n");
    let why = here.ok("copamin explain m.copa 2,0 6,0").out;
    assert_has(&why, &["let france = maxvol(green(map) >. 100)\nfrance\n"]);
}
