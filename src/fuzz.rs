//! What the fuzz targets run: any bytes through one of our parsers, and on through what uses its
//! result. An error is fine; a panic or a hang is a fault. Each says whether the input was
//! accepted.

use std::io::{Cursor, Read, Write};

use anyhow::{Context, Result};
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;

use crate::check::{Evaluator, Labelling, Route, Subject, Value};
use crate::formats::aut::{self, Spelling};
use crate::formats::{info, read_model};
use crate::language::{Script, Specification};
use crate::minimise::{Equivalence, minimise_lts};
use crate::model::{Form, Part};
use crate::system::input::Input;

/// Minimising more would only slow the search.
const SMALL: u32 = 10_000;

fn input(bytes: &[u8]) -> Result<Input> {
    Input::from_reader("fuzz", Cursor::new(bytes.to_vec()), &Default::default())
}

/// What is written of a minimal LTS must read back, and be minimal.
pub fn aut(bytes: &[u8]) -> bool {
    let Ok(lts) = input(bytes)
        .and_then(|input| aut::read(input, &crate::model::actions::Hidden::all(&["i"])))
    else {
        return false;
    };
    if lts.states <= SMALL {
        crate::encode::decode(&lts);
        let (minimal, _) = minimise_lts(lts, Equivalence::Branching);
        let mut text = Vec::new();
        let again = aut::write(&mut text, &minimal, Spelling::Quoted)
            .and_then(|()| aut::read(input(&text)?, &[]));
        let (again, _) = minimise_lts(
            again.expect("our own output reads back"),
            Equivalence::Branching,
        );
        assert_eq!(
            (again.states, again.transition_count()),
            (minimal.states, minimal.transition_count())
        );
    }
    true
}

/// A listing that is accepted has a class for each state.
pub fn info(bytes: &[u8]) -> bool {
    let sizes = [1, 2, 4, 12];
    let Ok(listing) = input(bytes).and_then(|input| info::read(input, &sizes, "the model")) else {
        return false;
    };
    assert!(
        sizes.contains(&(listing.class_of.len() as u32))
            && listing
                .class_of
                .iter()
                .all(|class| class.0 < listing.classes)
    );
    true
}

/// An image that is accepted has a value for each pixel.
pub fn image(bytes: &[u8]) -> bool {
    let Ok(file) = input(bytes).and_then(crate::formats::image::read) else {
        return false;
    };
    // The last part lies furthest into the file.
    let last = |count: u64| u32::try_from(count - 1).ok().filter(|&last| last > 0);
    let extent = file.pixels.extent();
    let part = Part {
        frame: last(extent.frames),
        channel: last(extent.channels),
    };
    let Ok(file) = file.part(part) else {
        return false;
    };
    let image = (file.shape.points() <= 100 * SMALL)
        .then(|| file.with_own_atoms(&Default::default()).ok())
        .flatten();
    image
        .inspect(|image| assert_eq!(image.runs.pixels().count(), file.shape.points() as usize))
        .is_some()
}

/// A graph or a polyhedral model that is accepted has a class for each point.
pub fn graph(bytes: &[u8]) -> bool {
    let Ok(Form::Graph(graph)) = input(bytes).and_then(read_model) else {
        return false;
    };
    assert_eq!(
        crate::minimise::minimise_graph(&graph).each_class().count(),
        graph.points()
    );
    true
}

/// A stored model that is accepted has a class for each point.
///
/// Nearly every change to a file breaks a checksum. So bytes that are no archive are taken as
/// changes to the unpacked members of a sound one: a member, a place and a new byte in turn.
pub fn stored(bytes: &[u8]) -> bool {
    let run = || {
        let bytes = if bytes.starts_with(b"PK") {
            bytes.to_vec()
        } else {
            changed_archive(bytes)?
        };
        let quiet = &Default::default();
        let model = crate::engine::open(input(&bytes)?, &[])?;
        let subject = Subject::of(&[model], Default::default())?;
        anyhow::ensure!(subject.points() <= 100 * SMALL, "it is large");
        let minimal = Labelling::by_own_atoms(subject.clone(), quiet)?.minimise(quiet)?;
        assert_eq!(
            minimal.quotient.each_class().count(),
            subject.points() as usize
        );
        crate::engine::write_stored(&mut std::io::sink(), &minimal, quiet)
    };
    run().is_ok()
}

fn changed_archive(changes: &[u8]) -> Result<Vec<u8>> {
    const SOUND: [&[u8]; 3] = [
        include_bytes!("../tests/data/stored/maze.copa"),
        include_bytes!("../tests/data/stored/tests.copa"),
        include_bytes!("../tests/data/stored/square.copa"),
    ];
    let (&choice, changes) = changes
        .split_first()
        .context("there is nothing to choose by")?;
    let mut sound = zip::ZipArchive::new(Cursor::new(SOUND[usize::from(choice) % SOUND.len()]))?;
    let mut changed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let members = sound.len();
    for place in 0..members {
        let mut member = sound.by_index(place)?;
        let name = member.name().to_owned();
        let is_packed = name.ends_with(".gz");
        let mut content = Vec::new();
        match is_packed {
            true => GzDecoder::new(member).read_to_end(&mut content)?,
            false => member.read_to_end(&mut content)?,
        };
        for change in changes
            .chunks_exact(4)
            .filter(|change| usize::from(change[0]) % members == place)
        {
            let at = usize::from(u16::from_le_bytes([change[1], change[2]])) % content.len();
            content[at] = change[3];
        }
        changed.start_file(name, SimpleFileOptions::default())?;
        match is_packed {
            true => GzEncoder::new(&mut changed, Default::default()).write_all(&content)?,
            false => changed.write_all(&content)?,
        }
    }
    Ok(changed.finish()?.into_inner())
}

/// A specification has the same answers with and without minimisation.
pub fn language(bytes: &[u8]) -> bool {
    let run = || {
        let text = input(bytes)?.into_text(usize::MAX)?;
        let specification = Specification::parse(Script::alone("fuzz", &text))?;
        anyhow::ensure!(specification.loads.len() <= 1, "there is one model");
        let image = crate::engine::open(input(b"P2 5 2 255 0 0 0 9 255 0 0 255 255 255")?, &[])?;
        let subject = Subject::of(&[image], Default::default())?;
        let answers = |route: Route| {
            let spell = |value: Value| {
                let dots = || {
                    (0..subject.points())
                        .map(|point| {
                            if value.set().contains(point) {
                                '#'
                            } else {
                                '.'
                            }
                        })
                        .collect()
                };
                value.printed().unwrap_or_else(dots)
            };
            let quiet = &Default::default();
            let evaluator = Evaluator::new(&specification, &subject, quiet).by(route);
            anyhow::Ok(
                evaluator
                    .values(&specification.roots())?
                    .into_iter()
                    .map(spell)
                    .collect::<Vec<String>>(),
            )
        };
        assert_eq!(answers(Route::Minimal)?, answers(Route::Points)?);
        Ok(())
    };
    run().is_ok()
}

#[cfg(test)]
mod tests {
    fn survives_damage(target: fn(&[u8]) -> bool, sample: &[u8]) {
        assert!(target(sample));
        let mut random = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..1500 {
            let mut bytes = sample.to_vec();
            for _ in 0..random.usize(1..4) {
                let (at, length) = (random.usize(..bytes.len() - 8), random.usize(..3));
                let copied = &sample[random.usize(..sample.len() - 8)..][..random.usize(..8)];
                bytes.splice(at..at + length, copied.iter().copied());
            }
            refused += u32::from(!target(&bytes));
        }
        assert!((1..1500).contains(&refused), "{refused} refused");
    }

    #[test]
    fn a_stored_model_with_sound_checksums_is_refused_or_read_soundly() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for _ in 0..3000 {
            // Small numbers and digits are the likeliest to be accepted.
            let byte = [random.u8(..9), random.u8(b'0'..=b'9'), random.u8(..)][random.usize(..3)];
            refused += u32::from(!super::stored(&[
                random.u8(..3),
                random.u8(..),
                random.u8(..),
                random.u8(..),
                byte,
            ]));
        }
        assert!((1..3000).contains(&refused), "{refused} refused");
    }

    #[test]
    fn damaged_files_are_refused_or_read_soundly() {
        survives_damage(
            super::aut,
            include_bytes!("../tests/data/running-example/pm_1b3w.aut"),
        );
        survives_damage(
            super::info,
            include_bytes!("../tests/data/running-example/pm_1b3w.min.info"),
        );
        for sample in [
            "tiles.tif",
            "rgbx.tif",
            "labels.nrrd",
            "labels.mha",
            "two.nii",
        ] {
            survives_damage(
                super::image,
                &std::fs::read(format!(
                    "{}/tests/data/as-saved/{sample}",
                    env!("CARGO_MANIFEST_DIR")
                ))
                .unwrap(),
            );
        }
        for sample in [
            "anim.webp",
            "two.gif",
            "stack.stk",
            "tiffdata.ome.tif",
            "zct.tif",
        ] {
            let path = format!("{}/tests/data/planes/{sample}", env!("CARGO_MANIFEST_DIR"));
            survives_damage(super::image, &std::fs::read(path).unwrap());
        }
        survives_damage(super::graph, include_bytes!("../tests/data/square.obj"));
        survives_damage(
            super::graph,
            include_bytes!("../fuzz/seeds/graph/square.ply"),
        );
        survives_damage(
            super::graph,
            &crate::crosscheck::random::complex_file(1, 1).unwrap().1,
        );
        survives_damage(super::language, include_bytes!("../examples/maze.imgql"));
    }
}
