//! The spacing that a TIFF file states: in OME's description, in ImageJ's, or in its tags.

use super::directory::{Directory, Tag};
use crate::model::unit::LengthUnit;
use crate::model::{Geometry, SpacingSource, Stated};
use crate::text::excerpt;

/// In the description of a result whose source had its distances in millimetres.
pub const OWN_SPACING_KEY: &str = "copamin_spacing";

/// `warn` is told of a unit that is not known.
pub fn geometry(page: &Directory, description: &str, warn: impl Fn(String)) -> Geometry {
    let unit = |name: &str| {
        let unit = LengthUnit::named(name);
        if unit.is_none() && !LengthUnit::is_absent(name) {
            warn(format!(
                "its unit {} is not known, so its spacing is not used",
                excerpt(name.as_bytes())
            ));
        }
        Some(unit?.millimetres)
    };
    let by_tags = by_tags(page);
    let candidates = [
        (SpacingSource::Header, own(description)),
        (SpacingSource::Ome, by_ome(description, unit)),
        (SpacingSource::ImageJ, by_imagej(page, description, unit)),
        (SpacingSource::TiffResolution, by_tags),
    ];
    let stated = candidates.into_iter().find_map(|(source, steps)| {
        Some(Stated {
            millimetres: steps?,
            source,
        })
    });
    stated.map_or_else(Geometry::default, |stated| {
        let [x, y, _] = by_tags.unwrap_or([1.0; 3]);
        let shown = if stated.source == SpacingSource::Header {
            stated.millimetres
        } else {
            [x, y, 1.0]
        };
        Geometry::of_picture(stated, shown)
    })
}

/// The value on a line `key=value`.
pub fn entry<'a>(description: &'a str, key: &str) -> Option<&'a str> {
    description
        .lines()
        .find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
}

fn own(description: &str) -> Option<[f64; 3]> {
    let steps: Option<Vec<f64>> = entry(description, OWN_SPACING_KEY)?
        .split(' ')
        .map(|word| word.parse().ok())
        .collect();
    steps?.try_into().ok()
}

/// The width and height of a pixel, in whatever unit.
fn pixel_size(page: &Directory) -> Option<[f64; 2]> {
    let size = |tag: Tag| match page.numbers(tag).ok()?[..] {
        [pixels @ 1..=u64::MAX, units] => Some(units as f64 / pixels as f64),
        _ => None,
    };
    let width = size(Tag::XResolution)?;
    Some([width, size(Tag::YResolution).unwrap_or(width)])
}

fn by_tags(page: &Directory) -> Option<[f64; 3]> {
    const INCH: u64 = 2;
    const CENTIMETRE: u64 = 3;
    let millimetres = match page.first(Tag::ResolutionUnit, INCH).ok()? {
        INCH => 25.4,
        CENTIMETRE => 10.0,
        _ => return None,
    };
    let [x, y] = pixel_size(page)?.map(|size| size * millimetres);
    Some([x, y, f64::NAN])
}

fn by_imagej(
    page: &Directory,
    description: &str,
    unit: impl Fn(&str) -> Option<f64>,
) -> Option<[f64; 3]> {
    entry(description, "ImageJ")?;
    let common = unit(entry(description, "unit")?)?;
    let own_unit = |key: &str| entry(description, key).map_or(Some(common), &unit);
    let [x, y] = pixel_size(page).unwrap_or([1.0; 2]);
    let z: f64 =
        entry(description, "spacing").map_or(Some(1.0), |text| text.trim().parse().ok())?;
    Some([
        x * common,
        y * own_unit("yunit")?,
        z.abs() * own_unit("zunit")?,
    ])
}

fn by_ome(description: &str, unit: impl Fn(&str) -> Option<f64>) -> Option<[f64; 3]> {
    let size = |axis: char| {
        let size: f64 = attribute(description, &format!("PhysicalSize{axis}"))?
            .parse()
            .ok()?;
        Some(
            size * unit(
                attribute(description, &format!("PhysicalSize{axis}Unit")).unwrap_or("um"),
            )?,
        )
    };
    Some([size('X')?, size('Y')?, size('Z').unwrap_or(f64::NAN)])
}

/// The first value of an attribute in OME's XML.
pub fn attribute<'a>(description: &'a str, name: &str) -> Option<&'a str> {
    let (at, _) = description
        .match_indices(&format!("{name}="))
        .find(|&(at, _)| description[..at].ends_with(char::is_whitespace))?;
    description[at + name.len() + 1..].split(['"', '\'']).nth(1)
}
