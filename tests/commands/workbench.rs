//! The server of `copamin explore`. `tests/browser/` drives its page.

use serde_json::{Value, json};

use crate::client::Workbench;
use crate::sandbox::{Sandbox, assert_has, graph};

const START: &str = r#"load m = "p.pgm" let i = intensity(m) let a = i >. 5 "#;

fn explore(here: &Sandbox, arguments: &str) -> Workbench {
    here.write("p.pgm", "P2 4 1 255  0 9 9 3");
    here.write("s.imgql", START);
    Workbench::of(here.start(&format!("exec copamin explore --no-open {arguments}")))
}

fn edit(text: &str, number: u32, scene: &Value) -> Value {
    json!({"text": text, "turn": {"page": 1, "number": number}, "scene": scene})
}

fn status(head: &str) -> &str {
    head.split(' ').nth(1).unwrap()
}

#[test]
fn it_answers_only_its_own_page_and_serves_no_file() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    let (host, secret) = (&bench.host, &bench.secret);
    assert!(host.starts_with("127.0.0.1:") && secret.len() == 32);
    let port = &host["127.0.0.1".len()..];
    let (own, page) = (format!("Host: {host}\r\n"), format!("/{secret}/"));
    for (path, headers, expected) in [
        (&page, own.clone(), "200"),
        (&page, format!("Host: localhost{port}\r\n"), "200"),
        (&page, format!("{own}Origin: http://{host}\r\n"), "200"),
        (&"/".to_owned(), own.clone(), "403"),
        (&"/workbench/main.js".to_owned(), own.clone(), "403"),
        (&format!("/{}/", &secret[1..]), own.clone(), "403"),
        (&format!("/{}/", "0".repeat(32)), own.clone(), "403"),
        (&page, String::new(), "403"),
        (&page, format!("Host: other.test{port}\r\n"), "403"),
        (
            &page,
            format!("Host: localhost.other.test{port}\r\n"),
            "403",
        ),
        (&page, format!("{own}Origin: http://other.test\r\n"), "403"),
        (&page, format!("{own}Origin: null\r\n"), "403"),
        (&format!("{page}s.imgql"), own.clone(), "404"),
        (&format!("{page}viewer/../../s.imgql"), own.clone(), "404"),
    ] {
        let reply = bench.request(&format!("GET {path} HTTP/1.1\r\n{headers}"), "");
        assert_eq!(status(&reply.head), expected, "{path} {headers}");
        assert_has(
            &reply.head,
            &["content-security-policy: default-src 'none'"],
        );
    }
    let seen = &bench.call("document", &json!(null))["revision"]["version"];
    let foreign = format!("POST {page}save HTTP/1.1\r\n{own}Origin: http://other.test\r\n");
    let reply = bench.request(&foreign, &json!({"text": "", "seen": seen}).to_string());
    assert_eq!(
        (status(&reply.head), here.text("s.imgql").as_str()),
        ("403", START)
    );
}

#[test]
fn it_refuses_to_start_on_what_it_cannot_read() {
    let here = Sandbox::new();
    let running = explore(&here, "s.imgql");
    let port = &running.host["127.0.0.1:".len()..];
    here.write("junk.bin", "neither");
    for (arguments, cause) in [
        ("absent.imgql", "absent.imgql"),
        ("junk.bin", "junk.bin"),
        ("-", "no pipe"),
        (&format!("s.imgql --port {port}"), "cannot listen on port"),
    ] {
        here.refuses(&format!("copamin explore --no-open {arguments}"), &[cause]);
    }
}

#[test]
fn it_sends_just_the_samples_that_are_asked_for() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    let checked = bench.call("check", &edit(START, 1, &Value::Null));
    let tiles = |scene: &Value, start: u32, count: u32| {
        let region = json!({"start": [start, 0, 0], "step": [2, 1, 1], "count": [count, 1, 1]});
        let key = &checked["scene"]["layers"][1]["look"]["key"];
        bench.post("tiles", &json!({"scene": scene, "about": [[key, region]]}))
    };
    assert_eq!(tiles(&checked["id"], 1, 2).body, [1, 0]);
    assert_eq!(status(&tiles(&checked["id"], 1, 3).head), "422");
    assert_eq!(status(&tiles(&json!(99), 1, 2).head), "410");
}

#[test]
fn a_newer_edit_stops_an_older_one() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    // Left alone, this would take hours.
    here.ok("copamin generate maze --size 2048 -o large.png");
    let endless = format!(
        r#"load m = "large.png" let a = border {} print "n" volume(a)"#,
        "let f(a) = dt(a) =. 1 ".to_owned() + &"let f(a) = f(f(a)) ".repeat(16) + "let a = f(a)"
    );
    std::thread::scope(|scope| {
        let older = scope.spawn(|| bench.post("check", &edit(&endless, 1, &Value::Null)));
        // It is stopped whichever arrives first, but this pause lets it start.
        std::thread::sleep(std::time::Duration::from_millis(1500));
        let newer = bench.call("check", &edit(START, 2, &Value::Null));
        assert_eq!(newer["scene"]["layers"][1]["summary"], "2 pixels");
        assert_eq!(status(&older.join().unwrap().head), "409");
    });
}

#[test]
fn an_error_in_one_let_costs_only_that_layer() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    let good = bench.call(
        "check",
        &edit(&format!("{START} let b = !a"), 1, &Value::Null),
    );
    for (number, formula, message) in [
        (2, "nothing", "not defined"),
        (3, "i >. avg(i, ff)", "no mean"),
    ] {
        let text = format!("// \u{1F600}\n{START} let b = {formula} print \"n\" volume(a)");
        let checked = bench.call("check", &edit(&text, number, &good["id"]));
        let (scene, problem) = (&checked["scene"], &checked["problems"][0]);
        assert_has(problem["message"].as_str().unwrap(), &[message]);
        let start = problem["range"][0].as_u64().unwrap() as usize;
        let rest =
            String::from_utf16(&text.encode_utf16().skip(start).collect::<Vec<_>>()).unwrap();
        assert!(
            rest.starts_with("nothing") || rest.starts_with("avg"),
            "{rest}"
        );
        assert_eq!(scene["layers"][2]["isStale"], true);
        assert_eq!(scene["prints"][0]["text"], "2");
    }
}

#[test]
fn a_let_that_a_minimal_model_cannot_answer_is_refused() {
    let here = Sandbox::new();
    here.write("g.json", graph(&[("x", &["p"]), ("y", &[])], &[("x", "y")]));
    here.ok("copamin minimise g.json -o q.json");
    let text = r#"load g = "q.json" let a = N ap("p")"#;
    let checked = explore(&here, "q.json").call("check", &edit(text, 1, &Value::Null));
    assert_eq!(checked["scene"]["layers"], json!([]));
    assert_has(&checked["problems"].to_string(), &["does not preserve"]);
}

#[test]
fn saving_keeps_what_the_page_has_not_seen() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    let version = || bench.call("document", &json!(null))["revision"]["version"].clone();
    let seen = version();
    here.write("s.imgql", "// theirs\r\n");
    assert_eq!(
        bench.call("save", &json!({"text": "// mine\n", "seen": seen})),
        Value::Null
    );
    assert_eq!(here.text("s.imgql"), "// theirs\r\n");
    let saved = bench.call("save", &json!({"text": "// mine\n", "seen": version()}));
    assert_eq!(
        (saved, here.text("s.imgql").as_str()),
        (version(), "// mine\r\n")
    );

    here.write("p.imgql", "// an older one");
    assert_eq!(
        explore(&here, "p.pgm").call("document", &json!(null))["name"],
        "p-2.imgql"
    );
}

#[test]
fn a_file_that_is_no_longer_text_can_be_saved_over() {
    let here = Sandbox::new();
    let bench = explore(&here, "s.imgql");
    here.write("s.imgql", b"let \xFF");
    let revision = &bench.call("document", &json!(null))["revision"];
    assert_eq!(revision["text"], Value::Null);
    bench.call("save", &json!({"text": START, "seen": revision["version"]}));
    assert_eq!(here.text("s.imgql"), START);
}

#[test]
fn any_model_starts_with_a_layer_and_gives_a_test_for_a_point() {
    let here = Sandbox::new();
    let header = "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 2 1 2 2\nkinds: space space space time\nencoding: raw\n\n";
    here.write(
        "times.nrrd",
        [header.as_bytes(), &[0, 200, 200, 0, 9, 9, 9, 9]].concat(),
    );
    here.write("p.pgm", "P2 4 1 255  0 9 9 3");
    here.write("t.imgql", format!("{START} save \"a.png\" a"));
    here.ok("copamin minimise p.pgm --spec t.imgql -o tests.copa");
    for model in ["times.nrrd", "tests.copa"] {
        let bench = explore(&here, model);
        let starter = bench.call("document", &json!(null))["starter"]
            .as_str()
            .unwrap()
            .to_owned();
        let scene = &bench.call("check", &edit(&starter, 1, &Value::Null))["id"];
        let pointed = bench.call("point", &json!({"scene": scene, "about": 1}));
        let text = format!(
            "{starter}let like = {}",
            pointed["facts"]["test"].as_str().unwrap()
        );
        let checked = bench.call("check", &edit(&text, 2, scene));
        for layer in 0..2 {
            let summary = checked["scene"]["layers"][layer]["summary"].as_str();
            assert!(
                summary.is_some_and(|text| text.starts_with("2 ")),
                "{text}: {checked}"
            );
        }
        bench.call("diagram", &json!({"scene": checked["id"], "about": null}));
    }
}
