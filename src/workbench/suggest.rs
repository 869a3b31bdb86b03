//! Writes formulas for the user: the first ones of a new specification, and a test for a point.

use anyhow::Result;

use crate::encode::atoms;
use crate::language::is_name;
use crate::model::{Image, OpenModel, Part, Test};
use crate::monitor::Monitor;
use crate::present::view::{Backdrop, Kind};

/// A picture with more colours is a photograph, in which an exact colour means little.
const FEW_ATOMS: usize = 64;
/// How far from a photograph's colour its test reaches at first.
const COLOUR_DISTANCE: u32 = 40;

/// Whether `ap` is the way to ask about it.
pub fn has_few_atoms(image: &Image, backdrop: &Backdrop) -> bool {
    let is_few = backdrop
        .palette
        .as_ref()
        .is_some_and(|palette| palette.pixels.len() <= FEW_ATOMS);
    is_few && !image.pixels.is_lossy() && image.pixels.refusal_of_whole().is_none()
}

pub fn test_of_atom(atom: &str) -> String {
    format!("ap(\"{}\")", atoms::spelling_for_ap(atom))
}

/// A formula for the points that are like this one. `load` is the image's name in the text.
pub fn test_at(
    image: &Image,
    backdrop: &Backdrop,
    load: Option<&str>,
    point: u32,
) -> Option<String> {
    if let Some(palette) = backdrop
        .palette
        .as_ref()
        .filter(|_| has_few_atoms(image, backdrop))
    {
        let pixel = palette.pixels[palette.runs.value_at(point) as usize];
        return Some(test_of_atom(&pixel.atom().to_string()));
    }
    let (load, value) = (load?, backdrop.raster.text_at(point));
    match backdrop.look.kind {
        Kind::Numbers => value
            .parse()
            .is_ok_and(f64::is_finite)
            .then(|| format!("{} >=. {value}", shown_numbers(image, load))),
        _ => Some(format!(
            "colour({}, \"{value}\", {COLOUR_DISTANCE})",
            shown_frame(image, load)
        )),
    }
}

/// The model that lies under the layers.
fn shown_frame(image: &Image, load: &str) -> String {
    let has_frames = image.pixels.extent().frames > 1;
    match has_frames && image.pixels.refusal_of_whole().is_some() {
        true => format!("frame({load}, 0)"),
        false => load.to_owned(),
    }
}

/// The number image that lies under the layers.
fn shown_numbers(image: &Image, load: &str) -> String {
    let frame = image.part(Part {
        frame: Some(0),
        channel: None,
    });
    match frame.is_ok_and(|frame| frame.pixels.refusal_of_whole().is_some()) {
        true => format!("channel({}, 0)", shown_frame(image, load)),
        false => format!("intensity({})", shown_frame(image, load)),
    }
}

/// The tests that a model was stored for, or else a threshold for a photograph or a scan.
pub fn first_lets(model: &OpenModel, load: &str, monitor: &Monitor) -> Result<String> {
    if let Some(tests) = model.origin().and_then(|origin| origin.tests.as_ref()) {
        let definition = |(test, number): (&Test, u32)| {
            let name = test
                .name
                .clone()
                .filter(|name| is_name(name) && name != load);
            format!(
                "let {} = {}\n",
                name.unwrap_or(format!("test{number}")),
                test_of_atom(&test.atom)
            )
        };
        return Ok(tests.iter().zip(1..).map(definition).collect());
    }
    let Some(image) = model.image() else {
        return Ok(String::new());
    };
    let backdrop = Backdrop::of(image, String::new(), monitor)?;
    let [low, high] = match backdrop.look.kind {
        _ if has_few_atoms(image, &backdrop) => return Ok(String::new()),
        Kind::Numbers => backdrop.look.range,
        _ if image.is_16_bit() => [0.0, 65535.0],
        _ => [0.0, 255.0],
    };
    // No more decimals than tell a hundredth of the range.
    let decimals = (2.0 - (high - low).log10()).ceil().clamp(0.0, 12.0) as usize;
    Ok(format!(
        "let level = {:.decimals$}\nlet bright = {} >. level\n",
        low.midpoint(high),
        shown_numbers(image, load)
    ))
}
