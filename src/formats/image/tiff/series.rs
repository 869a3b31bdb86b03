//! Whether the pages of a TIFF file are the slices of one volume. ImageJ, OME and tifffile keep
//! channels and times as pages too, and say so only in the description.

use anyhow::{Result, bail, ensure};

use super::page::TiffPage;
use crate::model::Shape;

/// The number of slices. ImageJ and tifffile may give a large stack only its first page.
pub fn slices(description: &str, pages: usize, first: &TiffPage) -> Result<u64> {
    let (pages, samples) = (pages as u64, first.samples.count as u64);
    let count = |keys: &[&str]| {
        let digits = keys
            .iter()
            .find_map(|key| description.split_once(key))?
            .1
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        digits.parse::<u64>().ok()
    };
    let images = count(&["\nimages="]).unwrap_or(pages);
    ensure!(
        images == pages || pages == 1,
        "its description says {images} images, but it has {pages} pages"
    );
    let slices = count(&["\nslices=", " SizeZ=\""]).unwrap_or(1);
    // OME counts the samples of a colour as channels.
    let channels =
        count(&["\nchannels="]).or(count(&[" SizeC=\""]).map(|channels| channels / samples));
    for (what, length) in [
        ("channels", channels),
        ("time frames", count(&["\nframes=", " SizeT=\""])),
    ] {
        if let Some(length) = length.filter(|&length| length > 1 && slices != images) {
            refuse(what, length)?;
        }
    }
    let series = description
        .matches("<Pixels ")
        .count()
        .max(description.matches(":Pixels ").count());
    if series > 1 && slices != images {
        refuse("separate images", series as u64)?;
    }
    by_array_shape(description, images, first)
}

fn refuse(what: &str, length: u64) -> Result<()> {
    bail!("its pages hold {length} {what}, not only slices; save one of them as a stack of slices")
}

/// tifffile flattens any array into pages, or into one page, and keeps its shape in the
/// description.
fn by_array_shape(description: &str, pages: u64, first: &TiffPage) -> Result<u64> {
    let array = serde_json::from_str::<serde_json::Value>(description).unwrap_or_default();
    let Some(lengths) = array["shape"].as_array() else {
        return Ok(pages);
    };
    let lengths: Vec<u64> = lengths
        .iter()
        .filter_map(serde_json::Value::as_u64)
        .collect();
    let axes: Vec<u64> = lengths
        .iter()
        .copied()
        .filter(|&length| length > 1)
        .collect();
    let Shape { width, height, .. } = first.shape;
    let fits = |depth: u64| {
        let sides: Vec<u64> = [depth, height.into(), width.into()]
            .into_iter()
            .filter(|&length| length > 1)
            .collect();
        let is_samples = |axis: usize| {
            axes[axis] == first.samples.count as u64
                && [&axes[..axis], &axes[axis + 1..]].concat() == sides
        };
        axes == sides || (0..axes.len()).any(is_samples)
    };
    let page_size = u64::from(first.shape.points()) * first.samples.count as u64;
    let whole_size = axes
        .iter()
        .fold(1_u64, |size, &length| size.saturating_mul(length));
    let depth = if array["truncated"] == true && pages == 1 {
        whole_size / page_size
    } else {
        pages
    };
    // A stack that was written a slice at a time describes one slice.
    let names = array["axes"].as_str().unwrap_or_default();
    for (name, &length) in names
        .chars()
        .zip(&lengths)
        .filter(|&(_, &length)| length > 1 && !fits(1))
    {
        match name {
            'T' => refuse("time frames", length)?,
            'C' | 'E' if length != first.samples.count as u64 => refuse("channels", length)?,
            _ => {}
        }
    }
    ensure!(
        fits(depth) || fits(1),
        "its description says an array of {axes:?}, but its pages make {}; save one volume, a \
         page for each slice",
        Shape {
            depth: pages as u32,
            ..first.shape
        }
    );
    Ok(depth)
}
