//! What the samples of a TIFF page mean, and how they become pixels.

use anyhow::{Result, bail, ensure};

use super::codecs::Codec;
use super::directory::{Directory, Tag};
use crate::formats::image::layout::{Layout, Number};
use crate::model::Pixel;

#[derive(Clone, Debug, PartialEq)]
enum Conversion {
    /// The first samples of each pixel are the bytes of its layout.
    Direct,
    /// The same, but a 16-bit grey counts from white.
    Inverted,
    HalfFloats,
    /// An index and an alpha of fewer than 16 bits, or a palette that no byte can index.
    Lookup(Vec<Pixel>),
    Cmyk,
    YCbCr,
    /// Channels that are no colour. The layout is that of one.
    Separate,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    /// In a pixel.
    pub count: usize,
    pub bits: usize,
    has_alpha: bool,
    /// Whether its greys of 2 to 8 bits count from white.
    has_inverted_palette: bool,
    meaning: Conversion,
    pub layout: Layout,
    /// The layout of one sample, if there are several and each means something by itself.
    pub measurement: Option<Layout>,
}

impl Samples {
    pub fn of(page: &Directory, codec: Codec, is_channel: bool) -> Result<Self> {
        let (count, bits) = (
            page.first(Tag::SamplesPerPixel, 1)?,
            page.first(Tag::BitsPerSample, 1)?,
        );
        let is_even = page
            .numbers(Tag::BitsPerSample)?
            .iter()
            .all(|&other| other == bits);
        ensure!(
            is_even && matches!((count, bits), (1..=256, 1..=16 | 32 | 64)),
            "{count} samples of {bits} bits, or of differing sizes, are not supported"
        );
        let (count, bits) = (count as usize, bits as usize);
        let number = match (page.first(Tag::SampleFormat, 1)?, bits) {
            (1 | 4, _) => Number::Unsigned,
            (2, 8 | 16 | 32 | 64) => Number::Signed,
            (3, 16 | 32 | 64) => Number::Float,
            (format, _) => {
                bail!(
                    "TIFF samples of format {format} in {bits} bits, such as complex ones, are \
                     not supported"
                )
            }
        };
        let is_fax = matches!(codec, Codec::FaxRows { .. } | Codec::Group4);
        let colours = match page.first(
            Tag::PhotometricInterpretation,
            if is_fax {
                0
            } else if count < 3 {
                1
            } else {
                2
            },
        )? {
            6 if codec == (Codec::Jpeg { to_rgb: true }) => 2,
            // A palette or an inversion is only how a viewer shows a channel.
            0 | 3 if is_channel => 1,
            code => code,
        };
        let own = *[1, 1, 3, 1, 1, 4, 3].get(colours as usize).unwrap_or(&1);
        // Writers mark the alpha of a grey as unspecified too.
        let has_alpha = count > own && (own == 1 || page.first(Tag::ExtraSamples, 2)? != 0);
        let (size, kept) = (bits.div_ceil(8), own + usize::from(has_alpha));
        let channels = |count: usize, bytes: usize| Layout::Channels {
            count,
            bytes,
            big_endian: false,
            transparent: None,
        };
        let (meaning, measurement) = match (number, bits) {
            (Number::Float, 16) => (Conversion::HalfFloats, Layout::real(number, 4, false)),
            _ => (Conversion::Direct, Layout::real(number, size, false)),
        };
        let is_plain = count > 1 && matches!(colours, 1 | 2) && [8, 16, 32, 64].contains(&bits);
        let one_sample = is_plain.then(|| measurement.clone());
        let (meaning, layout) = match (colours, number, bits) {
            _ if count < own => {
                bail!("its colours need {own} samples in a pixel, but it has {count}")
            }
            (0 | 1, ..)
                if count > 2 || (count == 2 && (number != Number::Unsigned || bits > 16)) =>
            {
                ensure!(
                    is_plain,
                    "each pixel has {count} channels that are no colour; save one of them, or \
                     save it as RGB"
                );
                (Conversion::Separate, measurement)
            }
            (0 | 1 | 3, Number::Unsigned, ..=8) | (3, Number::Unsigned, ..=16) => {
                let palette = if colours == 3 {
                    palette(&page.numbers(Tag::ColorMap)?)
                } else {
                    greys(bits, colours == 0)
                };
                ensure!(
                    palette.len() >= 1 << bits,
                    "its palette has too few colours"
                );
                match (has_alpha || bits > 8, palette[0]) {
                    (false, _) => (Conversion::Direct, Layout::Indexed { bits: 8, palette }),
                    (true, first) => (
                        Conversion::Lookup(palette),
                        channels(
                            4,
                            if matches!(first, Pixel::Rgba16(_)) {
                                2
                            } else {
                                1
                            },
                        ),
                    ),
                }
            }
            (0 | 1, Number::Unsigned, 16) => (
                if colours == 0 {
                    Conversion::Inverted
                } else {
                    Conversion::Direct
                },
                channels(kept, 2),
            ),
            (0 | 1, ..) if count == 1 => (meaning, measurement),
            (2, _, 8 | 16 | 32 | 64) => (meaning, measurement.repeated(kept as u64)?),
            (5, Number::Unsigned, 8 | 16) if page.first(Tag::Unknown(332), 1)? == 1 => {
                (Conversion::Cmyk, channels(kept - 1, size))
            }
            (6, Number::Unsigned, 8) if is_plain_ycbcr(page)? => {
                (Conversion::YCbCr, channels(3, 1))
            }
            _ => {
                let name = match colours {
                    0..=3 => "grey or RGB",
                    5 => "ink",
                    6 => "subsampled or rescaled YCbCr",
                    8..=10 => "Lab",
                    _ => "special",
                };
                bail!(
                    "TIFF pixels of {name} colours in {bits} bits are not supported; save it as \
                     8- or 16-bit grey or RGB"
                )
            }
        };
        Ok(Self {
            count,
            bits,
            has_alpha,
            has_inverted_palette: colours == 0
                && number == Number::Unsigned
                && (2..=8).contains(&bits),
            meaning,
            layout,
            measurement: one_sample,
        })
    }

    /// Those of one sample, once it is unpacked.
    pub fn bytes(&self) -> usize {
        self.bits.div_ceil(8)
    }

    /// How many of them can be read by themselves.
    pub fn apart(&self) -> u64 {
        if self.measurement.is_some() {
            self.count as u64
        } else {
            1
        }
    }

    pub fn is_picture(&self) -> bool {
        self.meaning != Conversion::Separate
    }

    /// Turns a row of samples into one of the `measurement`s at one place in each pixel.
    pub fn pick(&self, place: usize, samples: &[u8], row: &mut [u8]) {
        let size = self.bytes();
        let pixels = samples.chunks_exact(self.count * size);
        let wide = row.len() / pixels.len();
        for (pixel, to) in pixels.zip(row.chunks_exact_mut(wide)) {
            match pixel[place * size..][..size] {
                [low, high] if wide > size => to
                    .copy_from_slice(&half::f16::from_le_bytes([low, high]).to_f32().to_le_bytes()),
                ref sample => to.copy_from_slice(sample),
            }
        }
    }

    /// What a user should know of the values.
    pub fn note(&self) -> Option<&'static str> {
        match self.meaning {
            _ if self.has_inverted_palette => {
                Some("white is stored as 0, so the values are inverted: white is read as 255")
            }
            Conversion::Inverted => {
                Some("white is stored as 0, so each 16-bit value v is read as 65535 - v")
            }
            Conversion::Cmyk => Some("its CMYK inks are read as RGB, without a colour profile"),
            _ => None,
        }
    }

    /// Turns a row of samples into one in the layout.
    pub fn convert(&self, samples: &[u8], row: &mut [u8]) {
        if self.meaning == Conversion::Direct && samples.len() == row.len() {
            return row.copy_from_slice(samples);
        }
        let size = self.bytes();
        for (from, to) in samples
            .chunks_exact(self.count * size)
            .zip(row.chunks_exact_mut(self.layout.bits_per_pixel() / 8))
        {
            let sample = |place: usize| {
                from[place * size..][..size]
                    .iter()
                    .rev()
                    .fold(0_u32, |value, &byte| value << 8 | u32::from(byte))
            };
            let top = u32::MAX >> (32 - self.bits.min(32));
            match &self.meaning {
                Conversion::Separate => unreachable!("only its channels are read"),
                Conversion::Direct => to.copy_from_slice(&from[..to.len()]),
                Conversion::Inverted => put(to, 2, [top - sample(0), sample(self.count - 1)]),
                Conversion::HalfFloats => put(
                    to,
                    4,
                    (0..self.count).map(|place| {
                        half::f16::from_bits(sample(place) as u16)
                            .to_f32()
                            .to_bits()
                    }),
                ),
                Conversion::Lookup(palette) => {
                    let (colour, size) = match palette[sample(0) as usize] {
                        Pixel::Rgba16(colour) => (colour, 2),
                        Pixel::Rgba8(colour) => (colour.map(u16::from), 1),
                        _ => unreachable!("a palette holds colours"),
                    };
                    let alpha = if self.has_alpha {
                        sample(1) * ((1 << (8 * size)) - 1) / top
                    } else {
                        255
                    };
                    put(
                        to,
                        size,
                        [colour[0].into(), colour[1].into(), colour[2].into(), alpha],
                    );
                }
                Conversion::Cmyk => {
                    let light =
                        |ink: usize| ((top - sample(ink)) * (top - sample(3)) + top / 2) / top;
                    put(
                        to,
                        size,
                        [light(0), light(1), light(2), sample(self.count.min(5) - 1)],
                    );
                }
                Conversion::YCbCr => {
                    let [luma, blue, red] = [
                        sample(0) as f32,
                        sample(1) as f32 - 128.0,
                        sample(2) as f32 - 128.0,
                    ];
                    let rgb = [
                        luma + 1.402 * red,
                        luma - 0.344_136 * blue - 0.714_136 * red,
                        luma + 1.772 * blue,
                    ];
                    to.copy_from_slice(&rgb.map(|part| part.round() as u8));
                }
            }
        }
    }
}

/// Fills `pixel` with as many of the values as it has room for.
fn put(pixel: &mut [u8], size: usize, values: impl IntoIterator<Item = u32>) {
    pixel
        .chunks_exact_mut(size)
        .zip(values)
        .for_each(|(bytes, value)| bytes.copy_from_slice(&value.to_le_bytes()[..size]));
}

/// Whether it has a sample of each kind for each pixel, in the full range and with the usual
/// weights.
fn is_plain_ycbcr(page: &Directory) -> Result<bool> {
    let is_usual = |tag: u16, usual: &[f64]| {
        let fractions = page.numbers(Tag::Unknown(tag))?;
        anyhow::Ok(
            fractions
                .chunks_exact(2)
                .zip(usual)
                .all(|(pair, usual)| (pair[0] as f64 / pair[1] as f64 - usual).abs() < 1e-3),
        )
    };
    let is_whole = page.numbers(Tag::Unknown(530))? == [1, 1];
    Ok(is_whole
        && is_usual(529, &[0.299, 0.587, 0.114])?
        && is_usual(532, &[0.0, 255.0, 128.0, 255.0, 128.0, 255.0])?)
}

fn greys(bits: usize, from_white: bool) -> Vec<Pixel> {
    let Layout::Indexed { mut palette, .. } = Layout::greys(bits as u8, None) else {
        return Vec::new();
    };
    if from_white {
        palette.reverse();
    }
    palette
}

/// All reds, then greens, then blues. Writers widen 8-bit colours by 257, by 256, or not at all.
fn palette(map: &[u64]) -> Vec<Pixel> {
    let map: Vec<u16> = map.iter().map(|&part| part as u16).collect();
    let entries = map.len() / 3;
    let widening = [257, 256, 1].into_iter().find(|factor| {
        map.iter()
            .all(|part| part % factor == 0 && part / factor < 256)
    });
    let pixel = |index: usize| {
        let [red, green, blue] = [0, 1, 2].map(|channel| map[channel * entries + index]);
        match widening {
            Some(factor) => Pixel::Rgba8(
                [red / factor, green / factor, blue / factor, 255].map(|part| part as u8),
            ),
            None => Pixel::Rgba16([red, green, blue, 255]),
        }
    };
    (0..entries).map(pixel).collect()
}
