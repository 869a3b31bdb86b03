//! TIFF, a page at a time. Several pages of one size are the slices of a volume.

use std::borrow::Cow;
use std::io::{Cursor, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiff::decoder::{Decoder, Limits};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::layout::{Layout, NATIVE_IS_BIG_ENDIAN, Number};
use super::{Rows, whole_buffer};
use crate::model::{Pixel, Shape};
use crate::system::monitor::Monitor;

const PHOTOMETRIC_GREY: u16 = 1;
const PHOTOMETRIC_PALETTE: u16 = 3;
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);

type Pages<'a> = Decoder<Cursor<Cow<'a, [u8]>>>;

fn damaged(error: TiffError) -> anyhow::Error {
    match error {
        TiffError::UnsupportedError(cause) => anyhow!("this kind of TIFF is not supported: {cause}"),
        TiffError::LimitsExceeded => anyhow!("a strip or tag is past the TIFF reader's limit"),
        error => anyhow!("the TIFF data is damaged or cut short: {error}"),
    }
}

fn open(bytes: Cow<[u8]>) -> Result<Pages> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = crate::limits::DECODED_BYTES as usize;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    Ok(Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits))
}

fn tag(decoder: &mut Pages, tag: Tag) -> Result<Option<u32>> {
    decoder.find_tag_unsigned(tag).map_err(damaged)
}

pub fn shape(bytes: &[u8], name: &str, monitor: &Monitor) -> Result<Shape> {
    if tag(&mut open(Cow::Borrowed(bytes))?, Tag::Orientation)?.is_some_and(|orientation| orientation > 1) {
        super::note_unrotated(name, monitor);
    }
    rows(bytes).map(|rows| rows.shape)
}

pub fn rows(bytes: &[u8]) -> Result<Rows<'_>> {
    let mut decoder = open(Cow::Borrowed(bytes))?;
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let mut readable = Cow::Borrowed(bytes);
    // The place of each page in the file, and whether it has a palette.
    let mut pages = Vec::new();
    for index in 0.. {
        let has_palette = tag(&mut decoder, Tag::PhotometricInterpretation)? == Some(PHOTOMETRIC_PALETTE.into());
        if let Some(directory) = decoder.ifd_pointer().filter(|_| has_palette) {
            present_as_grey(readable.to_mut(), directory.0 as usize).context("the TIFF directory is damaged")?;
        }
        let is_thumbnail = tag(&mut decoder, Tag::NewSubfileType)?.is_some_and(|kind| kind & 1 == 1);
        if !is_thumbnail {
            pages.push((index, has_palette));
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(damaged)?;
    }
    check_only_slices(&description, pages.len())?;

    let mut decoder = open(readable)?;
    let first = describe(&mut decoder, *pages.first().context("the TIFF file has only thumbnails")?)?;
    let ((width, height), layout) = first.clone();
    let shape = Shape::new(width.into(), height.into(), pages.len() as u64)?;
    check_array_shape(&description, shape, &layout)?;
    let (mut page, mut row_number) = (Vec::new(), 0);
    let next = move |row: &mut [u8]| {
        let (z, y) = (row_number / height as usize, row_number % height as usize);
        row_number += 1;
        if y == 0 {
            let same = describe(&mut decoder, pages[z])? == first;
            ensure!(same, "page {} differs from the first in size or pixel type, so the pages are no volume", z + 1);
            page = read_page(&mut decoder, first.1.bits_per_pixel() / 8).with_context(|| format!("page {}", z + 1))?;
        }
        row.copy_from_slice(page.get(y * row.len()..(y + 1) * row.len()).context("a page has too few pixels")?);
        Ok(())
    };
    Ok(Rows { shape, layout, next: Box::new(next) })
}

/// The `tiff` crate refuses palettes, but reads their indices if the page claims to be grey.
fn present_as_grey(file: &mut [u8], directory: usize) -> Option<()> {
    let short = if file[0] == b'M' { u16::to_be_bytes } else { u16::to_le_bytes };
    let (count_bytes, entry_bytes, value_at) = if file[2..4] == short(43) { (8, 20, 12) } else { (2, 12, 8) };
    let wanted = short(Tag::PhotometricInterpretation.to_u16());
    let entry =
        file.get_mut(directory + count_bytes..)?.chunks_exact_mut(entry_bytes).find(|entry| entry[..2] == wanted)?;
    entry[value_at..][..2].copy_from_slice(&short(PHOTOMETRIC_GREY));
    Some(())
}

/// ImageJ and OME keep channels and times as pages too, and say so only in the description.
fn check_only_slices(description: &str, pages: usize) -> Result<()> {
    let count = |key: &str| {
        let digits = description.split_once(key)?.1.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<usize>().ok()
    };
    for (what, keys) in [("channels", ["\nchannels=", " SizeC=\""]), ("time frames", ["\nframes=", " SizeT=\""])] {
        let slices = count("\nslices=").or(count(" SizeZ=\"")).unwrap_or(1);
        if let Some(length) = keys.into_iter().find_map(count).filter(|&length| length > 1 && slices != pages) {
            bail!("its pages hold {length} {what}, not only slices; save one of them as a stack of slices");
        }
    }
    let images = count("\nimages=").unwrap_or(pages);
    ensure!(images == pages, "its description says {images} images, but it has {pages} pages");
    Ok(())
}

/// tifffile flattens any array into pages, or into one page, and keeps its shape in the description.
fn check_array_shape(description: &str, shape: Shape, layout: &Layout) -> Result<()> {
    let array = serde_json::from_str::<serde_json::Value>(description).unwrap_or_default();
    let Some(axes) = array["shape"].as_array() else { return Ok(()) };
    let axes: Vec<u64> = axes.iter().filter_map(serde_json::Value::as_u64).filter(|&length| length > 1).collect();
    let sides: Vec<u64> =
        [shape.depth, shape.height, shape.width].into_iter().map(u64::from).filter(|&length| length > 1).collect();
    let is_channels = |axis: usize| {
        matches!(layout, Layout::Channels { count, .. } if *count as u64 == axes[axis])
            && [&axes[..axis], &axes[axis + 1..]].concat() == sides
    };
    let fits = axes == sides || (0..axes.len()).any(is_channels);
    ensure!(
        fits,
        "its description says an array of {axes:?}, but its pages make {shape}; save one volume, a page for each slice"
    );
    Ok(())
}

/// Goes to a page, and gives its size and layout.
fn describe(decoder: &mut Pages, (index, has_palette): (usize, bool)) -> Result<((u32, u32), Layout)> {
    decoder.seek_to_image(index).map_err(damaged)?;
    ensure!(
        tag(decoder, IMAGE_DEPTH)?.unwrap_or(1) == 1,
        "slices within one page are not supported; save a page for each"
    );
    let stored = decoder.image_buffer_layout().map_err(damaged)?;
    // The `tiff` crate panics on these.
    let has_tiled_planes = tag(decoder, Tag::TileWidth)?.is_some() && stored.planes > 1;
    ensure!(!has_tiled_planes, "tiles in separate colour planes are not supported; save it in strips or interleaved");
    let number = match stored.sample_format {
        SampleFormat::Int => Number::Signed,
        SampleFormat::IEEEFP => Number::Float,
        _ => Number::Unsigned,
    };
    let channels = |count: usize, bits: u8| Layout::native_channels(count, usize::from(bits / 8));
    let layout = match (decoder.colortype().map_err(damaged)?, number) {
        (ColorType::Gray(bits @ (1 | 2 | 4 | 8)), Number::Unsigned) if has_palette => {
            Layout::Indexed { bits, palette: palette(&decoder.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?) }
        }
        (colour, _) if has_palette => bail!("a TIFF palette with indices of type {colour:?} is not supported"),
        (ColorType::Gray(bits @ (1 | 2 | 4 | 8)), Number::Unsigned) => Layout::greys(bits, None),
        (ColorType::Gray(16), Number::Unsigned) => channels(1, 16),
        (ColorType::Gray(bits @ (8 | 16)), Number::Signed) | (ColorType::Gray(bits @ (32 | 64)), _) => Layout::Real {
            number,
            bytes: usize::from(bits / 8),
            big_endian: NATIVE_IS_BIG_ENDIAN,
            slope: 1.0,
            intercept: 0.0,
        },
        (
            ColorType::GrayA(bits @ (8 | 16)) | ColorType::Multiband { bit_depth: bits @ (8 | 16), num_samples: 2 },
            Number::Unsigned,
        ) => channels(2, bits),
        (ColorType::RGB(bits @ (8 | 16)), Number::Unsigned) => channels(3, bits),
        (ColorType::RGBA(bits @ (8 | 16)), Number::Unsigned) => channels(4, bits),
        (colour, _) => bail!("TIFF pixels of type {colour:?} ({number:?}) are not supported; save it as grey or RGB"),
    };
    Ok((decoder.dimensions().map_err(damaged)?, layout))
}

/// All reds, then greens, then blues. Writers widen 8-bit colours by 257, by 256, or not at all.
fn palette(map: &[u16]) -> Vec<Pixel> {
    let entries = map.len() / 3;
    let widening =
        [257, 256, 1].into_iter().find(|factor| map.iter().all(|part| part % factor == 0 && part / factor < 256));
    let pixel = |index: usize| {
        let [red, green, blue] = [0, 1, 2].map(|channel| map[channel * entries + index]);
        match widening {
            Some(factor) => Pixel::Rgba8([red / factor, green / factor, blue / factor, 255].map(|part| part as u8)),
            None => Pixel::Rgba16([red, green, blue, 255]),
        }
    };
    (0..entries).map(pixel).collect()
}

fn read_page(decoder: &mut Pages, pixel_bytes: usize) -> Result<Vec<u8>> {
    let stored = decoder.image_buffer_layout().map_err(damaged)?;
    let mut page = whole_buffer(stored.complete_len as u64)?;
    decoder.read_image_bytes(&mut page).map_err(damaged)?;
    if stored.planes <= 1 {
        return Ok(page);
    }
    let sample_bytes = pixel_bytes / stored.planes;
    ensure!(sample_bytes > 0 && pixel_bytes % stored.planes == 0, "planes of extra samples are not supported");
    let mut woven = whole_buffer(page.len() as u64)?;
    for (channel, plane) in page.chunks_exact(page.len() / stored.planes).enumerate() {
        for (pixel, sample) in woven.chunks_exact_mut(pixel_bytes).zip(plane.chunks_exact(sample_bytes)) {
            pixel[channel * sample_bytes..][..sample_bytes].copy_from_slice(sample);
        }
    }
    Ok(woven)
}

/// Writes a page for each slice, in 1 or 3 channels.
pub fn write(
    out: &mut impl Write,
    shape: Shape,
    channels: usize,
    mut paint: impl FnMut(u32, &mut Vec<u8>),
) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut page = whole_buffer(u64::from(shape.width * shape.height) * channels as u64)?;
    let mut bytes = Vec::new();
    for z in 0..shape.depth {
        for (pixels, row) in page.chunks_exact_mut(shape.width as usize * channels).zip(z * shape.height..) {
            paint(row, &mut bytes);
            pixels.copy_from_slice(&bytes);
        }
        match channels {
            1 => encoder.write_image::<colortype::Gray8>(shape.width, shape.height, &page),
            _ => encoder.write_image::<colortype::RGB8>(shape.width, shape.height, &page),
        }?;
    }
    Ok(out.write_all(file.get_ref())?)
}
