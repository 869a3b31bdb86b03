//! The image itself, as it lies under the layers.

use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::{Kind, Look, Raster};
use crate::check::Palette;
use crate::model::{Channel, Image, Pixel, PixelKind, Runs};
use crate::monitor::Monitor;
use crate::present::{appearance, pack};

pub struct Backdrop {
    /// Where only parts of it can be read, its first part.
    pub image: Image,
    pub raster: Raster,
    pub look: Look,
    /// If it has few enough different pixels for one.
    pub palette: Option<Palette>,
    colours: OnceLock<Arc<Runs>>,
}

impl Backdrop {
    pub fn of(image: &Image, key: String, monitor: &Monitor) -> Result<Self> {
        let image = image.first_readable()?;
        let has_pixels = image.has_pixels();
        let is_grey = has_pixels && image.own_channels()?.len() == 1;
        let palette = match has_pixels && !image.pixels.is_scan() {
            true => Palette::of_pixels(&image, monitor)?,
            false => None,
        };
        let raster = match &palette {
            Some(Palette { runs, pixels }) => {
                let (kind, bits): (_, fn(&Pixel) -> u32) = match is_grey {
                    true => (Kind::Numbers, |pixel| {
                        (pixel.channel(Channel::Intensity) as f32).to_bits()
                    }),
                    false => (Kind::Colours, |pixel| pixel.atom().rgb().map_or(0, pack)),
                };
                Raster::Table(kind, runs.clone(), pixels.iter().map(bits).collect())
            }
            None if is_grey => Raster::Numbers(
                image
                    .channels(&[Channel::Intensity], monitor)?
                    .swap_remove(0),
            ),
            None => Raster::Runs(Kind::Colours, appearance(&image, monitor)?.into()),
        };
        let mut look = raster.look(key);
        if is_grey && image.kind()? == PixelKind::Rgba8 {
            // A picture looks as it does anywhere else, and only measurements are stretched.
            look.range = [0.0, 255.0];
        }
        Ok(Self {
            image,
            raster,
            look,
            palette,
            colours: OnceLock::new(),
        })
    }

    /// Its [`appearance`], which is worked out once.
    pub(super) fn colours(&self, monitor: &Monitor) -> Result<&Runs> {
        if let Some(colours) = self.colours.get() {
            return Ok(colours);
        }
        let colours = match &self.raster {
            Raster::Runs(_, runs) => runs.clone(),
            Raster::Table(Kind::Colours, runs, table) => runs.relabelled(table).into(),
            _ => appearance(&self.image, monitor)?.into(),
        };
        Ok(self.colours.get_or_init(|| colours))
    }
}
