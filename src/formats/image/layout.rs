//! How the bytes of a decoded row stand for pixels.

use crate::model::{Channel, Pixel, PixelKind};

const NATIVE_IS_BIG_ENDIAN: bool = cfg!(target_endian = "big");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Layout {
    /// 1, 2, 4 or 8 bits that index a palette; the first pixel is in the top bits of a byte.
    Indexed { bits: u8, palette: Vec<Pixel> },
    /// Grey, grey and alpha, RGB, or RGBA, in 1 or 2 bytes each. One colour may be `transparent`.
    Channels {
        count: usize,
        bytes: usize,
        big_endian: bool,
        transparent: Option<[u16; 3]>,
    },
    /// A measurement, which is `stored * slope + intercept`.
    Real {
        number: Number,
        bytes: usize,
        big_endian: bool,
        slope: f64,
        intercept: f64,
    },
    /// Three or four measurements that make a colour. They may be too wide for [`Layout::pixel`].
    Vector { count: usize, part: Box<Layout> },
}

impl Layout {
    pub fn native_channels(count: usize, bytes: usize) -> Self {
        Self::Channels {
            count,
            bytes,
            big_endian: NATIVE_IS_BIG_ENDIAN,
            transparent: None,
        }
    }

    pub fn real(number: Number, bytes: usize, big_endian: bool) -> Self {
        Self::Real {
            number,
            bytes,
            big_endian,
            slope: 1.0,
            intercept: 0.0,
        }
    }

    /// A pixel of `count` such measurements: a colour, unless there is just one.
    pub fn repeated(self, count: u64) -> anyhow::Result<Self> {
        let count = match count {
            1 => return Ok(self),
            3 | 4 => count as usize,
            _ => anyhow::bail!(
                "each pixel has {count} components; save one of them, or 3 or 4 as a colour"
            ),
        };
        Ok(match self {
            Self::Real {
                number: Number::Unsigned,
                bytes: bytes @ 1..=2,
                big_endian,
                slope: 1.0,
                intercept: 0.0,
            } => Self::Channels {
                count,
                bytes,
                big_endian,
                transparent: None,
            },
            part => Self::Vector {
                count,
                part: Box::new(part),
            },
        })
    }

    /// The pixel with these bytes, however many they are.
    pub fn pixel_from(&self, bytes: &[u8]) -> Result<Pixel, &'static str> {
        let Self::Vector { count, part } = self else {
            return self.pixel(
                bytes
                    .iter()
                    .rev()
                    .fold(0, |stored, &byte| stored << 8 | u64::from(byte)),
            );
        };
        let mut channels = [255.0; 4];
        for (channel, bytes) in channels.iter_mut().zip(bytes.chunks(bytes.len() / count)) {
            *channel = part.pixel_from(bytes)?.channel(Channel::Intensity) as f32;
        }
        Ok(Pixel::Floats(channels))
    }

    /// Greys of up to 8 bits, stretched to 0..=255.
    pub fn greys(bits: u8, transparent: Option<u16>) -> Self {
        let top = (1_u16 << bits) - 1;
        let pixel = |level: u16| {
            let grey = (level * 255 / top) as u8;
            Pixel::Rgba8([
                grey,
                grey,
                grey,
                if transparent == Some(level) {
                    0
                } else {
                    u8::MAX
                },
            ])
        };
        Self::Indexed {
            bits,
            palette: (0..=top).map(pixel).collect(),
        }
    }

    /// Whether tests see its values unrounded: unscaled 64-bit floats and 32- and 64-bit integers.
    #[inline]
    pub fn is_exact(&self) -> bool {
        matches!(*self, Self::Real { number, bytes, slope, intercept, .. }
            if (slope, intercept) == (1.0, 0.0) && (bytes == 8 || (bytes == 4 && number != Number::Float)))
    }

    pub fn kind(&self) -> PixelKind {
        match self {
            Self::Indexed { palette, .. } => palette
                .first()
                .copied()
                .map_or(PixelKind::Rgba8, PixelKind::of),
            Self::Channels { bytes: 1, .. } => PixelKind::Rgba8,
            Self::Channels { .. } => PixelKind::Rgba16,
            Self::Real { .. } if self.is_exact() => PixelKind::Real,
            Self::Real { .. } => PixelKind::Single,
            Self::Vector { .. } => PixelKind::Floats,
        }
    }

    pub fn may_hold_nan(&self) -> bool {
        match self {
            Self::Real {
                number,
                slope,
                intercept,
                ..
            } => *number == Number::Float || !(slope + intercept).is_finite(),
            Self::Vector { part, .. } => part.may_hold_nan(),
            Self::Indexed { .. } | Self::Channels { .. } => false,
        }
    }

    /// Its grey, or its colours with their alpha if it has one.
    pub fn own_channels(&self) -> &'static [Channel] {
        use Channel::{Alpha, Blue, Green, Intensity, Red};
        let is_grey = |pixel: &Pixel| {
            [Green, Blue].map(|part| pixel.channel(part)) == [pixel.channel(Red); 2]
        };
        let (is_grey, has_alpha) = match self {
            Self::Indexed { palette, .. } => (
                palette.iter().all(is_grey),
                palette.iter().any(|pixel| pixel.channel(Alpha) != 255.0),
            ),
            Self::Channels { count, .. } | Self::Vector { count, .. } => {
                (*count < 3, count % 2 == 0)
            }
            Self::Real { .. } => (true, false),
        };
        match (is_grey, has_alpha) {
            (_, true) => &[Red, Green, Blue, Alpha],
            (false, _) => &[Red, Green, Blue],
            (true, _) => &[Intensity],
        }
    }

    pub fn bits_per_pixel(&self) -> usize {
        match *self {
            Self::Indexed { bits, .. } => usize::from(bits),
            Self::Channels { count, bytes, .. } => 8 * count * bytes,
            Self::Real { bytes, .. } => 8 * bytes,
            Self::Vector { count, ref part } => count * part.bits_per_pixel(),
        }
    }

    /// The pixel whose bytes, in order, are the low bytes of `stored`; or what is wrong with it.
    #[inline(always)]
    pub fn pixel(&self, stored: u64) -> Result<Pixel, &'static str> {
        let field = |index: usize, bytes: usize, big_endian: bool| {
            let (value, unused) = (stored >> (8 * index * bytes), 64 - 8 * bytes);
            if big_endian {
                value.swap_bytes() >> unused
            } else {
                value << unused >> unused
            }
        };
        match *self {
            Self::Indexed { ref palette, .. } => palette
                .get(stored as usize)
                .copied()
                .ok_or("its index is not in the palette"),
            Self::Channels {
                count,
                bytes,
                big_endian,
                transparent,
            } => {
                let part = |index: usize| field(index, bytes, big_endian) as u16;
                let [red, green, blue] = if count < 3 {
                    [part(0); 3]
                } else {
                    [part(0), part(1), part(2)]
                };
                let alpha = match count {
                    2 | 4 => part(count - 1),
                    _ if transparent == Some([red, green, blue]) => 0,
                    _ => 255,
                };
                let parts = [red, green, blue, alpha];
                Ok(if bytes == 1 {
                    Pixel::Rgba8(parts.map(|part| part as u8))
                } else {
                    Pixel::Rgba16(parts)
                })
            }
            Self::Real {
                number,
                bytes,
                big_endian,
                slope,
                intercept,
            } => {
                let (bits, unused) = (field(0, bytes, big_endian), 64 - 8 * bytes);
                let value = match number {
                    Number::Float if bytes == 4 => f64::from(f32::from_bits(bits as u32)),
                    Number::Float => f64::from_bits(bits),
                    Number::Unsigned => exact(i128::from(bits))?,
                    Number::Signed => exact(i128::from((bits << unused) as i64 >> unused))?,
                };
                let value = value * slope + intercept;
                Ok(if self.is_exact() {
                    Pixel::Real(value)
                } else {
                    Pixel::Single(value)
                })
            }
            Self::Vector { .. } => Err("it has several components"),
        }
    }
}

fn exact(integer: i128) -> Result<f64, &'static str> {
    let fits = integer.abs() <= 1 << f64::MANTISSA_DIGITS;
    if fits {
        Ok(integer as i64 as f64)
    } else {
        Err("its value is past the limit of 2^53 for an integer")
    }
}
