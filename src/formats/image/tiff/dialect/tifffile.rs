//! tifffile's description: the shape of the array that was written, and perhaps a letter for each
//! axis. The last axes make up a page, and the others run over the pages.

use anyhow::{Result, bail, ensure};
use serde::Deserialize;

use crate::formats::image::tiff::directory::Directory;
use crate::formats::image::tiff::page::TiffPage;
use crate::formats::image::tiff::stack::{Axis, Stack};
use crate::model::Shape;
use crate::text::excerpt;

/// The letter of an axis that has none, as tifffile itself has it.
const UNNAMED: char = 'Q';

#[derive(Default, Deserialize)]
struct Array {
    shape: Vec<u64>,
    axes: Option<String>,
    truncated: Option<bool>,
}

/// A letter and a length.
type Dimension = (char, u64);

impl Array {
    fn parse(description: &str) -> Option<Self> {
        if let Some(lengths) = description.strip_prefix("shape=(") {
            let lengths = lengths
                .split([',', ')'])
                .map(|word| word.trim().trim_end_matches('L').parse());
            return Some(Self {
                shape: lengths.map_while(Result::ok).collect(),
                ..Self::default()
            });
        }
        // Python writes these among the user's own keys, though JSON has no such numbers.
        serde_json::from_str(&description.replace("NaN", "0").replace("Infinity", "0")).ok()
    }

    /// Those longer than 1, from the slowest on.
    fn dimensions(&self) -> Vec<Dimension> {
        let letters = self
            .axes
            .as_deref()
            .filter(|letters| letters.len() == self.shape.len());
        let letters = letters.unwrap_or_default().to_ascii_uppercase();
        let dimensions = letters
            .chars()
            .chain(std::iter::repeat(UNNAMED))
            .zip(self.shape.iter().copied());
        dimensions.filter(|&(_, length)| length > 1).collect()
    }
}

/// `None` if the description is not tifffile's.
pub fn stack(description: &str, pages: u64, first: &TiffPage) -> Option<Result<Stack>> {
    let array = Array::parse(description)?;
    Some(follow(&array, pages, first).map_err(|cause| {
        let letters = array
            .axes
            .as_deref()
            .map(|letters| format!(" along {}", excerpt(letters.as_bytes())));
        anyhow::anyhow!(
            "its description says an array of {:?}{}, but {cause}; save it with a page for each \
             plane, and name its axes with T, C, Z, Y and X, with Y and X last",
            array.shape,
            letters.unwrap_or_default()
        )
    }))
}

/// Each array that is appended to a file has its own description, on its first page.
pub fn ensure_one_series(pages: &[Directory]) -> Result<()> {
    let dimensions = |page: &Directory| Some(Array::parse(&page.description())?.dimensions());
    let Some(first) = dimensions(&pages[0]) else {
        return Ok(());
    };
    let lengths =
        |dimensions: &[Dimension]| Vec::from_iter(dimensions.iter().map(|dimension| dimension.1));
    let is_other =
        |page: &Directory| dimensions(page).is_some_and(|own| lengths(&own) != lengths(&first));
    match pages.iter().position(is_other) {
        Some(place) => bail!(
            "page {} starts an array of another shape; save each array in a file of its own",
            place + 1
        ),
        None => Ok(()),
    }
}

fn follow(array: &Array, pages: u64, first: &TiffPage) -> Result<Stack> {
    let mut dimensions = array.dimensions();
    let has_y = dimensions.iter().any(|&(letter, _)| letter == 'Y');
    let [rows, columns] = [first.shape.height, first.shape.width].map(u64::from);
    let samples = first.samples.count as u64;
    let whole = Shape {
        depth: pages as u32,
        ..first.shape
    };
    // Takes the fastest axis that is left, which must have this length.
    let mut take = |length: u64| match (length > 1).then(|| dimensions.pop()) {
        None => Ok(UNNAMED),
        Some(Some((letter, found))) if found == length => Ok(letter),
        Some(_) => bail!("its pages make {whole}"),
    };
    let (of_samples, in_page) = if first.is_planar() {
        let in_page = [take(columns)?, take(rows)?];
        (take(samples)?, in_page)
    } else {
        (take(samples)?, [take(columns)?, take(rows)?])
    };
    // A page with time along one side and no rows of its own is a kymograph, and so a picture.
    let is_across_page = |letter: &char| "CES".contains(*letter) || (*letter == 'T' && has_y);
    if let Some(letter) = in_page.into_iter().find(is_across_page) {
        bail!("its axis {letter} runs along a side of its pages");
    }
    let mut stack = Stack {
        of_samples: if of_samples == UNNAMED {
            Axis::Channel
        } else {
            axis_of(of_samples)?
        },
        of_pages: Vec::new(),
    };
    // A stack that was written a slice at a time describes one slice.
    if dimensions.is_empty() && stack.of_samples == Axis::Channel {
        return Ok(Stack::along(Axis::Slice, pages));
    }
    for &(letter, length) in dimensions.iter().rev() {
        let axis = axis_of(letter)?;
        ensure!(
            stack.length(axis, 1) == 1,
            "it does not say what each of its axes is"
        );
        stack.of_pages.push((axis, length));
    }
    let is_truncated = array.truncated == Some(true) && pages == 1;
    ensure!(
        stack.pages() == pages || is_truncated,
        "its pages make {whole}"
    );
    Ok(stack)
}

fn axis_of(letter: char) -> Result<Axis> {
    Ok(match letter {
        'T' => Axis::Time,
        'C' | 'E' | 'S' => Axis::Channel,
        'Z' | 'I' | UNNAMED => Axis::Slice,
        'X' | 'Y' => bail!("its axis {letter} does not run along a side of its pages"),
        _ => bail!(
            "its axis {} is no time, channel or slice",
            letter.escape_default()
        ),
    })
}
