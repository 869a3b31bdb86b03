//! ImageJ's description: lines such as `channels=2`, and perhaps the `order` of the axes.

use anyhow::{Context, Result, ensure};

use crate::formats::image::tiff::page::TiffPage;
use crate::formats::image::tiff::spacing::entry;
use crate::formats::image::tiff::stack::{Axis, Stack};
use crate::text::excerpt;

/// `None` if the description counts nothing.
pub fn stack(description: &str, pages: u64, first: &TiffPage) -> Option<Result<Stack>> {
    let count = |key| entry(description, key)?.trim().parse::<u64>().ok();
    let (images, lengths) = (count("images"), ["frames", "channels", "slices"].map(count));
    (images.is_some() || lengths != [None; 3]).then(|| {
        let images = images.unwrap_or(pages).max(1);
        let [frames, mut channels, slices] = lengths.map(|length| length.unwrap_or(1).max(1));
        // Some writers count the samples of a colour as channels.
        if channels == first.samples.count as u64 && frames.checked_mul(slices) == Some(images) {
            channels = 1;
        }
        if (frames, channels) == (1, 1) {
            return Ok(Stack::along(Axis::Slice, images));
        }
        let stack = Stack::in_order(order(description)?, [frames, channels, slices]);
        ensure!(
            stack.pages() == images,
            "its description says {} images of slices, channels and time frames, but it has {images}",
            stack.pages()
        );
        Ok(stack)
    })
}

/// ImageJ writes none. Micro-Manager writes one such as `zct`, and a macro may spell it `xyzct`.
fn order(description: &str) -> Result<[Axis; 3]> {
    let stated = entry(description, "order").unwrap_or("default").trim();
    let letters = if stated.contains("default") {
        "czt"
    } else {
        stated.trim_start_matches("xy")
    };
    Axis::order(letters).with_context(|| {
        format!(
            "its ImageJ description has the order {}, which we do not follow",
            excerpt(stated.as_bytes())
        )
    })
}
