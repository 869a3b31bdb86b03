//! An image or a volume, wherever its pixels are kept.

use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, bail, ensure};

use super::part::OneChannel;
use super::{
    Atom, COMPUTED, Channel, Extent, Geometry, Graph, Interner, LabelledImage, Lists, NumberImage,
    Part, Pixel, PixelKind, Runs, Shape, Spacing, Stored, Vocabulary,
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

    /// False if its type rules that out.
    fn may_hold_nan(&self) -> bool {
        true
    }

    /// Whether its pixels are measurements of more than 8 bits, of which few are usually equal.
    fn is_scan(&self) -> bool {
        false
    }

    /// Whether its format blurs equal colours into different ones.
    fn is_lossy(&self) -> bool {
        false
    }

    /// Whether damage would show only in a pass.
    fn may_be_damaged(&self) -> bool {
        false
    }

    /// Of its bytes as they are stored. It tells whether a file is the one that was read before.
    fn checksum(&self) -> u32;

    /// About how much memory it holds.
    fn bytes(&self) -> usize;

    fn extent(&self) -> Extent {
        Extent::SINGLE
    }

    /// Whether its file keeps the frames as layers, which `channel(m, k)` may then count.
    fn is_list_of_times(&self) -> bool {
        false
    }

    /// Whether it has a still picture beside its frames, however few those are.
    fn is_animation(&self) -> bool {
        false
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

    /// What a stored model knows in place of its pixels.
    fn remains(&self) -> Option<&Remains> {
        None
    }
}

/// What is left of the pixels of a stored image.
pub struct Remains {
    /// The spacing that it was stored with.
    pub spacing: [f64; 3],
    /// For each class, if the model was minimised for tests and so has no pixels.
    pub typical_colours: Option<Vec<[u8; 3]>>,
    /// For each `k`, whether the pixels give what `channel(m, k)` gave.
    pub kept_channels: Vec<bool>,
    /// Whether they give what `frame(m, 0)` gave.
    pub keeps_first_frame: bool,
}

/// Cloning it shares the pixels.
#[derive(Clone)]
pub struct Image {
    /// What messages call it.
    pub name: String,
    pub shape: Shape,
    /// `None` for an array that takes the place of the images beside it.
    geometry: Option<Geometry>,
    /// The NIfTI header that it was read with, whose geometry a result copies field for field.
    pub nifti_header: Option<Arc<[u8]>>,
    /// Whether it was made of truth values.
    pub is_set: bool,
    /// Whether programs index it with x first, as nibabel does NIfTI.
    pub is_x_first: bool,
    pub pixels: Arc<dyn PixelSource>,
    pub stored: Option<Arc<Stored>>,
    /// Whether a pass has read it, or a part of it, to the end.
    is_verified: Arc<AtomicBool>,
    oddities: Arc<OnceLock<Oddities>>,
}

/// What a pass for runs has seen.
#[derive(Default)]
struct Oddities {
    has_nan: bool,
    alpha_varies: bool,
}

impl Image {
    pub fn new(
        name: &str,
        shape: Shape,
        geometry: Option<Geometry>,
        pixels: Arc<dyn PixelSource>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            geometry,
            nifti_header: None,
            is_set: false,
            is_x_first: false,
            stored: None,
            is_verified: Arc::new((!pixels.may_be_damaged()).into()),
            oddities: Arc::default(),
            pixels,
        }
    }

    /// See [`PixelSource::runs`].
    pub fn runs(&self, monitor: &Monitor, mut label: impl FnMut(Pixel) -> u32) -> Result<Runs> {
        let (mut oddities, mut first_alpha) = (Oddities::default(), None);
        let mut watch_and_label = |pixel: Pixel| {
            let alpha = pixel.channel(Channel::Alpha);
            oddities.alpha_varies |= *first_alpha.get_or_insert(alpha) != alpha;
            oddities.has_nan |= pixel.has_nan();
            label(pixel)
        };
        let runs = self
            .pixels
            .runs(&mut watch_and_label, self.progress(monitor));
        let runs = runs.in_file(&self.name)?;
        self.oddities.get_or_init(|| oddities);
        self.is_verified.store(true, Ordering::Relaxed);
        Ok(runs)
    }

    pub fn channels(&self, channels: &[Channel], monitor: &Monitor) -> Result<Vec<NumberImage>> {
        let images = self.pixels.channels(channels, self.progress(monitor));
        let images = images.in_file(&self.name)?;
        self.is_verified.store(true, Ordering::Relaxed);
        Ok(images)
    }

    /// Whether it is known to be undamaged.
    pub fn is_verified(&self) -> bool {
        self.is_verified.load(Ordering::Relaxed)
    }

    pub fn own_channels(&self) -> Result<&'static [Channel]> {
        self.pixels.own_channels().in_file(&self.name)
    }

    /// The minimal model that it is kept as, if that has the results of tests in place of pixels.
    pub fn minimal_for_tests(&self) -> Option<&Arc<Graph>> {
        let minimal = &self.stored.as_ref()?.minimal;
        minimal.origin.tests.is_some().then_some(minimal)
    }

    pub fn has_pixels(&self) -> bool {
        self.minimal_for_tests().is_none()
    }

    /// The class of each point of a stored model.
    pub fn classes(&self) -> Result<Arc<Runs>> {
        let stored = self.stored.as_ref().expect("it is stored");
        stored.classes().in_file(&self.name)
    }

    /// One of its times, or channels, or both.
    pub fn part(&self, part: Part) -> Result<Self> {
        if part == Part::WHOLE {
            return Ok(self.clone());
        }
        let pixels = self.pixels_of(part).in_file(&self.name)?;
        Ok(Self {
            pixels,
            oddities: Arc::default(),
            ..self.clone()
        })
    }

    fn pixels_of(&self, part: Part) -> Result<Arc<dyn PixelSource>> {
        if let Some(remains) = self.pixels.remains() {
            ensure!(
                part.frame
                    .is_none_or(|frame| frame == 0 && remains.keeps_first_frame),
                "a stored model keeps the picture that `load` reads, and no other frame"
            );
            let is_kept = |number: u32| remains.kept_channels.get(number as usize) != Some(&false);
            ensure!(
                part.channel.is_none_or(is_kept),
                "a stored model does not keep a channel that is alpha, may be a second sample, or is \
                 beyond float32; minimise the original for this specification"
            );
        }
        let extent = self.pixels.extent();
        if part.frame.is_none() && extent.channels == 1 && self.pixels.is_list_of_times() {
            return self.pixels_of(Part {
                frame: part.channel,
                channel: None,
            });
        }
        ensure_among(part.frame, extent.frames, "frame")?;
        let kept_apart = Part {
            frame: part
                .frame
                .filter(|_| extent.frames > 1 || self.pixels.is_animation()),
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
            channel => Arc::new(OneChannel {
                picture: pixels,
                channel,
            }),
        })
    }

    /// All of it if that can be read, or else its first frame, or else the first channel of that.
    pub fn first_readable_part(&self) -> Part {
        let parts = [(None, None), (Some(0), None), (Some(0), Some(0))]
            .map(|(frame, channel)| Part { frame, channel });
        let is_readable = |part: &Part| {
            self.part(*part)
                .is_ok_and(|image| image.pixels.refusal_of_whole().is_none())
        };
        parts.into_iter().find(is_readable).unwrap_or_default()
    }

    pub fn first_readable(&self) -> Result<Self> {
        self.part(self.first_readable_part())
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry.unwrap_or_default()
    }

    pub fn is_placed(&self) -> bool {
        self.geometry.is_some()
    }

    pub fn place(&mut self, geometry: Geometry) {
        self.geometry = Some(geometry);
    }

    pub fn set_spacing(&mut self, choice: &Spacing) -> Result<()> {
        let chosen = self.geometry().with_spacing(choice, self.shape);
        self.geometry =
            Some(chosen.map_err(|cause| bad_argument(format_args!("{}: {cause}", self.name)))?);
        Ok(())
    }

    /// The sets that a stored model has computed hold only for the spacing that it had then. Every
    /// question passes this guard, whoever has changed the geometry since.
    pub fn ensure_spacing_fits_tests(&self) -> Result<()> {
        let (Some(minimal), Some(remains)) = (self.minimal_for_tests(), self.pixels.remains())
        else {
            return Ok(());
        };
        let axes = self.shape.axes();
        let mut tests = minimal.origin.tests.iter().flatten();
        ensure!(
            remains.spacing[..axes] == self.geometry().spacing[..axes]
                || !tests.any(|test| test.atom.starts_with(COMPUTED)),
            bad_argument(format_args!(
                "{} holds sets that were computed for another spacing; a model that was minimised \
                 for tests keeps its spacing",
                self.name
            ))
        );
        Ok(())
    }

    pub fn kind(&self) -> Result<PixelKind> {
        self.pixels.kind().in_file(&self.name)
    }

    /// Whether its channels go to 65535.
    pub fn is_16_bit(&self) -> bool {
        matches!(self.pixels.kind(), Ok(PixelKind::Rgba16))
    }

    /// Whether a pixel has a channel that is NaN.
    pub fn has_nan(&self, monitor: &Monitor) -> Result<bool> {
        let first = self.first_readable()?;
        if first.oddities.get().is_none() && first.pixels.may_hold_nan() {
            first.runs(monitor, |_| 0)?;
        }
        Ok(first.oddities.get().is_some_and(|seen| seen.has_nan))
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
        if let Some((doubt, remedy)) = self.geometry().doubt(self.shape) {
            monitor.note_with(format_args!("{}: {doubt}", self.name), remedy);
        }
    }

    /// For work that has looked at its atoms.
    pub fn note_if_alpha_varies(&self, monitor: &Monitor) {
        if self.oddities.get().is_some_and(|seen| seen.alpha_varies) {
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
