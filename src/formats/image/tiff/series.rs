//! What the pages of a TIFF file are. ImageJ, OME and tifffile keep channels and times as pages
//! too, and say so only in the description.

use anyhow::{Result, bail, ensure};

use super::page::TiffPage;
use super::spacing::attribute;
use crate::model::Shape;

/// The lengths of the axes that run over the pages, from the fastest on. `Z` has the slices, `C`
/// the channels and `T` the times.
pub struct Stack(Vec<(char, u64)>);

impl Stack {
    fn of_slices(slices: u64) -> Self {
        Self(vec![('Z', slices)])
    }

    pub fn length(&self, name: char) -> u64 {
        self.0
            .iter()
            .find(|axis| axis.0 == name)
            .map_or(1, |axis| axis.1)
    }

    fn pages(&self) -> u64 {
        self.0
            .iter()
            .fold(1, |pages, axis| pages.saturating_mul(axis.1))
    }

    pub fn page(&self, slice: u64, channel: u64, frame: u64) -> u64 {
        let place = |name| match name {
            'Z' => slice,
            'C' => channel,
            _ => frame,
        };
        self.0
            .iter()
            .rev()
            .fold(0, |page, &(name, length)| page * length + place(name))
    }
}

/// ImageJ and tifffile may give a large stack only its first page.
pub fn stack(description: &str, pages: usize, first: &TiffPage) -> Result<Stack> {
    let pages = pages as u64;
    let by_imagej = |key: &str| {
        let (_, rest) = description.split_once(&format!("\n{key}="))?;
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<u64>()
            .ok()
    };
    let by_ome = |name: char| {
        attribute(description, &format!("Size{name}"))?
            .parse::<u64>()
            .ok()
    };
    let images = by_imagej("images").unwrap_or(pages);
    ensure!(
        images == pages || pages == 1,
        "its description says {images} images, but it has {pages} pages"
    );
    let length = |name: char| match name {
        'Z' => by_imagej("slices").or(by_ome('Z')),
        'T' => by_imagej("frames").or(by_ome('T')),
        // OME counts the samples of a colour as channels.
        _ => by_imagej("channels")
            .or(by_ome('C').map(|channels| channels / first.samples.count as u64)),
    };
    let order = attribute(description, "DimensionOrder").and_then(|order| order.strip_prefix("XY"));
    let order = order
        .filter(|order| order.len() == 3 && "CZT".chars().all(|name| order.contains(name)))
        .unwrap_or("CZT");
    let stack = Stack(
        order
            .chars()
            .map(|name| (name, length(name).unwrap_or(1).max(1)))
            .collect(),
    );
    if stack.length('Z') != images {
        let series = description
            .matches("<Pixels ")
            .count()
            .max(description.matches(":Pixels ").count());
        ensure!(
            series <= 1,
            "its pages hold {series} separate images, not only slices; save one of them as a \
             stack of slices"
        );
        if stack.pages() > stack.length('Z') {
            ensure!(
                stack.pages() == images,
                "its description says {} images of slices, channels and time frames, but it has \
                 {images}",
                stack.pages()
            );
            return Ok(stack);
        }
    }
    by_array_shape(description, images, first)
}

/// tifffile flattens any array into pages, or into one page, and keeps its shape in the
/// description.
fn by_array_shape(description: &str, pages: u64, first: &TiffPage) -> Result<Stack> {
    let array = serde_json::from_str::<serde_json::Value>(description).unwrap_or_default();
    let Some(lengths) = array["shape"].as_array() else {
        return Ok(Stack::of_slices(pages));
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
    let samples = first.samples.count as u64;
    let fits = |depth: u64| {
        let sides: Vec<u64> = [depth, height.into(), width.into()]
            .into_iter()
            .filter(|&length| length > 1)
            .collect();
        let is_samples = |axis: usize| {
            axes[axis] == samples && [&axes[..axis], &axes[axis + 1..]].concat() == sides
        };
        axes == sides || (0..axes.len()).any(is_samples)
    };
    // A stack that was written a slice at a time describes one slice.
    if fits(1) {
        return Ok(Stack::of_slices(pages));
    }
    let whole_size = axes
        .iter()
        .fold(1_u64, |size, &length| size.saturating_mul(length));
    let depth = match array["truncated"] == true && pages == 1 {
        true => whole_size / (u64::from(first.shape.points()) * samples),
        false => pages,
    };
    match by_axis_names(array["axes"].as_str().unwrap_or_default(), &lengths, depth) {
        Some(stack)
            if depth.saturating_mul(u64::from(first.shape.points()) * samples) == whole_size =>
        {
            Ok(stack)
        }
        _ if fits(depth) => Ok(Stack::of_slices(depth)),
        _ => bail!(
            "its description says an array of {axes:?}, but its pages make {}; save one volume, \
             a page for each slice, or name its axes",
            Shape {
                depth: pages as u32,
                ..first.shape
            }
        ),
    }
}

/// The first axes of the array, which make up the pages, if each has a name of its own.
fn by_axis_names(names: &str, lengths: &[u64], pages: u64) -> Option<Stack> {
    let mut stack = Stack(Vec::new());
    for (name, &length) in names
        .chars()
        .zip(lengths)
        .filter(|&(_, &length)| length > 1)
    {
        if stack.pages() == pages {
            break;
        }
        let name = match name {
            'C' | 'E' => 'C',
            'T' => 'T',
            'X' | 'Y' | 'S' => return None,
            _ => 'Z',
        };
        if stack.length(name) > 1 {
            return None;
        }
        stack.0.insert(0, (name, length));
    }
    (stack.pages() == pages).then_some(stack)
}
