//! What a quotient says of its original, as JSON. A stored model says it in the same words.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::{
    Adjacency, FileOrigin, ImageOrigin, LoadOrigin, Origin, PixelKind, Test, Vocabulary,
};

#[derive(Serialize, Deserialize)]
pub struct OriginKeys {
    #[serde(skip_serializing_if = "Option::is_none")]
    image: Option<ImageKeys>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tests: Option<Vec<TestKeys>>,
}

#[derive(Serialize, Deserialize)]
struct ImageKeys {
    #[serde(with = "AdjacencyWord")]
    adjacency: Adjacency,
    loads: Vec<LoadKeys>,
}

#[derive(Serialize, Deserialize)]
struct LoadKeys {
    #[serde(with = "KindWord")]
    pixels: PixelKind,
    grey: bool,
    nan: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<FileKeys>,
}

#[derive(Serialize, Deserialize)]
struct FileKeys {
    name: String,
    crc32: u32,
}

#[derive(Serialize, Deserialize)]
struct TestKeys {
    atom: String,
    name: Option<String>,
    formula: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Adjacency", rename_all = "lowercase")]
enum AdjacencyWord {
    Full,
    Face,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "PixelKind")]
enum KindWord {
    #[serde(rename = "8-bit colours")]
    Rgba8,
    #[serde(rename = "16-bit colours")]
    Rgba16,
    #[serde(rename = "float32 colours")]
    Floats,
    #[serde(rename = "float32")]
    Single,
    #[serde(rename = "float64")]
    Real,
}

impl OriginKeys {
    /// The sizes are written apart, with their classes.
    pub fn of(origin: &Origin) -> Self {
        let load = |load: &LoadOrigin| LoadKeys {
            pixels: load.kind,
            grey: load.is_grey,
            nan: load.has_nan,
            file: load
                .file
                .clone()
                .map(|FileOrigin { name, checksum }| FileKeys {
                    name,
                    crc32: checksum,
                }),
        };
        let image = |image: &ImageOrigin| ImageKeys {
            adjacency: image.adjacency,
            loads: image.loads.iter().map(load).collect(),
        };
        let test = |test: &Test| TestKeys {
            atom: test.atom.clone(),
            name: test.name.clone(),
            formula: test.formula.clone(),
        };
        Self {
            image: origin.image.as_ref().map(image),
            tests: origin
                .tests
                .as_ref()
                .map(|tests| tests.iter().map(test).collect()),
        }
    }

    pub fn into_origin(self, sizes: Option<Vec<u64>>) -> Result<Origin> {
        ensure!(
            self.image
                .as_ref()
                .is_none_or(|image| !image.loads.is_empty()),
            "its image has no `loads`"
        );
        Origin::ensure_countable(sizes.as_deref())?;
        let load = |keys: LoadKeys| LoadOrigin {
            kind: keys.pixels,
            is_grey: keys.grey,
            has_nan: keys.nan,
            file: keys.file.map(|FileKeys { name, crc32 }| FileOrigin {
                name,
                checksum: crc32,
            }),
        };
        let image = |keys: ImageKeys| ImageOrigin {
            adjacency: keys.adjacency,
            loads: keys.loads.into_iter().map(load).collect(),
        };
        let test = |keys: TestKeys| Test {
            atom: keys.atom,
            name: keys.name,
            formula: keys.formula,
        };
        Ok(Origin {
            is_stated: true,
            image: self.image.map(image),
            tests: self
                .tests
                .map(|tests| tests.into_iter().map(test).collect()),
            sizes,
        })
    }
}

/// What the atoms stand for, where the origin settles that.
pub fn vocabulary_of(origin: &Origin) -> Option<Vocabulary> {
    let first = &origin.image.as_ref()?.loads[0];
    Some(match origin.tests {
        Some(_) => Vocabulary::Tests,
        None => Vocabulary::Pixels {
            is_16_bit: first.kind == PixelKind::Rgba16,
        },
    })
}
