//! A minimal model that says what it stands for, so that it can be used without its original.

use anyhow::Result;

use super::{Labelled, Subject};
use crate::minimise::Quotient;
use crate::model::{FileOrigin, Image, ImageOrigin, LoadOrigin, Origin, Test};
use crate::monitor::Monitor;

/// A subject with the atoms that it is to be minimised for.
pub struct Labelling {
    pub subject: Subject,
    pub labelled: Labelled,
    /// `None` for the subject's own colours, values or atoms.
    pub tests: Option<Vec<Test>>,
    /// The name of each `load`'s file, if the tests are a specification's.
    pub files: Vec<String>,
}

pub struct MinimalModel {
    /// Its graph has its origin.
    pub quotient: Quotient,
    pub original: Subject,
}

impl Labelling {
    pub fn by_own_atoms(subject: Subject, monitor: &Monitor) -> Result<Self> {
        Ok(Self {
            labelled: subject.with_own_atoms(monitor)?,
            tests: subject.origin().and_then(|origin| origin.tests.clone()),
            files: Vec::new(),
            subject,
        })
    }

    pub fn minimise(self, monitor: &Monitor) -> Result<MinimalModel> {
        let image = self.image_origin(monitor)?;
        let mut quotient = self.labelled.minimise(monitor);
        let sizes = original_sizes(&self.subject, &quotient);
        quotient.graph.origin = Origin {
            is_stated: true,
            image,
            tests: self.tests,
            sizes,
        };
        Ok(MinimalModel {
            quotient,
            original: self.subject,
        })
    }

    fn image_origin(&self, monitor: &Monitor) -> Result<Option<ImageOrigin>> {
        let mut inherited = self
            .subject
            .origin()
            .and_then(|origin| origin.image.clone());
        if let (Some(image), [_, ..]) = (&mut inherited, &self.files[..]) {
            image.loads.truncate(self.files.len());
        }
        let Subject::Images(images, adjacency) = &self.subject else {
            return Ok(inherited);
        };
        let mut loads = inherited.map_or_else(Vec::new, |image| image.loads);
        for (place, image) in images.iter().enumerate().skip(loads.len()) {
            let name = self.files.get(place).filter(|_| place > 0).cloned();
            let file = name.map(|name| FileOrigin {
                name,
                checksum: image.pixels.checksum(),
            });
            loads.push(load_origin(image, file, monitor)?);
        }
        Ok(Some(ImageOrigin {
            adjacency: *adjacency,
            loads,
        }))
    }
}

fn load_origin(image: &Image, file: Option<FileOrigin>, monitor: &Monitor) -> Result<LoadOrigin> {
    Ok(LoadOrigin {
        kind: image.kind()?,
        is_grey: image.own_channels()?.len() == 1,
        has_nan: image.has_nan(monitor)?,
        file,
    })
}

/// The subject may itself be a quotient, whose sizes are known or not.
fn original_sizes(subject: &Subject, quotient: &Quotient) -> Option<Vec<u64>> {
    if !subject.is_quotient() {
        return Some(quotient.sizes());
    }
    let mut sizes = vec![0; quotient.graph.points()];
    for (class, size) in quotient.each_class().zip(subject.origin()?.sizes.as_ref()?) {
        sizes[class.index()] += size;
    }
    Some(sizes)
}
