//! An image or a volume, wherever its pixels are kept.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::part::OneChannel;
use super::{
    Adjacency, Atom, Channel, Extent, Geometry, Graph, Interner, LabelledImage, Lists, NumberImage,
    Part, Pixel, PixelKind, Runs, Shape, Spacing, Vocabulary,
};
use crate::diagnostic::{Placing, bad_argument};
use crate::monitor::{Monitor, Progress};
use crate::text::counted;

/// Gives the pixels of an image as often as it is asked, so that none need be held. The formats
/// implement this, and nothing else knows how a file is decoded.
pub trait PixelSource: Send + Sync + RefUnwindSafe {
    /// The image with a label in place of each pixel. `label` meets the different pixels in the
    /// order of their first points. It is not called for each point, since equal pixels get equal
    /// labels.
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, progress: Progress) -> Result<Runs>;

    /// Each of the channels, from one pass.
    fn channels(&self, channels: &[Channel], progress: Progress) -> Result<Vec<NumberImage>>;

    /// The channels that saving it keeps: its grey, or its colours with their alpha if it has one.
    fn own_channels(&self) -> Result<&'static [Channel]>;

    fn kind(&self) -> Result<PixelKind>;

    /// Whether a pixel has a channel that is NaN. `None` if only a pass for runs can tell.
    fn has_nan(&self) -> Option<bool>;

    /// Whether its pixels are measurements of more than 8 bits, of which few are usually equal.
    fn is_scan(&self) -> bool;

    /// Whether its format blurs equal colours into different ones.
    fn is_lossy(&self) -> bool;

    /// Whether a pass has read it to the end, and so found it undamaged.
    fn is_verified(&self) -> bool;

    /// Whether a pass for runs has found that its pixels differ in alpha.
    fn alpha_varies(&self) -> bool;

    /// Of its bytes as they are stored. It tells whether a file is the one that was read before.
    fn checksum(&self) -> u32;

    /// About how much memory it holds.
    fn bytes(&self) -> usize;

    fn extent(&self) -> Result<Extent> {
        Ok(Extent::SINGLE)
    }

    /// One of the times or channels of its extent.
    fn part(&self, _part: Part) -> Arc<dyn PixelSource> {
        unreachable!("its extent has only one part")
    }

    /// Why only parts of it can be read, if that is so. What else it tells is then of its first
    /// part.
    fn refusal_of_whole(&self) -> Option<String> {
        None
    }

    /// Its channels as `channel(m, k)` counts them, if its extent has only one.
    fn numbered_channels(&self) -> Result<&'static [Channel]> {
        self.own_channels()
    }

    fn as_stored(&self) -> Option<&dyn StoredImage> {
        None
    }
}

/// An image that is kept as its minimal model, and the class of each point.
pub trait StoredImage {
    fn minimal(&self) -> &Arc<Graph>;

    /// The first call unpacks them.
    fn classes(&self) -> Result<Arc<Runs>>;

    /// That for which its sets were computed.
    fn spacing(&self) -> [f64; 3];

    /// For each class, if the model was minimised for tests and so has no pixels.
    fn typical_colours(&self) -> Option<&[[u8; 3]]>;
}

/// Cloning it shares the pixels.
#[derive(Clone)]
pub struct Image {
    /// What messages call it.
    pub name: String,
    pub shape: Shape,
    pub geometry: Geometry,
    /// The NIfTI header that it was read with, whose geometry a result copies field for field.
    pub nifti_header: Option<Arc<[u8]>>,
    /// Whether it was made of truth values.
    pub is_set: bool,
    /// Whether programs index it with x first, as nibabel does NIfTI.
    pub is_x_first: bool,
    pub pixels: Arc<dyn PixelSource>,
}

impl Image {
    /// See [`PixelSource::runs`].
    pub fn runs(&self, monitor: &Monitor, mut label: impl FnMut(Pixel) -> u32) -> Result<Runs> {
        self.pixels
            .runs(&mut label, self.progress(monitor))
            .in_file(&self.name)
    }

    pub fn channels(&self, channels: &[Channel], monitor: &Monitor) -> Result<Vec<NumberImage>> {
        self.pixels
            .channels(channels, self.progress(monitor))
            .in_file(&self.name)
    }

    pub fn own_channels(&self) -> Result<&'static [Channel]> {
        self.pixels.own_channels().in_file(&self.name)
    }

    /// The minimal model that it is kept as, if it comes from a stored model.
    pub fn minimal(&self) -> Option<&Arc<Graph>> {
        self.pixels.as_stored().map(StoredImage::minimal)
    }

    /// The same, if that has only the results of tests, and no pixels.
    pub fn minimal_for_tests(&self) -> Option<&Arc<Graph>> {
        self.minimal()
            .filter(|minimal| minimal.origin.tests.is_some())
    }

    /// The class of each point of a stored model.
    pub fn classes(&self) -> Result<Arc<Runs>> {
        let stored = self.pixels.as_stored().expect("it has a minimal model");
        stored.classes().in_file(&self.name)
    }

    /// The one that is asked for, or else its own. A stored model refuses another.
    pub fn adjacency(&self, asked: Option<Adjacency>) -> Result<Adjacency> {
        match self.minimal() {
            Some(minimal) => minimal.origin.adjacency_for(asked, &self.name),
            None => Ok(asked.unwrap_or_default()),
        }
    }

    /// One of its times, or channels, or both.
    pub fn part(&self, part: Part) -> Result<Self> {
        if part == Part::WHOLE {
            return Ok(self.clone());
        }
        let pixels = self.pixels_of(part).in_file(&self.name)?;
        Ok(Self {
            pixels,
            ..self.clone()
        })
    }

    fn pixels_of(&self, part: Part) -> Result<Arc<dyn PixelSource>> {
        let extent = self.pixels.extent()?;
        ensure_among(part.frame, extent.frames, "frame")?;
        let kept_apart = Part {
            frame: part.frame.filter(|_| extent.frames > 1),
            channel: part.channel.filter(|_| extent.channels > 1),
        };
        ensure_among(kept_apart.channel, extent.channels, "channel")?;
        let pixels = match kept_apart {
            Part::WHOLE => self.pixels.clone(),
            _ => self.pixels.part(kept_apart),
        };
        let Some(number) = part.channel.filter(|_| extent.channels == 1) else {
            return Ok(pixels);
        };
        let channels = pixels.numbered_channels()?;
        ensure_among(Some(number), channels.len() as u64, "channel")?;
        Ok(match channels[number as usize] {
            Channel::Intensity => pixels,
            Channel::Alpha if self.minimal().is_some() => {
                bail!("a stored model does not keep its alpha")
            }
            channel => Arc::new(OneChannel {
                picture: pixels,
                channel,
            }),
        })
    }

    /// All of it, or else its first frame, or else the first channel of that.
    pub fn first_readable(&self) -> Result<Self> {
        let mut image = self.clone();
        for channel in [None, Some(0)] {
            if image.pixels.refusal_of_whole().is_some() {
                image = self.part(Part {
                    frame: Some(0),
                    channel,
                })?;
            }
        }
        Ok(image)
    }

    pub fn set_spacing(&mut self, choice: &Spacing) -> Result<()> {
        let chosen = self.geometry.with_spacing(choice, self.shape);
        self.geometry =
            chosen.map_err(|cause| bad_argument(format_args!("{}: {cause}", self.name)))?;
        Ok(())
    }

    pub fn kind(&self) -> Result<PixelKind> {
        self.pixels.kind().in_file(&self.name)
    }

    /// Whether its channels go to 65535.
    pub fn is_16_bit(&self) -> bool {
        matches!(self.pixels.kind(), Ok(PixelKind::Rgba16))
    }

    pub fn has_nan(&self, monitor: &Monitor) -> Result<bool> {
        if self.pixels.has_nan().is_none() {
            let first = self.first_readable()?;
            first.runs(monitor, |_| 0)?;
            return Ok(first.pixels.has_nan() == Some(true));
        }
        Ok(self.pixels.has_nan() == Some(true))
    }

    fn progress(&self, monitor: &Monitor) -> Progress {
        monitor.progress(
            &format!("reading {}", self.name),
            Some(self.shape.rows().into()),
        )
    }

    /// Gives each pixel its own atoms: its exact colour or value, or the tests that were stored.
    pub fn with_own_atoms(&self, monitor: &Monitor) -> Result<LabelledImage> {
        if let Some(minimal) = self.minimal_for_tests() {
            return Ok(LabelledImage::of_classes(minimal, &*self.classes()?));
        }
        let mut atoms = Interner::default();
        let runs = self.runs(monitor, |pixel| atoms.intern(&pixel.atom()))?;
        self.note_if_alpha_varies(monitor);
        let atom_names: Vec<String> = atoms.items().iter().map(Atom::to_string).collect();
        let count = atom_names.len();
        Ok(LabelledImage {
            runs,
            atom_names,
            vocabulary: Vocabulary::Pixels {
                is_16_bit: self.is_16_bit(),
            },
            atoms: Lists::from_parts((0..=count).collect(), (0..count as u32).collect()),
        })
    }

    /// For work that has measured a distance.
    pub fn note_unit_if_in_doubt(&self, monitor: &Monitor) {
        if let Some((doubt, remedy)) = self.geometry.doubt(self.shape) {
            monitor.note_with(format_args!("{}: {doubt}", self.name), remedy);
        }
    }

    /// For work that has looked at its atoms.
    pub fn note_if_alpha_varies(&self, monitor: &Monitor) {
        if self.pixels.alpha_varies() {
            monitor.note(format_args!(
                "{}: alpha varies, and a pixel's atom ignores it",
                self.name
            ));
        }
    }
}

fn ensure_among(number: Option<u32>, count: u64, noun: &str) -> Result<()> {
    match number {
        Some(number) if u64::from(number) >= count => bail!(
            "there is no {noun} {number}; it has {}, counted from 0",
            counted(count, noun)
        ),
        _ => Ok(()),
    }
}
