//! How an image looks, and each of its classes.

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::check::MinimalModel;
use crate::minimise::Classes;
use crate::model::{Image, Pixel, Runs};
use crate::monitor::Monitor;

/// Colours count as alike if they agree in these bits of each channel.
const COARSE_BITS: u32 = 0xE0_E0_E0;

pub type Rgb = [u8; 3];

pub fn pack([red, green, blue]: Rgb) -> u32 {
    u32::from_be_bytes([0, red, green, blue])
}

pub fn unpack(colour: u32) -> Rgb {
    let [_, red, green, blue] = colour.to_be_bytes();
    [red, green, blue]
}

/// The image as it is shown, with `0xRRGGBB` for values. Measurements are stretched to all greys.
/// A stored model that has no pixels shows the typical colour of each class.
pub fn appearance(image: &Image, monitor: &Monitor) -> Result<Runs> {
    if let Some(colours) = image
        .pixels
        .remains()
        .and_then(|remains| remains.typical_colours.as_ref())
    {
        let packed: Vec<u32> = colours.iter().copied().map(pack).collect();
        return Ok(image.classes()?.relabelled(&packed));
    }
    let image = &image.first_readable()?;
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    let colours = image.runs(monitor, |pixel| match pixel {
        Pixel::Real(value) | Pixel::Single(value) if value.is_finite() => {
            (low, high) = (low.min(value), high.max(value));
            0
        }
        _ => pixel.atom().rgb().map_or(0, pack),
    })?;
    if low > high {
        return Ok(colours);
    }
    image.runs(monitor, |pixel| match pixel {
        Pixel::Real(value) | Pixel::Single(value) => {
            pack([(255.0 * (value - low) / (high - low)) as u8; 3])
        }
        _ => 0,
    })
}

/// Pixels of alike colours.
#[derive(Clone, Copy, Default)]
struct Cluster {
    pixels: u64,
    sums: [u64; 3],
}

/// For each class, the mean of its commonest colours. A mean of all might be a colour that it
/// does not have, and its first pixel lies on its edge.
pub fn typical_colours(appearance: &Runs, classes: &Runs, count: usize) -> Vec<Rgb> {
    let mut clusters = FxHashMap::<(u32, u32), Cluster>::default();
    appearance.for_each_overlap(classes, |colour, class, pixels| {
        let cluster = clusters.entry((class, colour & COARSE_BITS)).or_default();
        cluster.pixels += pixels;
        for (sum, part) in cluster.sums.iter_mut().zip(unpack(colour)) {
            *sum += pixels * u64::from(part);
        }
    });
    let mut largest = vec![Cluster::default(); count];
    for ((class, _), cluster) in clusters {
        let best = &mut largest[class as usize];
        if (cluster.pixels, cluster.sums) > (best.pixels, best.sums) {
            *best = cluster;
        }
    }
    let mean = |cluster: Cluster| cluster.sums.map(|sum| (sum / cluster.pixels.max(1)) as u8);
    largest.into_iter().map(mean).collect()
}

/// The typical colours of an image that was minimised for tests. Elsewhere the atoms say all.
pub fn colours_of_classes(minimal: &MinimalModel, monitor: &Monitor) -> Result<Option<Vec<Rgb>>> {
    let graph = &minimal.quotient.graph;
    let (Some(image), Classes::Pixels(classes), Some(_)) = (
        minimal.original.image(),
        &minimal.quotient.classes,
        &graph.origin.tests,
    ) else {
        return Ok(None);
    };
    Ok(Some(typical_colours(
        &appearance(image, monitor)?,
        classes,
        graph.points(),
    )))
}
