//! Opens the models that a specification loads.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::check::Subject;
use crate::formats::ModelFile;
use crate::language::Specification;
use crate::model::Adjacency;
use crate::monitor::Monitor;

impl Specification {
    /// The file of each `load`. A replacement is `FILE` for the first, or `NAME=FILE`.
    pub fn model_paths(&self, replacements: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let mut paths: Vec<Option<PathBuf>> = vec![None; self.loads.len().max(1)];
        for replacement in replacements {
            let named = replacement
                .to_str()
                .filter(|_| !replacement.exists())
                .and_then(|text| text.split_once('='));
            let named = named.and_then(|(name, path)| {
                Some((
                    self.loads.iter().position(|load| load.name == name)?,
                    Path::new(path),
                ))
            });
            let (place, path) = named.unwrap_or((0, replacement));
            if paths[place].replace(path.to_owned()).is_some() {
                bail!(
                    "two models are given for one `load`; write `--model NAME=FILE` for any but \
                     the first"
                );
            }
        }
        let path = |(place, replaced): (usize, Option<PathBuf>)| {
            replaced.or_else(|| Some(self.loads.get(place)?.path.clone()))
        };
        let paths: Option<Vec<PathBuf>> = paths.into_iter().enumerate().map(path).collect();
        paths.ok_or_else(|| {
            anyhow::anyhow!(
                "{}: there is no model; add `load model = \"FILE\"`, or give `--model FILE`",
                self.name
            )
        })
    }

    /// Opens the files that [`Self::model_paths`] gave.
    pub fn open_models(
        &self,
        paths: &[PathBuf],
        adjacency: Adjacency,
        monitor: &Monitor,
    ) -> Result<Subject> {
        let first = Subject::new(
            self.open_model(0, &paths[0], monitor)?,
            paths[0].display(),
            adjacency,
        )?;
        self.add_other_models(first, paths, monitor)
    }

    /// Adds the models of the later `load`s to the first.
    pub fn add_other_models(
        &self,
        mut subject: Subject,
        paths: &[PathBuf],
        monitor: &Monitor,
    ) -> Result<Subject> {
        for (place, path) in paths.iter().enumerate().skip(1) {
            // A graph in place of the first image stands for all of them, by the tests it carries.
            if subject.image().is_some()
                || paths[0] == self.loads[0].path
                || *path != self.loads[place].path
            {
                self.add_model(
                    &mut subject,
                    place,
                    || self.open_model(place, path, monitor),
                    monitor,
                )?;
            }
        }
        Ok(subject)
    }

    /// Lays the model of one more `load` over the first.
    pub fn add_model(
        &self,
        subject: &mut Subject,
        place: usize,
        open: impl FnOnce() -> Result<ModelFile>,
        monitor: &Monitor,
    ) -> Result<()> {
        let refuse =
            |message: String| Err(self.sources.error(self.loads[place].span.remark(message)));
        let Subject::Images(images, _) = subject else {
            return refuse("a graph must be the only model".to_owned());
        };
        let ModelFile::Image(image) = open()? else {
            return refuse("a graph must be the only model".to_owned());
        };
        let (name, first) = (&image.name, &images[0]);
        if image.shape != first.shape {
            return refuse(format!(
                "{name} is {}, but {} is {}",
                image.shape, first.name, first.shape
            ));
        }
        let differences = image
            .geometry
            .differences(&first.geometry, if image.shape.is_volume() { 3 } else { 2 });
        if !differences.is_empty() {
            monitor.warning(format_args!(
                "{name} is laid over {} by index, though they lie differently in space: {}",
                first.name,
                differences.join("; ")
            ));
        }
        images.push(image);
        Ok(())
    }

    pub fn open_model(&self, place: usize, path: &Path, monitor: &Monitor) -> Result<ModelFile> {
        ModelFile::open(path, monitor).map_err(|error| {
            match self.loads.get(place).filter(|load| load.path == path) {
                Some(load) => {
                    let has_backslash = !path.exists() && path.to_string_lossy().contains('\\');
                    let hint = if has_backslash {
                        "; nor is there such a file if the backslash separates folders"
                    } else {
                        ""
                    };
                    self.sources
                        .error(load.span.remark(format!("{error:#}{hint}")))
                }
                None => error,
            }
        })
    }
}
