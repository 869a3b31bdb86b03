//! The points of a stored image: where they lie, and the class of each, as runs.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::archive::{Archive, ArchiveWriter};
use super::geometry::GeometryKeys;
use crate::formats::image::NiftiHeader;
use crate::model::Channel::{self, Alpha, Blue, Green, Intensity, Red};
use crate::model::{
    Atom, Field, Graph, Image, NumberImage, Part, Pixel, PixelKind, PixelSource, Precision,
    Remains, Runs, Shape, Stored, Topology, Unpacked,
};
use crate::monitor::{Monitor, Progress};

/// More than either version of NIfTI has in its header.
const MOST_HEADER_BYTES: u64 = 1 << 10;

#[derive(Serialize, Deserialize)]
pub struct ImageKeys {
    size: [u32; 3],
    geometry: GeometryKeys,
    x_first: bool,
    channels: Channels,
    /// See [`Remains`]. Both are left out where a reader would assume them.
    #[serde(skip_serializing_if = "Option::is_none")]
    kept_channels: Option<Vec<bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    keeps_first_frame: Option<bool>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Channels {
    /// Truth values.
    Set,
    Grey,
    Rgb,
    Rgba,
}

impl ImageKeys {
    pub fn points(&self) -> u64 {
        self.size
            .into_iter()
            .map(u64::from)
            .fold(1, u64::saturating_mul)
    }
}

pub fn keys_of(image: &Image, minimal: &Graph) -> Result<ImageKeys> {
    let mut keys = ImageKeys {
        kept_channels: None,
        keeps_first_frame: None,
        size: image.shape.sides(),
        geometry: GeometryKeys::of(&image.geometry()),
        x_first: image.is_x_first,
        channels: match image.own_channels()?.len() {
            _ if image.is_set => Channels::Set,
            1 => Channels::Grey,
            3 => Channels::Rgb,
            _ => Channels::Rgba,
        },
    };
    if minimal.origin.tests.is_none() {
        let (kept, own) = (kept_channels(image)?, image.own_channels()?);
        keys.kept_channels =
            (kept != assumed_channels(own, &pixels_of_classes(minimal)?)).then_some(kept);
        keys.keeps_first_frame = (!is_own_first_frame(image)?).then_some(false);
    }
    Ok(keys)
}

/// An atom has no alpha, and its colours are float32.
fn kept_channels(image: &Image) -> Result<Vec<bool>> {
    if let Some(remains) = image.pixels.remains() {
        return Ok(remains.kept_channels.clone());
    }
    let mut kept = Vec::new();
    for (&channel, number) in image.pixels.numbered_channels()?.iter().zip(0..) {
        let is_rounded = image.kind()? == PixelKind::Floats
            && image
                .part(Part {
                    frame: None,
                    channel: Some(number),
                })?
                .kind()?
                == PixelKind::Real;
        kept.push(channel != Alpha && !is_rounded);
    }
    Ok(kept)
}

/// For a file that does not say. Greys with an alpha may have been two samples, and not four.
fn assumed_channels(own: &[Channel], pixels: &[Pixel]) -> Vec<bool> {
    let is_grey =
        |pixel: &Pixel| [Green, Blue].map(|part| pixel.channel(part)) == [pixel.channel(Red); 2];
    let may_be_two = own.contains(&Alpha) && pixels.iter().all(is_grey);
    let is_kept = |&channel: &Channel| channel == Red || (channel != Alpha && !may_be_two);
    own.iter().map(is_kept).collect()
}

/// The still picture of an animated PNG need not be a frame of the animation.
fn is_own_first_frame(image: &Image) -> Result<bool> {
    if let Some(remains) = image.pixels.remains() {
        return Ok(remains.keeps_first_frame);
    }
    if !image.pixels.is_animation() {
        return Ok(true);
    }
    let colours = |image: Image| {
        let channels = image.channels(&[Red, Green, Blue], &Monitor::default())?;
        anyhow::Ok(Vec::from_iter(
            channels
                .iter()
                .map(|channel| channel.rounded().values.clone()),
        ))
    };
    let first = image.part(Part {
        frame: Some(0),
        channel: None,
    });
    Ok(first.and_then(colours).ok() == Some(colours(image.clone())?))
}

pub fn write(
    archive: &mut ArchiveWriter,
    image: &Image,
    classes: &Runs,
    colours: Option<&[[u8; 3]]>,
) -> Result<()> {
    let mut runs_in_row = Vec::new();
    let mut run_lengths = Vec::new();
    let mut run_classes = Vec::new();
    for row in 0..classes.shape.rows() {
        if classes.repeats(row) {
            runs_in_row.push(0);
            continue;
        }
        let line = classes.row(row);
        runs_in_row.push(line.ends.len() as u32);
        run_lengths.extend(line.spans().map(|(span, _)| span.len() as u32));
        run_classes.extend_from_slice(line.values);
    }
    archive.numbers("runs_in_row", &runs_in_row)?;
    archive.numbers("run_lengths", &run_lengths)?;
    archive.numbers("run_classes", &run_classes)?;
    if let Some(colours) = colours {
        archive.numbers("colours", colours.as_flattened())?;
    }
    image
        .nifti_header
        .as_ref()
        .map_or(Ok(()), |header| archive.pack("header.nii", header))
}

pub fn open(name: &str, keys: ImageKeys, minimal: Arc<Graph>, archive: Archive) -> Result<Image> {
    let [width, height, depth] = keys.size.map(u64::from);
    let shape = Shape::new(width, height, depth)?;
    let origin = &minimal.origin;
    ensure!(
        origin.image.is_some() && minimal.kind.topology == Topology::Symmetric,
        "its minimal model is not that of an image"
    );
    let points = origin.sizes.as_ref().map(|sizes| sizes.iter().sum::<u64>());
    ensure!(
        points == Some(shape.points().into()),
        "the sizes of its classes do not add up to {shape}"
    );
    let geometry = keys.geometry.to_geometry()?;
    let nifti_header = archive
        .has("header.nii")
        .then(|| archive.unpack_up_to("header.nii", MOST_HEADER_BYTES))
        .transpose()?;
    if let Some(header) = &nifti_header {
        NiftiHeader::read(&mut &header[..]).context("header.nii")?;
    }
    let (pixels, typical_colours) = match origin.tests {
        Some(_) => {
            let colours: Vec<u8> = archive.numbers("colours", 3 * minimal.points(), u64::MAX)?;
            (Vec::new(), Some(bytemuck::pod_collect_to_vec(&colours)))
        }
        None => (pixels_of_classes(&minimal)?, None),
    };
    let own_channels: &[Channel] = match keys.channels {
        Channels::Set | Channels::Grey => &[Intensity],
        Channels::Rgb => &[Red, Green, Blue],
        Channels::Rgba => &[Red, Green, Blue, Alpha],
    };
    let remains = Remains {
        spacing: geometry.spacing,
        typical_colours,
        kept_channels: keys
            .kept_channels
            .unwrap_or_else(|| assumed_channels(own_channels, &pixels)),
        keeps_first_frame: keys.keeps_first_frame.unwrap_or(true),
    };
    ensure!(
        (1..=own_channels.len()).contains(&remains.kept_channels.len()),
        "it keeps channels that it does not have"
    );
    let checksum = archive.checksum;
    let stored = Stored::new(
        minimal.clone(),
        shape.points() as usize,
        archive.bytes(),
        move || {
            let classes = unpack(shape, &minimal, &archive).context(super::DAMAGED)?;
            Ok(Unpacked::Classes(classes.into()))
        },
    );
    let source = ClassMap {
        stored: stored.clone(),
        pixels,
        own_channels,
        remains,
        checksum,
    };
    let mut image = Image::new(name, shape, Some(geometry), Arc::new(source));
    image.nifti_header = nifti_header.map(Arc::from);
    image.is_set = matches!(keys.channels, Channels::Set);
    image.is_x_first = keys.x_first;
    image.stored = Some(stored);
    Ok(image)
}

fn pixels_of_classes(minimal: &Graph) -> Result<Vec<Pixel>> {
    let kind = minimal.origin.loads()[0].kind;
    let pixel = |name: &String| kind.pixel(Atom::of_name(name)?);
    let of_atom: Vec<Option<Pixel>> = minimal.atom_names.iter().map(pixel).collect();
    let of_class = |atoms: &[u32]| match *atoms {
        [atom] => of_atom[atom as usize],
        _ => None,
    };
    let pixels: Option<Vec<Pixel>> = minimal.atoms.iter().map(of_class).collect();
    pixels.context("a class has no colour or value")
}

/// The pixels of a stored image, from those of its classes.
struct ClassMap {
    stored: Arc<Stored>,
    /// For each class its pixel, but for the alpha. Empty if it was minimised for tests.
    pixels: Vec<Pixel>,
    own_channels: &'static [Channel],
    remains: Remains,
    checksum: u32,
}

impl ClassMap {
    fn pixels(&self) -> Result<&[Pixel]> {
        ensure!(
            !self.pixels.is_empty(),
            self.stored.minimal.origin.refusal()
        );
        Ok(&self.pixels)
    }

    fn field<T: Precision>(&self, channel: Channel) -> Result<Field<T>> {
        let values: Vec<T> = self
            .pixels()?
            .iter()
            .map(|pixel| T::nearest(pixel.channel(channel)))
            .collect();
        let classes = self.stored.classes()?;
        let mut field = Field::zeros(classes.shape)?;
        for (span, class) in classes.spans() {
            field.values[span.start as usize..span.end as usize].fill(values[class as usize]);
        }
        Ok(field)
    }
}

fn unpack(shape: Shape, minimal: &Graph, archive: &Archive) -> Result<Runs> {
    let past_width = u64::from(shape.width) + 1;
    let runs_in_row: Vec<u32> =
        archive.numbers("runs_in_row", shape.rows() as usize, past_width)?;
    let count = runs_in_row.iter().map(|&runs| runs as usize).sum();
    let mut ends: Vec<u32> = archive.numbers("run_lengths", count, past_width)?;
    let classes: Vec<u32> = archive.numbers("run_classes", count, minimal.points() as u64)?;
    let mut runs = Runs::new(shape);
    let mut first = 0;
    for (&length, row) in runs_in_row.iter().zip(0..) {
        if length == 0 {
            ensure!(row % shape.height != 0, "row {row} repeats nothing");
            runs.repeat_row();
            continue;
        }
        let own = first..first + length as usize;
        first = own.end;
        ensure!(
            lengths_to_ends(&mut ends[own.clone()]) == Some(shape.width),
            "the runs do not fill row {row}"
        );
        runs.push_row(
            ends[own.clone()]
                .iter()
                .copied()
                .zip(classes[own].iter().copied()),
        );
    }
    let sizes = runs.histogram(minimal.points());
    ensure!(
        minimal.origin.sizes == Some(sizes),
        "the runs do not give the classes their sizes"
    );
    Ok(runs)
}

/// Gives the last end, unless a run is empty.
fn lengths_to_ends(runs: &mut [u32]) -> Option<u32> {
    let mut end = 0_u32;
    for run in runs {
        end = end.checked_add(Some(*run).filter(|&length| length > 0)?)?;
        *run = end;
    }
    Some(end)
}

impl PixelSource for ClassMap {
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, _: Progress) -> Result<Runs> {
        // Classes are numbered by their first points, which is the order that `label` needs.
        let labels: Vec<u32> = self.pixels()?.iter().map(|&pixel| label(pixel)).collect();
        Ok(self.stored.classes()?.relabelled(&labels))
    }

    fn channels(&self, channels: &[Channel], _: Progress) -> Result<Vec<NumberImage>> {
        let image = |&channel: &Channel| match self.kind()? {
            PixelKind::Real => self.field::<f64>(channel).map(NumberImage::from),
            _ => self.field::<f32>(channel).map(NumberImage::from),
        };
        channels.iter().map(image).collect()
    }

    fn own_channels(&self) -> Result<&'static [Channel]> {
        Ok(self.own_channels)
    }

    fn numbered_channels(&self) -> Result<&'static [Channel]> {
        Ok(&self.own_channels[..self.remains.kept_channels.len()])
    }

    fn kind(&self) -> Result<PixelKind> {
        Ok(self.stored.minimal.origin.loads()[0].kind)
    }

    fn checksum(&self) -> u32 {
        self.checksum
    }

    fn bytes(&self) -> usize {
        self.stored.bytes()
    }

    fn remains(&self) -> Option<&Remains> {
        Some(&self.remains)
    }
}
