//! Text files as editors and shells leave them.

use crate::sandbox::{Sandbox, assert_has, graph};

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{windows}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    vec![
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("a BOM", format!("\u{FEFF}{text}").into()),
        ("UTF-16LE", utf16("\u{FEFF}", u16::to_le_bytes)),
        ("UTF-16BE", utf16("\u{FEFF}", u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16("", u16::to_le_bytes)),
        (
            "tabs",
            text.replace('\n', "\t\n\t").replace(',', "\t,\t").into(),
        ),
        (
            "blank lines",
            format!("\n\n{}", text.replace('\n', "\n \n")).into(),
        ),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn every_text_format_reads_the_same_in_every_encoding_and_from_standard_input() {
    let here = Sandbox::new();
    for (sample, line) in [
        ("pm_1b3w.aut", "autmin {} -"),
        ("pm_1b3w.aut", "copamin minimise {} -o -"),
        ("six-directed.json", "json2aut {} -"),
        ("six-directed.json", "copamin minimise {} -o -"),
        (
            "pm_1b3w.min.info",
            "glresults pm_1b3w.png {} wtchb.rts - | cksum",
        ),
        (
            "wtchb.rts",
            "glresults pm_1b3w.png pm_1b3w.min.info {} - | cksum",
        ),
        ("maze.imgql", "copamin check {}"),
    ] {
        let expected = here.ok(&line.replace("{}", sample)).out;
        assert_eq!(
            here.ok(&format!("cat {sample} | {}", line.replace("{}", "-")))
                .out,
            expected,
            "{line}"
        );
        for (variant, bytes) in variants(&here.text(sample)) {
            here.write("vàriant.TXT", bytes);
            assert_eq!(
                here.ok(&format!(
                    "{} # {variant}",
                    line.replace("{}", "vàriant.TXT")
                ))
                .out,
                expected,
                "{sample} with {variant}"
            );
        }
    }
}

#[test]
fn accents_work_in_atoms_and_paths_and_another_encoding_is_refused() {
    let here = Sandbox::new();
    here.write(
        "dossier é/graphe.JSON",
        graph(&[("à", &["été"]), ("b", &[])], &[]),
    );
    here.write(
        "dossier é/s.grql",
        "load g = \"graphe.JSON\"\nsave \"résultat.JSON\" ap(\"été\")",
    );
    here.ok("glcheck 'dossier é/s.grql'");
    assert_eq!(here.result_ids("résultat.JSON"), ["à"]);
    here.write(
        "latin.grql",
        b"load g = \"x\"\nsave \"r.json\" ap(\"\xE9t\xE9\")",
    );
    here.refuses("glcheck latin.grql", &["latin.grql: line 2", "UTF-8"]);
}

#[test]
fn json_ids_may_be_numbers_and_other_keys_are_ignored() {
    let here = Sandbox::new();
    here.write(
        "g.json",
        r#"{"name": 1, "arcs": [{"source": 1, "target": "2", "w": [1]}, {"source": 2.0, "target": 1}],
                            "nodes": [{"id": 2, "atoms": ["b"], "x": {}}, {"id": "1", "atoms": ["a", "a"]}]}"#,
    );
    assert_eq!(
        here.ok("json2aut g.json -").out,
        "des (0,4,2)\n(0, change, 1)\n(1, change, 0)\n(0, a, 0)\n(1, b, 1)\n"
    );
}

#[test]
fn aut_dialects_are_one_language() {
    let here = Sandbox::new();
    here.write("d.aut", "des ( 2 , 6 , 4 )      \n( 0 , a , 1 )\n(0,\"a\",1)\n(3,\"a\",1)\n(2,\"y|x(1, 2)\",0)\n(2, \"x(1, 2)|y\" ,3)\n(1,\"tau\",1)");
    assert_eq!(
        here.ok("autmin d.aut -").out,
        "des (2,2,3)\n(0,\"a\",1)\n(2,\"y|x(1, 2)\",0)\n"
    );
}

#[test]
fn hiding_is_hinted_at_and_leaves_other_labels_as_written() {
    let here = Sandbox::new();
    here.write(
        "c.aut",
        "des (0,3,4)\n(0, i, 1)\n(1, \"SEND !PAIR (0, X) !1\", 2)\n(2, \"i(3)\", 3)\n",
    );
    assert_eq!(
        here.ok("printf 'des (0,1,2)\n(0,|i,1)' | autmin - - --tau i")
            .out,
        "des (0,0,1)\n"
    );
    assert_has(&here.ok("autmin c.aut m.aut").err, &["c.aut", "--tau i"]);
    let printed = here.ok("autmin c.aut - --tau i,PAIR");
    assert_eq!(printed.out, "des (0,1,2)\n(0,\"SEND !PAIR (0, X) !1\",1)\n");
    assert_eq!(
        printed.err,
        "warning: no action is called `PAIR`, so hiding it has no effect\n"
    );
}
