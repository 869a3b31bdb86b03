//! What the pages of a TIFF file are. TIFF itself does not say, so each program has its own way.
//!
//! We follow OME, MetaMorph, ImageJ and tifffile, and no more. Where another program describes its
//! pages, the file is refused by name. Pages that nothing describes are slices.

mod imagej;
mod metamorph;
pub mod ome;
mod ome_xml;
mod tifffile;

use anyhow::{Result, bail};

use super::directory::{Directory, Tag};
use super::page::TiffPage;
use super::stack::{Axis, Pages, Stack};
use crate::formats::image::format::TO_OME_TIFF;

/// For a file without an OME description. There is at least one page.
pub fn arrange(mut pages: Vec<Directory>, description: &str) -> Result<(Stack, Pages)> {
    let (first, count) = (TiffPage::new(pages[0].clone(), false)?, pages.len() as u64);
    if let Some(program) = unfollowed(&pages[0], description, count)? {
        bail!("{program} has arranged its pages, and we do not follow that; {TO_OME_TIFF}");
    }
    tifffile::ensure_one_series(&pages)?;
    let described = metamorph::stack(&pages[0], count)
        .or_else(|| imagej::stack(description, count, &first))
        .or_else(|| tifffile::stack(description, count, &first));
    let stack = described
        .transpose()?
        .unwrap_or(Stack::along(Axis::Slice, count));
    let pages = match stack.pages() {
        planes if planes == count => Pages::Listed(pages),
        // A large stack may have only its first directory.
        _ if count == 1 => Pages::Joined(pages.remove(0)),
        planes => bail!("its description says {planes} images, but it has {count} pages"),
    };
    Ok((stack, pages))
}

/// The program whose own description says what several pages are, if they need not be slices.
fn unfollowed(first: &Directory, description: &str, pages: u64) -> Result<Option<&'static str>> {
    const LSM: Tag = Tag::Unknown(34412);
    const LSM_SLICES: std::ops::Range<usize> = 16..20;
    const NDTIFF_MARK: [u8; 4] = 483_729_u32.to_le_bytes();
    if pages == 1 {
        return Ok(None);
    }
    let has = |tag: u16| first.has(Tag::Unknown(tag));
    let software = String::from_utf8_lossy(first.bytes(Tag::Software).unwrap_or_default());
    let only_slices = (pages as u32).to_le_bytes();
    let programs = [
        (
            "Zeiss LSM",
            first.has(LSM) && first.bytes(LSM)?.get(LSM_SLICES) != Some(&only_slices),
        ),
        ("Olympus FluoView", has(34361)),
        ("Olympus SIS", has(33560) || has(33471)),
        ("Hamamatsu NDPI", has(65420)),
        (
            "Micro-Manager's NDTiff",
            first.part(8, 4) == Some(&NDTIFF_MARK),
        ),
        (
            "Micro-Manager",
            has(51123) && !description.starts_with("ImageJ="),
        ),
        (
            "ScanImage",
            software.starts_with("SI.")
                || description.starts_with("state.")
                || description.contains("scanimage.SI"),
        ),
        ("PerkinElmer QPI", software.starts_with("PerkinElmer-QPI")),
        ("Indica Labs", software.starts_with("IndicaLabs")),
        ("Philips DP", software.starts_with("Philips DP")),
        ("Aperio", description.starts_with("Aperio ")),
        ("Leica SCN", description.trim_end().ends_with("</scn>")),
    ];
    Ok(programs
        .into_iter()
        .find_map(|(name, is_it)| is_it.then_some(name)))
}
