//! What a newcomer types first, and the errors that say what to write instead.

use crate::sandbox::{Sandbox, assert_has};

fn errors_in(text: &str) -> Vec<String> {
    let here = Sandbox::new();
    let start = "load m = \"maze.png\" let i = intensity(m) let a = i >. 9";
    here.write("s.imgql", format!("{start}\n{text}"));
    let printed = here.exits(2, "copamin check s.imgql").err;
    let errors = printed
        .lines()
        .filter_map(|line| line.strip_prefix("error: "));
    errors.map(str::to_owned).collect()
}

#[test]
fn a_slip_in_a_formula_gets_one_error_that_says_what_to_write() {
    for (formula, advice) in [
        ("i > 100", "write `>.`"),
        ("100 <= i", "write `.<=`"),
        ("i == 100", "write `=.`"),
        ("i != 100", "write `!(i =. n)`"),
        ("i >. i", "`(i - j) >. 0`"),
        ("m >. 100", "`intensity(m) >. 100`"),
        ("m > 100", "`intensity(m) >. 100`"),
        ("i >. max(m)", "`intensity(m)`"),
        ("i >. 100 & i <. 200", "write `(i >. 100) & (i <. 200)`"),
        ("i >. 1 & i <. 2 | a", "write `(i >. 1) & (i <. 2) | a`"),
        ("1 .< i <. 2", "`between(low, high, i)`"),
        ("(i + 1) >. 2", "write `+.`"),
        ("(2 * i) >. 2", "write `.*`"),
        ("i >. (1 + 2)", "write `.+.`"),
        ("i >. (volume(a) / volume(tt))", "write `./.`"),
        ("(-i) >. 0", "`0 .- i`"),
        ("(i ** 2) >. 0", "`i * i`"),
        ("a && a", "write `&`"),
        ("a || a", "write `|`"),
        ("a and a", "write `&`"),
        ("a or a", "write `|`"),
        ("not a", "`!a`"),
        ("~a", "`!a`"),
        ("a ^ a", "`xor(a, b)`"),
        ("a - a", "`a \\ b`"),
        ("a & i", "`i >. 0`"),
        ("a & true", "`tt`"),
        ("bconstant(True)", "write `true`"),
        ("Near(a)", "write `near`"),
        ("i[a] >. 0", "`mask(i, a)`"),
        ("i >. mean(i)", "`avg(i, tt)`"),
        ("i >. sum(a)", "`volume(a)`"),
        ("dilate(a)", "it is `dilate(a, r)`"),
        ("ap('c000000')", "double quotes"),
        ("ap(#FF0000)", "in quotes"),
        ("a if true else a", "`ifB(truth, a, b)`"),
    ] {
        let errors = errors_in(&format!("print \"n\" volume({formula})"));
        assert_eq!(errors.len(), 1, "{formula}: {errors:#?}");
        assert_has(&errors[0], &["s.imgql:2:", advice]);
    }
}

#[test]
fn a_slip_in_a_statement_gets_one_error_that_says_what_to_write() {
    for (text, advice) in [
        ("let WM = a print \"n\" volume(WM & WM)", "write `wm`"),
        (
            "let Bright = a print \"n\" volume(Bright)",
            "write `bright`",
        ),
        (
            "load T1 = \"maze.png\" print \"n\" max(red(T1))",
            "write `t1`",
        ),
        (
            "let white_matter = a print \"n\" volume(white_matter)",
            "write `whiteMatter`",
        ),
        ("# don't load it\n# twice\nprint \"n\" 1", "write `//`"),
        ("print \"n\" 1 # one", "write `//`"),
        ("/* let it\nbe */ print \"n\" 1", "write `//`"),
        ("let b = a;\nprint \"n\" volume(b);", "leave it out"),
        ("b = a\nprint \"n\" volume(b)", "write `let b = ...`"),
        ("print(volume(a))", "`print \"size\" volume(a)`"),
        ("save a", "`save \"result.png\" a`"),
        (
            "load n = maze.png\nprint \"n\" max(red(n))",
            "`load scan = \"scan.nii\"`",
        ),
        ("def f(x): return x", "`let f(a, b) = a & b`"),
        ("Print \"n\" 1", "write `print`"),
        ("save \"r.png a\nsave \"s.png\" a", "never closed"),
        ("print \"n\" volume(a) > 5", "write `.>.`"),
        ("print \"n\" a.sum()", "empty brackets"),
    ] {
        let errors = errors_in(text);
        assert_eq!(errors.len(), 1, "{text}: {errors:#?}");
        assert_has(&errors[0], &["s.imgql:2:", advice]);
    }
}

#[test]
fn operators_that_look_like_those_slips_still_work() {
    let here = Sandbox::new();
    let text = "let #(a, b) = a .+. b let ;(a) = a let WM = 1 let F_(a) = a print \"n\" 1 # ; F_ 2";
    here.write("s.imgql", text);
    assert_eq!(here.ok("copamin check s.imgql").out, "n=3\n");
    here.write("s.imgql", format!("{text} print \"m\" oops"));
    assert!(
        !here
            .exits(2, "copamin check s.imgql")
            .err
            .contains("comment")
    );
}

#[test]
fn one_run_reports_every_error_in_the_order_of_the_text() {
    let lines = |text: &str| -> Vec<String> {
        let line_of = |error: &String| error.split(':').nth(1).unwrap().to_owned();
        errors_in(text).iter().map(line_of).collect()
    };
    let in_text =
        "let b = a, a\nsave \"b.doc\" a\nsave \"c.png\" b & one & two\n# note\nprint \"n\" a";
    assert_eq!(lines(in_text), ["2", "3", "4", "4", "5", "6"]);
    let in_files = "load n = \"absent\"\nprint \"n\" oops\nload o = \"gone\"";
    assert_eq!(lines(in_files), ["2", "3", "4"]);
    let in_values =
        "print \"n\" avg(i, ff)\nprint \"o\" 1 .+. avg(i, ff)\nsave \"p.png\" otsu(i, a, 1)";
    assert_eq!(lines(in_values), ["2", "4"]);

    let many = errors_in(&"print \"n\" oops\n".repeat(5000));
    assert_eq!(many.len(), 21);
    assert_has(&many[20], &["there are more errors"]);
}

#[test]
fn what_runs_but_may_be_meant_otherwise_gets_a_warning() {
    let here = Sandbox::new();
    here.write(
        "s.imgql",
        r#"load m = "maze.png" print "error" volume(red(m)>.5)"#,
    );
    here.write("c.csv", "case,m\na,maze.png\n");
    let err = here
        .ok("copamin check s.imgql --cases c.csv --model other.png")
        .err;
    assert_has(
        &err,
        &[
            "`>. 5` or `>. 0.5`",
            "takes the place of other.png",
            "two columns are called `error`",
        ],
    );
}
