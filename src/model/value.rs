//! What an expression comes to.

use std::sync::Arc;

use super::{BitSet, Field, Mask, NumberImage, PixelSet};

/// Where a formula holds.
#[derive(Clone, Debug)]
pub enum PointSet {
    Pixels(Mask),
    Nodes(BitSet),
}

impl PointSet {
    pub fn contains(&self, point: u32) -> bool {
        match self {
            Self::Pixels(mask) => mask.contains(point),
            Self::Nodes(set) => set.contains(point),
        }
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Pixels(mask) => mask.count(),
            Self::Nodes(set) => set.count() as u64,
        }
    }

    /// Whether it has each point in turn.
    pub fn truths(&self) -> Vec<bool> {
        match self {
            Self::Pixels(mask) => mask.truths(),
            Self::Nodes(set) => (0..set.capacity() as u32)
                .map(|point| set.contains(point))
                .collect(),
        }
    }

    /// All the sets of one check are of one kind, which its subject decides.
    pub fn mask(&self) -> &Mask {
        match self {
            Self::Pixels(mask) => mask,
            Self::Nodes(_) => unreachable!("the subject is an image"),
        }
    }

    pub fn nodes(&self) -> &BitSet {
        match self {
            Self::Nodes(set) => set,
            Self::Pixels(_) => unreachable!("the subject is a graph"),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Truth(bool),
    Text(String),
    Set(PointSet),
    Image(NumberImage),
    /// Red, green, blue and perhaps alpha.
    Colours(Vec<NumberImage>),
}

impl Value {
    /// What `print` shows.
    pub fn printed(&self) -> Option<String> {
        match self {
            Self::Number(number) => Some(number.to_string()),
            Self::Truth(truth) => Some(truth.to_string()),
            Self::Text(text) => Some(text.clone()),
            _ => None,
        }
    }

    /// A truth value counts as 0 or 1.
    pub fn number(&self) -> f64 {
        match *self {
            Self::Number(number) => number,
            Self::Truth(truth) => truth.into(),
            _ => unreachable!("the formula was typed"),
        }
    }

    pub fn image(&self) -> &NumberImage {
        match self {
            Self::Image(image) => image,
            _ => unreachable!("the formula was typed"),
        }
    }

    /// The one channel of a number image, or those of a colour image, in float32. None otherwise.
    pub fn channels(&self) -> Vec<Arc<Field>> {
        match self {
            Self::Image(image) => vec![image.rounded()],
            Self::Colours(channels) => channels.iter().map(NumberImage::rounded).collect(),
            _ => Vec::new(),
        }
    }

    pub fn is_image(&self) -> bool {
        matches!(self, Self::Image(_) | Self::Colours(_))
    }

    pub fn set(&self) -> &PointSet {
        match self {
            Self::Set(set) => set,
            _ => unreachable!("the formula was typed"),
        }
    }
}

impl From<NumberImage> for Value {
    fn from(image: NumberImage) -> Self {
        Self::Image(image)
    }
}

impl From<Field> for Value {
    fn from(field: Field) -> Self {
        Self::Image(field.into())
    }
}

impl From<PixelSet> for Value {
    fn from(set: PixelSet) -> Self {
        Self::Set(PointSet::Pixels(Mask::Pixels(Arc::new(set))))
    }
}
