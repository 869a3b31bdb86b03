//! The points of a stored image: where they lie, and the class of each, as runs.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::archive::{Archive, ArchiveWriter};
use super::geometry::GeometryKeys;
use crate::formats::image::NiftiHeader;
use crate::model::Channel::{self, Alpha, Blue, Green, Intensity, Red};
use crate::model::{
    Atom, Field, Graph, Image, NumberImage, Pixel, PixelKind, PixelSource, Precision, Runs, Shape,
    StoredImage, Topology,
};
use crate::monitor::Progress;

#[derive(Serialize, Deserialize)]
pub struct ImageKeys {
    size: [u32; 3],
    geometry: GeometryKeys,
    x_first: bool,
    channels: Channels,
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

pub fn keys_of(image: &Image) -> Result<ImageKeys> {
    Ok(ImageKeys {
        size: image.shape.sides(),
        geometry: GeometryKeys::of(&image.geometry),
        x_first: image.is_x_first,
        channels: match image.own_channels()?.len() {
            _ if image.is_set => Channels::Set,
            1 => Channels::Grey,
            3 => Channels::Rgb,
            _ => Channels::Rgba,
        },
    })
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

pub fn open(name: String, keys: ImageKeys, minimal: Arc<Graph>, archive: Archive) -> Result<Image> {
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
        .then(|| archive.unpack("header.nii"))
        .transpose()?;
    if let Some(header) = &nifti_header {
        NiftiHeader::read(&mut &header[..]).context("header.nii")?;
    }
    let look = match origin.tests {
        Some(_) => Look::Typical(bytemuck::pod_collect_to_vec(&archive.numbers::<u8>(
            "colours",
            3 * minimal.points(),
            u64::MAX,
        )?)),
        None => Look::Exact(pixels_of_classes(&minimal)?),
    };
    Ok(Image {
        name,
        shape,
        geometry,
        nifti_header: nifti_header.map(Arc::from),
        is_set: matches!(keys.channels, Channels::Set),
        is_x_first: keys.x_first,
        pixels: Arc::new(ClassMap {
            shape,
            spacing: geometry.spacing,
            channels: keys.channels,
            minimal,
            look,
            archive,
            unpacked: OnceLock::new(),
        }),
    })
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

/// How each class looks.
enum Look {
    /// Its pixel, but for the alpha.
    Exact(Vec<Pixel>),
    /// For a model that was minimised for tests: only a colour to draw it in.
    Typical(Vec<[u8; 3]>),
}

struct ClassMap {
    shape: Shape,
    spacing: [f64; 3],
    channels: Channels,
    minimal: Arc<Graph>,
    look: Look,
    archive: Archive,
    unpacked: OnceLock<Arc<Runs>>,
}

impl ClassMap {
    fn pixels(&self) -> Result<&[Pixel]> {
        match &self.look {
            Look::Exact(pixels) => Ok(pixels),
            Look::Typical(_) => Err(anyhow!(self.minimal.origin.refusal())),
        }
    }

    fn unpack(&self) -> Result<Runs> {
        let Self { shape, archive, .. } = self;
        let past_width = u64::from(shape.width) + 1;
        let runs_in_row: Vec<u32> =
            archive.numbers("runs_in_row", shape.rows() as usize, past_width)?;
        let count = runs_in_row.iter().map(|&runs| runs as usize).sum();
        let mut ends: Vec<u32> = archive.numbers("run_lengths", count, past_width)?;
        let classes: Vec<u32> =
            archive.numbers("run_classes", count, self.minimal.points() as u64)?;
        let mut runs = Runs::new(*shape);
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
        let sizes = runs.histogram(self.minimal.points());
        ensure!(
            self.minimal.origin.sizes == Some(sizes),
            "the runs do not give the classes their sizes"
        );
        Ok(runs)
    }

    fn field<T: Precision>(&self, channel: Channel) -> Result<Field<T>> {
        let values: Vec<T> = self
            .pixels()?
            .iter()
            .map(|pixel| T::nearest(pixel.channel(channel)))
            .collect();
        let mut field = Field::zeros(self.shape)?;
        for (span, class) in self.classes()?.spans() {
            field.values[span.start as usize..span.end as usize].fill(values[class as usize]);
        }
        Ok(field)
    }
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

impl StoredImage for ClassMap {
    fn minimal(&self) -> &Arc<Graph> {
        &self.minimal
    }

    fn classes(&self) -> Result<Arc<Runs>> {
        if let Some(runs) = self.unpacked.get() {
            return Ok(runs.clone());
        }
        let runs = self.unpack().context(super::DAMAGED)?;
        Ok(self.unpacked.get_or_init(|| Arc::new(runs)).clone())
    }

    fn spacing(&self) -> [f64; 3] {
        self.spacing
    }

    fn typical_colours(&self) -> Option<&[[u8; 3]]> {
        match &self.look {
            Look::Exact(_) => None,
            Look::Typical(colours) => Some(colours),
        }
    }
}

impl PixelSource for ClassMap {
    fn runs(&self, label: &mut dyn FnMut(Pixel) -> u32, _: Progress) -> Result<Runs> {
        // Classes are numbered by their first points, which is the order that `label` needs.
        let labels: Vec<u32> = self.pixels()?.iter().map(|&pixel| label(pixel)).collect();
        Ok(self.classes()?.relabelled(&labels))
    }

    fn channels(&self, channels: &[Channel], _: Progress) -> Result<Vec<NumberImage>> {
        let image = |&channel: &Channel| match self.kind()? {
            PixelKind::Real => self.field::<f64>(channel).map(NumberImage::from),
            _ => self.field::<f32>(channel).map(NumberImage::from),
        };
        channels.iter().map(image).collect()
    }

    fn own_channels(&self) -> Result<&'static [Channel]> {
        Ok(match self.channels {
            Channels::Set | Channels::Grey => &[Intensity],
            Channels::Rgb => &[Red, Green, Blue],
            Channels::Rgba => &[Red, Green, Blue, Alpha],
        })
    }

    fn kind(&self) -> Result<PixelKind> {
        Ok(self.minimal.origin.loads()[0].kind)
    }

    fn has_nan(&self) -> Option<bool> {
        Some(self.minimal.origin.loads()[0].has_nan)
    }

    fn is_scan(&self) -> bool {
        false
    }

    fn is_lossy(&self) -> bool {
        false
    }

    fn is_verified(&self) -> bool {
        true
    }

    fn alpha_varies(&self) -> bool {
        false
    }

    fn checksum(&self) -> u32 {
        self.archive.checksum
    }

    fn bytes(&self) -> usize {
        self.archive.bytes()
            + self.minimal.bytes()
            + self.unpacked.get().map_or(0, |runs| runs.bytes())
    }

    fn as_stored(&self) -> Option<&dyn StoredImage> {
        Some(self)
    }
}
