//! The language, as a user meets it.

use crate::sandbox::{Printed, Sandbox, assert_has};

/// Greys 0, 10, 20, 30 and 255 in a row.
fn with_row(specification: &str) -> Sandbox {
    let here = Sandbox::new();
    here.write("row.pgm", "P2 5 1 255 0 10 20 30 255");
    here.write(
        "s.imgql",
        format!("load m = \"row.pgm\" let i = intensity(m)\n{specification}"),
    );
    here
}

fn check(specification: &str) -> Printed {
    with_row(specification).ok("copamin check s.imgql")
}

#[test]
fn expressions_have_the_documented_values() {
    let cases = [
        ("volume(20 .= i)", "1"),
        ("volume(20 .< i)", "2"),
        ("volume(20 .<= i)", "3"),
        ("volume(10 .> i)", "1"),
        ("volume(10 .>= i)", "2"),
        ("volume(i <. 10) .+. volume(i >=. 10)", "5"),
        ("volume(i <=. 10) .-. volume(i >. 10)", "-1"),
        ("volume(between(10, 30, i))", "3"),
        ("volume(alpha(m) =. 255)", "5"),
        ("volume(ap(\"#0a0A0a\") | ap(\"cffffff\"))", "2"),
        ("volume(B+ (i =. 20))", "2"),
        ("volume((i <. 25) ~> (i =. 0))", "3"),
        ("volume((i =. 10) S (i <. 25))", "1"),
        ("volume((i =. 10) T (i =. 30))", "0"),
        ("volume(mayReach(i =. 0, i <. 15))", "3"),
        ("volume(i >. volume(i <. 25) .*. 5)", "3"),
        ("volume(bconstant(1 .<. 2) \\ ff)", "5"),
        ("10 .-. 3 .-. 2", "9"),
        ("1e2 ./. 8", "12.5"),
        ("(1 .=. 1) .&. !. false .|. false", "true"),
        (
            "emptyB(ff) .&. nemptyB(tt) .&. eqB(tt, !ff) .&. neqB(tt, ff) .&. leqB(ff, tt)",
            "true",
        ),
        ("leqB(tt, ff)", "false"),
        ("\"text\"", "text"),
    ];
    let printed = check(
        &cases
            .map(|(expression, _)| format!("print \"n\" {expression}\n"))
            .concat(),
    );
    for ((expression, value), line) in cases
        .iter()
        .zip(printed.out.lines().chain(std::iter::repeat("")))
    {
        assert_eq!(line, format!("n={value}"), "{expression}");
    }
}

#[test]
fn there_is_no_precedence_and_a_warning_shows_the_brackets() {
    let printed = check(
        "print \"a\" volume(ff & ff | tt)\nprint \"b\" volume(!tt & ff)\nprint \"c\" volume(ff | \
         tt & tt)",
    );
    assert_eq!(printed.out, "a=0\nb=5\nc=5\n");
    assert_has(
        &printed.err,
        &["s.imgql:2:21", "`ff & (ff | tt)`", "`!(tt & ff)`"],
    );
    assert_eq!(printed.err.matches("warning").count(), 2);
}

#[test]
fn macros_have_lexical_scope_and_are_checked_when_used() {
    let specification = "let a = 1 let b = a let a = a .+. 1 let unused = nonsense(3) let near(a) = a .*. 10
                         let OP(x, y, z) = x .-. y .*. z
                         print \"a\" a print \"b\" b print \"near\" near(4) print \"op\" 100 OP[2] 7 print \"N\" volume(N (i =. 0))";
    assert_eq!(check(specification).out, "a=2\nb=1\nnear=40\nop=86\nN=2\n");
}

#[test]
fn imports_are_found_beside_the_file_and_read_once() {
    let here = with_row(
        "import \"stdlib.imgql\" let n = 1 import \"lib/more\" import \"lib/more.imgql\" print \
         \"n\" n",
    );
    here.write(
        "lib/more.imgql",
        "import \"other\" import \"../s.imgql\" let n = n .+. step",
    );
    here.write("lib/other.imgql", "let step = 10");
    assert_eq!(here.ok("cd tmp; copamin check ../s.imgql").out, "n=11\n");
}

#[test]
fn an_error_shows_the_line_and_underlines_the_place() {
    let printed = with_row("save \"r.png\" tt & throgh(tt, tt)").exits(2, "glcheck s.imgql");
    let expected = "error: s.imgql:2:19: `throgh` is not defined; did you mean `through`?\n  2 | save \"r.png\" tt & throgh(tt, tt)\n    |                   ^^^^^^\n";
    assert_eq!(printed.err, expected);
}

#[test]
fn a_specification_is_checked_whole_before_anything_is_saved() {
    for (mistake, cause) in [
        (
            "save \"b.png\" maskCC(tt, tt)",
            "calls names that do not exist",
        ),
        ("print \"b\" avg(i, ff)", "the set is empty"),
        ("save \"b.png\" otsu(i, tt, 1)", "too few"),
        ("save \"b.json\" i", "only a set"),
        ("save \"b.png\" near(tt, tt)", "takes 1 argument"),
        ("save \"b.png\" tt & 3", "`&` is given a number"),
        ("save \"b.png\" 3", "`save` needs a set"),
        ("print \"b\" tt", "`print` cannot show a set"),
        ("let f(x) = f(x) save \"b.png\" f(tt)", "not itself"),
        ("save \"b.png\" (tt", "expected `)`"),
        ("save \"b.png tt", "never closed"),
        ("save \"b.doc\" tt", "extension"),
        ("save \"a.png\" ff", "two outputs"),
        ("import \"absent\"", "no such file"),
        ("load other = \"absent.png\"", "cannot read absent.png"),
    ] {
        with_row(&format!("save \"a.png\" tt\n{mistake}"))
            .refuses("copamin check s.imgql", &["s.imgql:3:", cause]);
    }
}

#[test]
fn an_atom_that_no_point_has_is_false_and_the_closest_is_named() {
    let printed = check("print \"n\" volume(ap(\"cFEFEFE\"))");
    assert_eq!(printed.out, "n=0\n");
    assert_has(
        &printed.err,
        &["warning: s.imgql:2:", "the closest is \"cFFFFFF\""],
    );
}

#[test]
fn only_arithmetic_needs_no_model() {
    let here = Sandbox::new();
    here.write("sum.imgql", "print \"n\" 1 .+. 2");
    here.write("set.imgql", "print \"n\" volume(tt)");
    assert_eq!(
        here.ok("glcheck sum.imgql; copamin check sum.imgql").out,
        "n=3\nn=3\n"
    );
    here.refuses("copamin check set.imgql", &["set.imgql: there is no model"]);
    here.refuses("copamin check maze.png", &["maze.png: this is an image"]);
}
