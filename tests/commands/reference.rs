//! Other people's files, with answers that other tools gave. They need `COPAMIN_DATA`.

use sha2::{Digest, Sha256};

use crate::needs::{Need, lack};
use crate::sandbox::{Sandbox, assert_has, has_mcrl2, size_in_header};

#[test]
fn benchmark_images_have_the_published_sizes_and_counts() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let rows = here.rows("data/benchmark/expected.csv");
    assert_eq!(rows.len(), 13);
    for row in rows {
        let (image, family) = (format!("data/benchmark/{}.png", row[0]), &row[0][..4]);
        assert_eq!(here.minimal_size(&image), row[6..8], "{image}");
        for route in ["", "--minimise", "--no-minimise"] {
            let printed = here
                .ok(&format!(
                    "copamin check data/benchmark/{family}.imgql --model {image} {route}"
                ))
                .out;
            let counts: Vec<_> = printed
                .lines()
                .map(|line| line.split(' ').nth(1).unwrap())
                .collect();
            assert_eq!(counts, row[8..], "{image} {route}");
        }
    }
}

#[test]
fn the_chain_writes_the_originals_bytes_and_the_one_steps_pictures() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let rows: Vec<_> = here
        .rows("data/benchmark/expected.csv")
        .into_iter()
        .filter(|row| !row[5].is_empty())
        .collect();
    assert_eq!(rows.len(), 8);
    for row in rows {
        let (image, spec) = (
            format!("data/benchmark/{}.png", row[0]),
            format!("data/benchmark/{}.imgql", &row[0][..4]),
        );
        here.ok(&format!(
            "rm -rf chain; chain.sh {image} {spec} chain; copamin check {spec} --model {image} \
             --out one"
        ));
        let hash: String = Sha256::digest(here.bytes(&format!("chain/{}.aut", row[0])))
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(hash, row[5], "{image}");
        for name in ["form1.png", "form2.png", "form3.png"] {
            assert!(
                here.picture(&format!("chain/{name}")) == here.picture(&format!("one/{name}")),
                "{image} {name}"
            );
        }
    }
}

#[test]
fn aut_files_from_the_wild_reduce_as_in_mcrl2() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let rows = here.rows("data/aut/expected.csv");
    assert_eq!(rows.len(), 13);
    for row in rows {
        let line = format!("autmin data/aut/{} - --tau i", row[0]);
        if row[1] == "refused" {
            here.refuses(&line, &[&row[0]]);
        } else {
            assert_eq!(size_in_header(&here.ok(&line).out), row[1..], "{line}");
        }
    }
}

#[test]
fn glresults_reads_what_mcrl2_printed() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    here.ok("recorded=$PROJECT/tests/data/mcrl2-202507/maze-128
             aut2json \"$recorded.min.aut\" m.json
             glcheck data/benchmark/maze.imgql --model m.json
             resultaut2rts form1.json form1.rts
             glresults data/benchmark/maze-128.png \"$recorded.min.info\" form1.rts chain.png
             copamin check data/benchmark/maze.imgql");
    assert!(here.picture("chain.png") == here.picture("form1.png"));
}

#[test]
fn every_png_of_pngsuite_gives_its_size_in_one_step_and_through_the_chain() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    let rows = here.rows("data/pngsuite/expected.csv");
    assert_eq!(rows.len(), 161);
    for row in rows {
        let image = format!("data/pngsuite/{}", row[0]);
        assert_eq!(here.minimal_size(&image), row[4..], "{image}");
        assert_eq!(
            size_in_header(
                &here
                    .ok(&format!(
                        "img2aut {image} - --framefile f.mcrl | autmin - -"
                    ))
                    .out
            ),
            row[4..],
            "{image}"
        );
        let colours = here
            .text("f.mcrl")
            .lines()
            .filter(|line| line.starts_with('c') && !line.starts_with("change"))
            .count();
        assert_eq!(colours.to_string(), row[3], "{image}");
    }
}

#[test]
fn a_real_scan_gives_the_volumes_that_scipy_gave() {
    let Some(here) = Sandbox::with_data() else {
        return;
    };
    here.write(
        "scan.imgql",
        r#"load scan = "data/nifti/anatomical.nii"
           let dark = intensity(scan) <. 5000
           let bright = intensity(scan) >. 11000
           print "a" volume(dark) print "b" volume(bright) print "c" volume(touch(dark, border))
           print "d" volume(touch(bright, dark)) print "e" volume(near(bright))"#,
    );
    for route in ["", "--minimise", "--no-minimise"] {
        assert_eq!(
            here.ok(&format!("copamin check scan.imgql {route}")).out,
            "a=3655\nb=4075\nc=3615\nd=4001\ne=14471\n"
        );
    }
    assert_eq!(
        here.minimal_size("data/nifti/anatomical.nii"),
        ["33645", "852551"]
    );
    here.refuses(
        "copamin minimise data/nifti/functional.nii",
        &["functional.nii", "fourth dimension"],
    );
}

#[test]
fn mcrl2_agrees_on_small_benchmark_images_and_files_from_the_wild() {
    let Some(here) = (if has_mcrl2() {
        Sandbox::with_data()
    } else {
        lack(Need::Mcrl2)
    }) else {
        return;
    };
    let readable = here
        .rows("data/aut/expected.csv")
        .into_iter()
        .filter(|row| row[1] != "refused");
    let files: String = readable
        .map(|row| format!(" data/aut/{}", row[0]))
        .collect();
    let printed = here.ok(&format!(
        "copamin crosscheck --tau i data/benchmark/{{maze-128,mono-130}}.png {files}"
    ));
    assert_has(
        &printed.out,
        &["12 models checked one by one with mCRL2", "0 differences"],
    );
}
