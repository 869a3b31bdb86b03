//! A folder of pictures of one size, as the slices of a volume, unless they are an OME set.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail, ensure};
use image::ImageFormat;
use rustc_hash::FxHashSet;

use super::content::Content;
use super::format::{Format, NO_DICOM, is_dicom};
use super::layout::Layout;
use super::read::{self, Opened};
use super::slice_names::{doubt_of_order, natural_key};
use super::{Rows, cut};
use crate::model::{Channel, Part, PixelKind, Shape};
use crate::system::input::Input;

struct Slice {
    name: String,
    content: Content,
}

pub struct Folder {
    slices: Vec<Slice>,
    shape: Shape,
    layout: OnceLock<Layout>,
}

/// Its files that are not hidden, in natural order.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        // A picture whose link leads nowhere must get an error. A pipe must not be waited for.
        let is_file = path.is_file() || (!path.exists() && ImageFormat::from_path(&path).is_ok());
        if is_file && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            files.push(path);
        }
    }
    files.sort_by_cached_key(|path| (natural_key(path), path.clone()));
    Ok(files)
}

pub fn open(folder: Input) -> Result<Opened> {
    let mut slices: Vec<Slice> = Vec::new();
    let mut first = None;
    let mut remarked = FxHashSet::default();
    let paths = files(folder.path.as_deref().context("it has no path")?)?;
    for path in &paths {
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let (opened, remarks) = folder.monitor.holding_back(|monitor| {
            let input = Input::open(path, monitor)?;
            is_picture(&input, path)?
                .then(|| read::open(input).context(name.clone()))
                .transpose()
        });
        let Some(opened) = opened? else { continue };
        // The same note on every slice would bury all else.
        for remark in remarks {
            let cause = remark
                .message
                .trim_start_matches(&path.display().to_string());
            if remarked.insert(cause.to_owned()) {
                folder.monitor.report(remark);
            }
        }
        if matches!(&opened.content, Content::Tiff(tiff) if tiff.files.len() > 1) {
            ensure_set_is_alone(path, &paths)?;
            return Ok(opened);
        }
        let Opened {
            shape,
            geometry,
            content,
        } = opened;
        ensure!(
            !shape.is_volume() && content.refusal(Part::WHOLE).is_none(),
            "{name} has several pages or channels, so it is no slice"
        );
        let (first_shape, _) = *first.get_or_insert((shape, geometry));
        ensure!(
            shape == first_shape,
            "{name} is {shape}, but {} is {first_shape}, so they are no slices of one volume",
            slices[0].name
        );
        slices.push(Slice { name, content });
    }
    let names = Vec::from_iter(slices.iter().map(|slice| slice.name.as_str()));
    if let Some(doubt) = doubt_of_order(&names) {
        folder
            .monitor
            .note(format_args!("{}: {doubt}", folder.name));
    }
    let (flat, geometry) = first.context("the folder has no pictures to make a volume of")?;
    let shape = Shape::new(flat.width.into(), flat.height.into(), slices.len() as u64)?;
    Ok(Opened {
        shape,
        geometry: geometry.stacked(),
        content: Content::Folder(Folder {
            slices,
            shape,
            layout: OnceLock::new(),
        }),
    })
}

/// A folder stands for the OME set of which `member` is a file only if it has no other picture.
fn ensure_set_is_alone(member: &Path, paths: &[PathBuf]) -> Result<()> {
    let set = FxHashSet::from_iter(super::companions(member));
    for path in paths
        .iter()
        .filter(|path| *path != member && !set.contains(*path))
    {
        ensure!(
            !is_picture(&Input::open(path, &Default::default())?, path)?,
            "{} is no part of the OME set of {}; load a file of the set, and not its folder",
            path.display(),
            member.display()
        );
    }
    Ok(())
}

/// Notes and tables may lie among the pictures. One with a picture's name counts, even if it is
/// damaged, since leaving it out would shift the later slices.
fn is_picture(input: &Input, path: &Path) -> Result<bool> {
    let has_name = ImageFormat::from_path(path).is_ok();
    match Format::of_content(input.head()) {
        _ if is_dicom(input.head()) => bail!(NO_DICOM),
        Some(Format::Volume(_)) => Ok(false),
        format => Ok(has_name || (format.is_some() && path.extension().is_none())),
    }
}

impl Folder {
    pub fn slices(&self) -> impl Iterator<Item = &Content> {
        self.slices.iter().map(|slice| &slice.content)
    }

    /// That of all slices. Writers choose a palette or a depth for each picture, so different
    /// layouts of 8-bit colours become one.
    fn layout(&self) -> Result<Layout> {
        if let Some(layout) = self.layout.get() {
            return Ok(layout.clone());
        }
        let layouts: Vec<Layout> = self
            .slices
            .iter()
            .map(|slice| Ok(slice.rows()?.layout))
            .collect::<Result<_>>()?;
        let Some(odd) = layouts.iter().position(|layout| *layout != layouts[0]) else {
            return Ok(self.layout.get_or_init(|| layouts[0].clone()).clone());
        };
        ensure!(
            layouts
                .iter()
                .all(|layout| layout.kind() == PixelKind::Rgba8),
            "{} and {} differ in their type of pixel",
            self.slices[0].name,
            self.slices[odd].name
        );
        let count = layouts
            .iter()
            .map(|layout| layout.own_channels().len())
            .max()
            .unwrap_or(1);
        Ok(self
            .layout
            .get_or_init(|| Layout::native_channels(count, 1))
            .clone())
    }

    pub fn rows(&self) -> Result<Rows<'_>> {
        let Shape { width, height, .. } = self.shape;
        let layout = self.layout()?;
        let common = layout.clone();
        let mut rows = self.slices[0].rows()?;
        let mut number = 0;
        let next = move |row: &mut [u8]| {
            let slice = &self.slices[(number / height) as usize];
            if number > 0 && number % height == 0 {
                rows = slice.rows()?;
            }
            number += 1;
            match rows.layout == common {
                true => (rows.next)(row),
                false => convert_next(&mut rows, width as usize, row),
            }
            .with_context(|| slice.name.clone())
        };
        Ok(Rows {
            shape: self.shape,
            layout,
            next: Box::new(next),
        })
    }
}

impl Slice {
    fn rows(&self) -> Result<Rows<'_>> {
        self.content
            .rows(Part::WHOLE)
            .with_context(|| self.name.clone())
    }
}

/// Fills `row` with a byte for the grey of each pixel, or for each of its three or four channels.
fn convert_next(rows: &mut Rows, width: usize, row: &mut [u8]) -> Result<()> {
    let bits = rows.layout.bits_per_pixel();
    let mut stored = vec![0; (width * bits).div_ceil(8)];
    (rows.next)(&mut stored)?;
    if bits < 8 {
        cut::unpack(&std::mem::take(&mut stored), bits, &mut stored);
    }
    for (from, to) in stored
        .chunks(bits.div_ceil(8))
        .zip(row.chunks_mut(row.len() / width))
    {
        let pixel = rows.layout.pixel_from(from).map_err(anyhow::Error::msg)?;
        to.iter_mut()
            .zip(Channel::ALL)
            .for_each(|(byte, channel)| *byte = pixel.channel(channel) as u8);
    }
    Ok(())
}
