//! At and past the stated limits, with memory and processor time capped.

use crate::sandbox::Sandbox;

/// The C library would reserve address space for each thread.
const CAPPED: &str = "ulimit -v 1000000 || true; ulimit -t 30; ulimit -s 1024; export MALLOC_ARENA_MAX=1 RAYON_NUM_THREADS=2;";

fn with_specification(text: &str) -> Sandbox {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        format!("load m = \"pm_1b3w.png\" let w = ap(\"cFFFFFF\")\n{text}"),
    );
    here
}

fn answer(text: &str) -> String {
    with_specification(text)
        .ok(&format!("{CAPPED} copamin check s.imgql"))
        .out
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_header_that_promises_billions_allocates_nothing() {
    let here = Sandbox::new();
    for (text, cause) in [
        ("des (0,1,4000000000)\n(0,a,1)\n", "limit"),
        (
            "des (0,4000000000,4000000000)\n(0,a,3999999999)\n",
            "cut short",
        ),
        ("des (0,1,99999999999)\n(0,a,1)\n", "limit"),
        ("P6 60000 60000 255 abc", "limit"),
        ("P5 4000000000 4000000000 255 abc", "limit"),
    ] {
        here.write("huge", text);
        here.refuses(&format!("{CAPPED} copamin minimise huge"), &["huge", cause]);
    }
    for (side, is_interlaced, cause) in [
        (60_000, false, "PNG data"),
        (60_000, true, "limit"),
        (2_000_000, false, "limit"),
    ] {
        let mut file = Vec::new();
        let mut header = png::Info::with_size(side, side);
        header.interlaced = is_interlaced;
        let mut writer = png::Encoder::with_info(&mut file, header)
            .unwrap()
            .write_header()
            .unwrap();
        writer
            .write_chunk(png::chunk::IDAT, &[0x78, 0x9C, 0x63, 0, 0])
            .unwrap();
        drop(writer);
        here.write("huge.png", file);
        here.refuses(
            &format!("{CAPPED} img2aut huge.png m.aut"),
            &["huge.png", cause],
        );
    }
    here.write(
        "huge.info",
        "Number of states: 4000000000.\n3999999999: (3999999999).\n",
    );
    here.refuses(
        &format!("{CAPPED} glresults maze.png huge.info wtchb.rts r.png"),
        &["huge.info: line 2", "out of range"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_line_without_end_is_refused() {
    Sandbox::new().refuses(
        &format!("{CAPPED} autmin /dev/zero m.aut"),
        &["a line is past the limit"],
    );
    Sandbox::new().refuses(&format!("{CAPPED} glcheck /dev/zero"), &["past the limit"]);
}

#[test]
fn forty_macros_that_each_use_the_last_twice_finish() {
    let values: String = (1..=40)
        .map(|n| format!("let a{n} = zeta(a{0}, !a{0}) & w\n", n - 1))
        .collect();
    let functions: String = (1..=40)
        .map(|n| format!("let f{n}(x) = f{0}(x) & !(!f{0}(x))\n", n - 1))
        .collect();
    assert_eq!(
        answer(&format!(
            "let a0 = w let f0(x) = x {values} {functions} print \"n\" volume(f40(a40))"
        )),
        "n=3\n"
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn macros_that_really_explode_are_refused() {
    let functions: String = (1..=40)
        .map(|n| format!("let f{n}(x) = f{0}(f{0}(x))\n", n - 1))
        .collect();
    let here = with_specification(&format!(
        "let f0(x) = through(x, w) {functions} print \"n\" volume(f40(w))"
    ));
    here.refuses(
        &format!("{CAPPED} copamin check s.imgql"),
        &["s.imgql:42:", "macros expand past the limit"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_formula_ten_thousand_deep_is_answered_and_a_far_deeper_one_refused() {
    for (open, close) in [
        ("(", ")"),
        ("! !", ""),
        ("through(w, ", ")"),
        ("w & ", ""),
        ("w & N (", ")"),
    ] {
        assert_eq!(
            answer(
                &format!(
                    "print \"n\" volume({}w{})",
                    open.repeat(10_000),
                    close.repeat(10_000)
                )
                .replace("!!", "! !")
            ),
            "n=3\n"
        );
    }
    let here = with_specification(&format!("save \"r.png\" {}w", "(".repeat(200_000)));
    here.refuses(
        &format!("{CAPPED} copamin check s.imgql"),
        &["s.imgql:2:", "nested past the limit"],
    );
    here.write("deep.json", format!("{{\"nodes\": {}", "[".repeat(200_000)));
    here.refuses(
        &format!("{CAPPED} copamin minimise deep.json"),
        &["deep.json"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn imports_and_thresholds_stop_at_their_depths() {
    let here = with_specification("import \"0\"");
    (0..100).for_each(|level| {
        here.write(
            &format!("{level}.imgql"),
            format!("import \"{}\"", level + 1),
        )
    });
    here.refuses(
        &format!("{CAPPED} copamin check s.imgql"),
        &["63.imgql:1:", "imports are nested past the limit"],
    );
    let here = with_specification(&format!(
        "print \"n\" {}1{}",
        "volume(red(m) >. ".repeat(200),
        ")".repeat(200)
    ));
    here.refuses(
        &format!("{CAPPED} copamin check s.imgql"),
        &["s.imgql:2:", "past the limit of 100 deep"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn long_chains_need_neither_stack_nor_quadratic_time() {
    let here = Sandbox::new();
    let length = 300_000;
    for (label, classes) in [("tau", 1), ("a", length + 1)] {
        let steps: String = (0..length)
            .map(|state| format!("({state},{label},{})\n", state + 1))
            .collect();
        here.write(
            "chain.aut",
            format!("des (0,{length},{})\n{steps}", length + 1),
        );
        assert!(
            here.ok(&format!("{CAPPED} autmin chain.aut -"))
                .out
                .starts_with(&format!("des (0,{},{classes})\n", classes - 1))
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_drawing_of_too_many_classes_is_refused() {
    let here = Sandbox::new();
    here.write(
        "stripes.pgm",
        format!("P2 4001 1 255 9 {}", "0 255 ".repeat(2000)),
    );
    here.refuses(
        &format!("{CAPPED} copamin minimise stripes.pgm -o m.svg"),
        &["m.svg", "limit of 3000", ".dot"],
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn twenty_thousand_saves_do_not_take_quadratic_time() {
    let saves: String = (0..20_000)
        .map(|n| format!("save \"o/{n}.json\" w & bconstant({n} .<. 9)\n"))
        .collect();
    let printed = with_specification(&saves).ok(&format!("{CAPPED} copamin check s.imgql"));
    assert!(
        printed
            .out
            .ends_with("19999: 0 pixels -> o/19999.json (a node for each class)\n")
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn a_volume_whose_header_lies_is_refused() {
    let here = Sandbox::new();
    here.ok("cp \"$PROJECT\"/tests/data/as-saved/* .; mkfifo pipe; head -c 99 /dev/zero | gzip > zeros.gz");
    let nrrd =
        |rest: &str| format!("NRRD0004\ntype: double\nendian: big\ndimension: 3\n{rest}\n\n1234");
    let meta = |rest: &str| format!("NDims = 3\nElementType = MET_DOUBLE\n{rest}\n1234");
    for (text, cause) in [
        (
            nrrd("sizes: 1600 1600 1600\nencoding: raw"),
            "promises 32768000000 bytes",
        ),
        (
            nrrd("sizes: 16000000 16 16\nencoding: gzip\ndata file: zeros.gz"),
            "cut short",
        ),
        (nrrd("sizes: 1600 1600 1600\nencoding: ascii"), "cut short"),
        (nrrd("sizes: 99999 99999 99999\nencoding: raw"), "limit"),
        (nrrd("sizes: 2 2\nencoding: raw"), "line 5: `sizes`"),
        (
            nrrd("sizes: 2 2 2\nencoding: raw\ndata file: /dev/zero"),
            "regular file",
        ),
        (
            nrrd("sizes: 2 2 2\nencoding: raw\ndata file: s%d 1 2000000000 1"),
            "limit of 100000",
        ),
        (
            nrrd("sizes: 2 2 2\nencoding: raw\nkinds: domain time time"),
            "a second one of times",
        ),
        (
            meta("DimSize = 1600 1600 1600\nElementDataFile = LOCAL"),
            "promises",
        ),
        (
            meta("DimSize = 1600 1600 1600\nCompressedData = True\nElementDataFile = LOCAL"),
            "damaged",
        ),
        (
            meta("DimSize = 2 2 2\nElementDataFile = pipe"),
            "regular file",
        ),
        (
            meta("DimSize = 2 2 -2\nElementDataFile = LOCAL"),
            "line 3: `DimSize`",
        ),
        (format!("{}DICM", " ".repeat(128)), "dcm2niix"),
    ] {
        here.write("huge", text);
        here.refuses(&format!("{CAPPED} copamin minimise huge"), &["huge", cause]);
    }
    for (name, at, lie) in [
        ("two.nii", 24, &[0, 0, 1][..]),
        ("pair.hdr", 42, &[0, 99, 0, 99]),
        ("tiles.tif", 18, &[0, 0, 99]),
    ] {
        let mut bytes = here.bytes(name);
        bytes[at..][..lie.len()].copy_from_slice(lie);
        here.write(name, bytes);
        here.refuses(&format!("{CAPPED} copamin minimise {name}"), &[name]);
    }
}

/// A chain of `tau` steps, in which each state has an action of its own to the end.
fn chain_with_exits(states: u32, exits: u32) -> String {
    let silent = (1..states).map(|state| format!("({},tau,{state})\n", state - 1));
    let visible = (0..exits).map(|state| format!("({state},a{state},{states})\n"));
    let header = format!("des (0,{},{})\n", states - 1 + exits, states + 1);
    header + &String::from_iter(silent.chain(visible))
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn the_search_for_a_formula_does_not_list_each_states_exits() {
    let here = Sandbox::new();
    here.write("a.aut", chain_with_exits(12_000, 12_000));
    here.write("b.aut", chain_with_exits(12_000, 11_999));
    let found = here.exits(1, &format!("{CAPPED} copamin compare a.aut b.aut"));
    assert!(
        found.out.ends_with("\n<tau*><a11999>true\n"),
        "{}",
        found.out
    );
}

#[test]
#[cfg_attr(windows, ignore = "it needs Unix")]
fn one_state_cannot_take_saturation_past_its_memory() {
    let here = Sandbox::new();
    let fan = String::from_iter((0..200_000).map(|action| format!("(5001,b{action},0)\n")));
    let chain = chain_with_exits(5_000, 5_000);
    let steps = chain.split_once('\n').unwrap().1;
    here.write("wide.aut", format!("des (5001,209999,5002)\n{steps}{fan}"));
    let capped = CAPPED
        .replace("1000000", "4000000")
        .replace("-t 30", "-t 200");
    here.refuses(
        &format!("{capped} autmin -eweak-bisim wide.aut m.aut"),
        &["wide.aut", "limit of 200000000"],
    );
}
