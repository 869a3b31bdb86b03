//! The axes of a stored array, of which up to three lie in space.

use anyhow::{Result, ensure};

use crate::limits;
use crate::model::{Extent, Part, Shape};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Space,
    Time,
    /// A list of times. Where there are no channels, `channel(m, k)` takes one of them too.
    Sequence,
    /// Three or four make a colour.
    Colour,
    Layer,
}

#[derive(Clone, Copy, Default)]
pub struct Axis {
    pub length: u64,
    /// In samples.
    pub stride: u64,
}

pub struct Axes {
    pub shape: Shape,
    pub space: [Axis; 3],
    pub time: Axis,
    pub channel: Axis,
    pub is_colour: bool,
    pub is_sequence: bool,
    pub samples: u64,
}

impl Axes {
    /// As ITK has them: the components of each point side by side, and then the axes from x on.
    pub fn interleaved(components: u64, sides: &[u64]) -> Result<Self> {
        let sides = sides.iter().map(|&side| (Role::Space, side));
        Self::new([(Role::Colour, components)].into_iter().chain(sides))
    }

    /// The first axis varies fastest. A fourth in space counts as time.
    pub fn new(stored: impl IntoIterator<Item = (Role, u64)>) -> Result<Self> {
        const ABSENT: Axis = Axis {
            length: 1,
            stride: 1,
        };
        let mut space = Vec::new();
        let (mut time, mut channel) = (ABSENT, ABSENT);
        let (mut is_colour, mut is_sequence) = (false, false);
        let mut samples = 1_u64;
        for ((role, length), ordinal) in stored.into_iter().zip(1..) {
            let axis = Axis {
                length,
                stride: samples,
            };
            samples = samples.saturating_mul(length);
            let slot = match role {
                Role::Space if space.len() < 3 => {
                    space.push(axis);
                    continue;
                }
                _ if length <= 1 => continue,
                Role::Space | Role::Time | Role::Sequence => &mut time,
                Role::Colour | Role::Layer => &mut channel,
            };
            ensure!(
                slot.length == 1,
                "its dimension {ordinal} has length {length}, and is a second one of times or \
                 channels; save a single volume of it"
            );
            *slot = axis;
            is_sequence |= role == Role::Sequence;
            is_colour |= role == Role::Colour && (3..=4).contains(&length);
        }
        let space = [0, 1, 2].map(|axis| space.get(axis).copied().unwrap_or(ABSENT));
        let shape = Shape::new(space[0].length, space[1].length, space[2].length)?;
        ensure!(
            (1..=limits::SAMPLES).contains(&samples),
            "it has no samples, or more than the limit of {}",
            limits::SAMPLES
        );
        Ok(Self {
            shape,
            space,
            time,
            channel,
            is_colour,
            is_sequence,
            samples,
        })
    }

    pub fn extent(&self) -> Extent {
        Extent {
            frames: self.time.length,
            channels: self.channel.length,
        }
    }

    pub fn refusal(&self, part: Part) -> Option<String> {
        if self.time.length > 1 && part.frame.is_none() {
            return Some(format!(
                "its fourth dimension (time) has length {}; take one time with `frame(m, k)`, or \
                 save a single 3D volume of it",
                self.time.length
            ));
        }
        crate::formats::image::refusal_of(self.extent(), part, self.is_colour)
    }

    /// The place of the first sample of a row.
    pub fn start_of(&self, row: u32, frame: u64, channel: u64) -> u64 {
        let (y, z) = (row % self.shape.height, row / self.shape.height);
        let in_space = u64::from(y) * self.space[1].stride + u64::from(z) * self.space[2].stride;
        in_space + frame * self.time.stride + channel * self.channel.stride
    }
}
