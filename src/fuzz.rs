//! What the fuzz targets run: any bytes through one of our parsers, and on through what uses its
//! result. An error is fine; a panic or a hang is a fault. Each says whether the input was
//! accepted.

use std::io::Cursor;

use anyhow::Result;

use crate::check::{Evaluator, Route, Value};
use crate::formats::aut::{self, Spelling};
use crate::formats::{ModelFile, info};
use crate::language::{Script, Specification};
use crate::minimise::{Equivalence, minimise_lts};
use crate::system::input::Input;

/// Minimising more would only slow the search.
const SMALL: u32 = 10_000;

fn input(bytes: &[u8]) -> Result<Input> {
    Input::from_reader("fuzz", Cursor::new(bytes.to_vec()), &Default::default())
}

/// What is written of a minimal LTS must read back, and be minimal.
pub fn aut(bytes: &[u8]) -> bool {
    let Ok(lts) = input(bytes).and_then(|input| aut::read(input, &["i".to_owned()])) else {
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
    let image = (file.shape.points() <= 100 * SMALL)
        .then(|| file.by_colour(&Default::default()).ok())
        .flatten();
    image
        .inspect(|image| assert_eq!(image.runs.pixels().count(), file.shape.points() as usize))
        .is_some()
}

/// A graph or a polyhedral model that is accepted has a class for each point.
pub fn graph(bytes: &[u8]) -> bool {
    let Ok(ModelFile::Graph(graph)) = input(bytes).and_then(|input| ModelFile::read(input, &[]))
    else {
        return false;
    };
    assert_eq!(
        crate::minimise::minimise_graph(&graph).each_class().count(),
        graph.points()
    );
    true
}

/// A specification has the same answers with and without minimisation.
pub fn language(bytes: &[u8]) -> bool {
    let run = || {
        let text = input(bytes)?.into_text(usize::MAX)?;
        let specification = Specification::parse(Script::alone("fuzz", &text))?;
        anyhow::ensure!(specification.loads.len() <= 1, "there is one model");
        let image = ModelFile::read(input(b"P2 5 2 255 0 0 0 9 255 0 0 255 255 255")?, &[])?;
        let subject = crate::engine::OpenModel::of_file(image, "image")?.subject;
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
        survives_damage(super::graph, include_bytes!("../tests/data/square.obj"));
        survives_damage(
            super::graph,
            &crate::crosscheck::random::complex_file(1, 1).unwrap().1,
        );
        survives_damage(super::language, include_bytes!("../examples/maze.imgql"));
    }
}
