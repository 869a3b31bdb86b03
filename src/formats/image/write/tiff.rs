//! Writes TIFF, with the spacing of its source.

use std::io::{Cursor, Write};

use anyhow::Result;
use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{Compression, DeflateLevel, Rational, TiffEncoder, TiffValue};
use tiff::tags::{ResolutionUnit, Tag};

use crate::formats::image::tiff::OWN_SPACING_KEY;
use crate::formats::image::whole_buffer;
use crate::model::{Field, Geometry, Shape, Stated};

/// Writes a page for each slice, in 1, 3 or 4 channels.
pub fn write(
    out: &mut impl Write,
    shape: Shape,
    geometry: &Geometry,
    channels: usize,
    mut paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let mut pages = Pages::new(&mut file, shape, geometry)?;
    let mut page = whole_buffer(u64::from(shape.width * shape.height) * channels as u64)?;
    let mut bytes = Vec::new();
    for z in 0..shape.depth {
        for (pixels, row) in page
            .chunks_exact_mut(shape.width as usize * channels)
            .zip(z * shape.height..)
        {
            paint(row, &mut bytes);
            pixels.copy_from_slice(&bytes);
        }
        match channels {
            1 => pages.add::<colortype::Gray8>(&page),
            4 => pages.add::<colortype::RGBA8>(&page),
            _ => pages.add::<colortype::RGB8>(&page),
        }?;
    }
    Ok(out.write_all(file.get_ref())?)
}

pub fn write_floats(out: &mut impl Write, field: &Field, geometry: &Geometry) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let mut pages = Pages::new(&mut file, field.shape, geometry)?;
    for page in field
        .values
        .chunks((field.shape.width * field.shape.height) as usize)
    {
        pages.add::<colortype::Gray32Float>(page)?;
    }
    Ok(out.write_all(file.get_ref())?)
}

struct Pages<'a> {
    encoder: TiffEncoder<&'a mut Cursor<Vec<u8>>>,
    shape: Shape,
    scale: Option<Scale>,
}

/// A spacing in the two ways that TIFF has: tags for x and y, and ImageJ's description.
struct Scale {
    unit: ResolutionUnit,
    pixels_per_unit: [f64; 2],
    /// Only the first page gets it.
    description: Option<String>,
}

impl<'a> Pages<'a> {
    fn new(file: &'a mut Cursor<Vec<u8>>, shape: Shape, geometry: &Geometry) -> Result<Self> {
        let encoder =
            TiffEncoder::new(file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
        Ok(Self {
            encoder,
            shape,
            scale: geometry
                .stated
                .map(|stated| Scale::of(stated, geometry, shape)),
        })
    }

    fn add<Colour: ColorType>(&mut self, pixels: &[Colour::Inner]) -> Result<()>
    where
        [Colour::Inner]: TiffValue,
    {
        let mut page = self
            .encoder
            .new_image::<Colour>(self.shape.width, self.shape.height)?;
        if let Some(scale) = &mut self.scale {
            page.resolution_unit(scale.unit);
            page.x_resolution(fraction(scale.pixels_per_unit[0]));
            page.y_resolution(fraction(scale.pixels_per_unit[1]));
            if let Some(description) = scale.description.take() {
                page.encoder()
                    .write_tag(Tag::ImageDescription, description.as_str())?;
            }
        }
        Ok(page.write_data(pixels)?)
    }
}

impl Scale {
    fn of(stated: Stated, geometry: &Geometry, shape: Shape) -> Self {
        let [x, y, z] = stated.millimetres;
        // ITK reads centimetres, and ignores ImageJ's units, as it may have for the source.
        let is_shown = (geometry.shown[0] / x - 1.0).abs() < 1e-6;
        let (unit, name, millimetres) = match is_shown {
            true => (ResolutionUnit::Centimeter, "cm", 10.0),
            false if x < 0.01 => (ResolutionUnit::None, "micron", 1e-3),
            false => (ResolutionUnit::None, "mm", 1.0),
        };
        let mut description = format!("ImageJ=1.11a\nunit={name}\n");
        if shape.is_volume() {
            description += &format!("images={0}\nslices={0}\n", shape.depth);
        }
        if z.is_finite() {
            description += &format!("spacing={}\n", z / millimetres);
        }
        // Distances on it must be those on the source, though a TIFF's are usually in pixels.
        if stated.source.is_default() {
            description += &format!("{OWN_SPACING_KEY}={x} {y} {z}\n");
        }
        let has_description = z.is_finite() || !is_shown;
        Self {
            unit,
            pixels_per_unit: [x, y].map(|step| millimetres / step),
            description: has_description.then_some(description),
        }
    }
}

/// With as many decimals as fit, so that a round number stays exact.
fn fraction(number: f64) -> Rational {
    let fits = |power: &u32| number * f64::from(*power) <= f64::from(u32::MAX);
    let d = (0..=9)
        .rev()
        .map(|digits| 10_u32.pow(digits))
        .find(fits)
        .unwrap_or(1);
    Rational {
        n: (number * f64::from(d)).round().max(1.0) as u32,
        d,
    }
}
