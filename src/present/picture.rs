//! Results and classes painted on the image.

use std::io::Write;

use anyhow::{Result, ensure};

use super::{Rgb, appearance, distinct_colours, unpack};
use crate::formats::image::{self, Format};
use crate::model::{Geometry, Image, Mask, Runs};
use crate::monitor::Monitor;

const OVERLAY: Rgb = [255, 40, 140];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Mask,
    Highlight,
    Overlay,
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
        let Some(colours) = self
            .appearance
            .as_ref()
            .filter(|_| !matches!(format, Format::Volume(_)))
        else {
            return image::write_mask(out, format, mask, self.image);
        };
        let mut holds = Vec::new();
        image::write_rgb(
            out,
            format,
            colours.shape,
            &self.image.geometry,
            |row, bytes| {
                if colours.repeats(row) && mask.repeats(row) {
                    return;
                }
                mask.row_bytes(row, 1, &mut holds);
                bytes.clear();
                for (span, colour) in colours.row(row).spans() {
                    let colour = unpack(colour);
                    let variants = match self.style {
                        // Towards grey, so that black can be highlighted too.
                        Style::Highlight => [colour.map(|part| part / 4 + 64), colour],
                        _ => [colour, tinted(colour)],
                    };
                    span.for_each(|x| bytes.extend(variants[usize::from(holds[x as usize])]));
                }
            },
        )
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
