//! Results and classes painted on the image.

use std::io::Write;

use anyhow::{Result, ensure};

use super::panes::Layout;
use super::slices::Slices;
use super::{Rgb, appearance, distinct_colours, unpack};
use crate::formats::image::{self, Format};
use crate::model::{Geometry, Image, Mask, Runs};
use crate::monitor::Monitor;

const OVERLAY: Rgb = [255, 40, 140];
const BETWEEN_SLICES: Rgb = [48; 3];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Mask,
    Highlight,
    Overlay,
}

impl Style {
    /// How a point of this colour looks outside the result, and in it.
    fn variants(self, colour: Rgb) -> [Rgb; 2] {
        match self {
            Self::Mask => [[0; 3], [255; 3]],
            // Towards grey, so that black can be highlighted too.
            Self::Highlight => [colour.map(|part| part / 4 + 64), colour],
            Self::Overlay => [colour, tinted(colour)],
        }
    }
}

pub fn tinted(colour: Rgb) -> Rgb {
    [0, 1, 2].map(|part| colour[part].midpoint(OVERLAY[part]))
}

/// Paints results on one image in one style.
pub struct Painter<'a> {
    image: &'a Image,
    style: Style,
    /// `None` for masks.
    appearance: Option<Runs>,
}

impl<'a> Painter<'a> {
    pub fn new(image: &'a Image, style: Style, monitor: &Monitor) -> Result<Self> {
        Ok(Self {
            image,
            style,
            appearance: (style != Style::Mask)
                .then(|| appearance(image, monitor))
                .transpose()?,
        })
    }

    /// The format of a scan always gets a mask, since its viewers do the overlay.
    pub fn write(&self, out: &mut impl Write, format: Format, mask: &Mask) -> Result<()> {
        if mask.shape().is_volume() && !format.has_slices() {
            return self.write_slices(out, format, mask);
        }
        let Some(colours) = self
            .appearance
            .as_ref()
            .filter(|_| !matches!(format, Format::Volume(_)))
        else {
            return image::write_mask(out, format, mask, self.image);
        };
        let mut holds = Vec::new();
        let geometry = &self.image.geometry();
        image::write_rgb(out, format, colours.shape, geometry, |row, bytes| {
            if colours.repeats(row) && mask.repeats(row) {
                return;
            }
            mask.row_bytes(row, 1, &mut holds);
            bytes.clear();
            for (span, colour) in colours.row(row).spans() {
                let variants = self.style.variants(unpack(colour));
                span.for_each(|x| bytes.extend(variants[usize::from(holds[x as usize])]));
            }
        })
    }

    fn write_slices(&self, out: &mut impl Write, format: Format, mask: &Mask) -> Result<()> {
        let slices = Slices::through(&mask.bits(), &Layout::of(self.image))?;
        let look = |voxel: u32| {
            let colour = self
                .appearance
                .as_ref()
                .map_or(0, |colours| colours.value_at(voxel));
            self.style.variants(unpack(colour))[usize::from(mask.contains(voxel))]
        };
        let geometry = &Geometry::default();
        image::write_rgb(out, format, slices.shape, geometry, |row, bytes| {
            let voxels = slices.row(row);
            bytes.clear();
            bytes.extend(voxels.flat_map(|voxel| voxel.map_or(BETWEEN_SLICES, look)));
        })
    }
}

/// Gives each class a colour of its own.
pub fn write_classes(
    out: &mut impl Write,
    format: Format,
    classes: &Runs,
    geometry: &Geometry,
    count: usize,
) -> Result<()> {
    let colours: Vec<Rgb> = distinct_colours().take(count).collect();
    ensure!(
        colours.len() == count,
        "there are more classes than colours"
    );
    image::write_rgb(out, format, classes.shape, geometry, |row, bytes| {
        if !classes.repeats(row) {
            bytes.clear();
            classes
                .row(row)
                .spans()
                .for_each(|(span, class)| span.for_each(|_| bytes.extend(colours[class as usize])));
        }
    })
}
