//! What a quotient says of its original, as JSON. A stored model says it in the same words.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::{ImageOrigin, Origin, PixelKind, Test, Vocabulary};

#[derive(Serialize, Deserialize)]
pub struct OriginKeys {
    #[serde(skip_serializing_if = "Option::is_none")]
    image: Option<ImageOrigin>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tests: Option<Vec<Test>>,
}

impl OriginKeys {
    /// The sizes are written apart, with their classes.
    pub fn of(origin: &Origin) -> Self {
        Self {
            image: origin.image.clone(),
            tests: origin.tests.clone(),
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
        Ok(Origin {
            is_stated: true,
            image: self.image,
            tests: self.tests,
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
