//! The value of a pixel, its channels, and the atom that names it.

use std::fmt;

use super::Relation;

/// The wide tag keeps copies in whole words; unaligned ones stall the labelling of a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u64)]
pub enum Pixel {
    Rgba8([u8; 4]),
    Rgba16([u16; 4]),
    /// A measurement that float32 would not hold. Tests on it are exact.
    Real(f64),
    /// Any other measurement. Its atom has this value, and tests see it rounded to float32.
    Single(f64),
    /// Red, green, blue and alpha that are not stored as 8 or 16 bits.
    Floats([f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Intensity,
}

impl Channel {
    pub const ALL: [Self; 5] = [
        Self::Red,
        Self::Green,
        Self::Blue,
        Self::Alpha,
        Self::Intensity,
    ];

    pub fn name(self) -> &'static str {
        ["red", "green", "blue", "alpha", "intensity"][self as usize]
    }
}

#[inline]
pub fn intensity(red: f32, green: f32, blue: f32) -> f32 {
    // The weighted sum would round, and a grey must have its own value however it is saved.
    if red == green && green == blue {
        red
    } else {
        0.2126 * red + (0.7152 * green + 0.0722 * blue)
    }
}

/// A test of one channel against a number.
#[derive(Clone, Copy)]
pub struct Threshold {
    pub channel: Channel,
    pub relation: Relation,
    pub number: f64,
}

impl Threshold {
    /// As in VoxLogicA, the number is rounded to the float32 in which the pixel is seen.
    #[inline]
    pub fn passes(self, pixel: Pixel) -> bool {
        let number = if matches!(pixel, Pixel::Real(_)) {
            self.number
        } else {
            f64::from(self.number as f32)
        };
        self.relation.holds(pixel.channel(self.channel), number)
    }
}

impl Pixel {
    #[inline]
    pub fn channel(self, channel: Channel) -> f64 {
        let [red, green, blue, alpha] = match self {
            Self::Rgba8(channels) => channels.map(f32::from),
            Self::Rgba16(channels) => channels.map(f32::from),
            Self::Floats(channels) => channels,
            _ if channel == Channel::Alpha => return 255.0,
            Self::Real(value) => return value,
            Self::Single(value) => return f64::from(value as f32),
        };
        f64::from(match channel {
            Channel::Red => red,
            Channel::Green => green,
            Channel::Blue => blue,
            Channel::Alpha => alpha,
            Channel::Intensity => intensity(red, green, blue),
        })
    }

    /// Whether any channel is NaN, as the intensity of infinite colours can be.
    #[inline]
    pub fn has_nan(self) -> bool {
        match self {
            Self::Rgba8(_) | Self::Rgba16(_) => false,
            Self::Real(value) | Self::Single(value) => value.is_nan(),
            Self::Floats(parts) => !parts.iter().all(|part| part.is_finite()),
        }
    }

    pub fn atom(self) -> Atom {
        match self {
            Self::Rgba8([red, green, blue, _]) => {
                Atom::Colour([red, green, blue].map(|part| u16::from(part) * 257))
            }
            Self::Rgba16([red, green, blue, _]) => Atom::Colour([red, green, blue]),
            Self::Floats([red, green, blue, _]) => match [red, green, blue] {
                parts if parts.iter().all(|&part| f32::from(part as u8) == part) => {
                    Atom::Colour(parts.map(|part| part as u16 * 257))
                }
                parts => Atom::Floats(
                    parts.map(|part| if part.is_nan() { f32::NAN } else { part + 0.0 }.to_bits()),
                ),
            },
            Self::Real(value) | Self::Single(value) if value.is_nan() => {
                Atom::Value(f64::NAN.to_bits())
            }
            // Adding zero turns -0 into 0.
            Self::Real(value) | Self::Single(value) => Atom::Value((value + 0.0).to_bits()),
        }
    }
}

/// What tells pixels apart: a colour at 16 bits a channel, or the bits of a real value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Colour([u16; 3]),
    Value(u64),
    /// A colour whose channels are not all whole numbers up to 255.
    Floats([u32; 3]),
}

impl Atom {
    /// Reads `cRRGGBB` or `#RRGGBB`, their 16-bit forms, or a value such as `vm0p25`.
    pub fn parse(name: &str) -> Option<Self> {
        if let Some(value) = name.strip_prefix('v') {
            return Some(Pixel::Real(number_of_name(value)?).atom());
        }
        if let Some(parts) = name.strip_prefix("rgb_") {
            let [red, green, blue] = parts
                .split('_')
                .map(|part| Some(number_of_name(part)? as f32))
                .collect::<Option<Vec<f32>>>()?[..]
            else {
                return None;
            };
            return Some(Pixel::Floats([red, green, blue, 255.0]).atom());
        }
        let digits = name.strip_prefix(['c', 'C', '#'])?;
        if ![6, 12].contains(&digits.len())
            || !digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        {
            return None;
        }
        let width = digits.len() / 3;
        let part = |index: usize| u16::from_str_radix(&digits[index * width..][..width], 16).ok();
        let scale = if width == 2 { 257 } else { 1 };
        Some(Self::Colour([
            part(0)? * scale,
            part(1)? * scale,
            part(2)? * scale,
        ]))
    }

    /// What a formula names, where a colour may also be its bare digits.
    pub fn of_formula(text: &str) -> Option<Self> {
        Self::parse(text).or_else(|| Self::parse(&format!("#{text}")))
    }

    /// What an atom of a graph names: a colour in any spelling, or a value spelled as we write it.
    /// So `v01` is a plain name.
    pub fn of_name(name: &str) -> Option<Self> {
        Self::parse(name).filter(|atom| matches!(atom, Self::Colour(_)) || atom.to_string() == name)
    }

    /// An opaque pixel with this atom, in 8 bits if it fits.
    pub fn pixel(self) -> Pixel {
        match self {
            Self::Colour(parts) if parts.iter().all(|part| part % 257 == 0) => {
                let [red, green, blue] = parts.map(|part| (part / 257) as u8);
                Pixel::Rgba8([red, green, blue, u8::MAX])
            }
            Self::Colour([red, green, blue]) => Pixel::Rgba16([red, green, blue, u16::MAX]),
            Self::Value(bits) => Pixel::Real(f64::from_bits(bits)),
            Self::Floats([red, green, blue]) => {
                Pixel::Floats([red, green, blue, 255_f32.to_bits()].map(f32::from_bits))
            }
        }
    }

    pub fn rgb(self) -> Option<[u8; 3]> {
        match self {
            Self::Colour(parts) => Some(parts.map(|part| (part >> 8) as u8)),
            Self::Floats(parts) => Some(parts.map(|part| f32::from_bits(part) as u8)),
            Self::Value(_) => None,
        }
    }

    /// How unlike two atoms look; infinite between a colour and a value.
    pub fn distance(self, other: Self) -> f64 {
        match (self, other) {
            (Self::Colour(left), Self::Colour(right)) => left
                .iter()
                .zip(right)
                .map(|(left, right)| f64::from(left.abs_diff(right)).powi(2))
                .sum(),
            (Self::Value(left), Self::Value(right)) => {
                (f64::from_bits(left) - f64::from_bits(right)).abs()
            }
            _ => f64::INFINITY,
        }
    }
}

/// A number spelled so that it fits in an mCRL2 identifier: `m` for minus, `p` for the point.
pub fn number_in_name(value: impl ToString) -> String {
    value
        .to_string()
        .to_lowercase()
        .replace('-', "m")
        .replace('.', "p")
}

pub fn number_of_name(text: &str) -> Option<f64> {
    text.replace('m', "-").replace('p', ".").parse().ok()
}

impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.pixel() {
            Pixel::Rgba8([red, green, blue, _]) => write!(out, "c{red:02X}{green:02X}{blue:02X}"),
            Pixel::Rgba16([red, green, blue, _]) => write!(out, "c{red:04X}{green:04X}{blue:04X}"),
            Pixel::Floats([red, green, blue, _]) => {
                write!(
                    out,
                    "rgb_{}",
                    [red, green, blue].map(number_in_name).join("_")
                )
            }
            Pixel::Real(value) | Pixel::Single(value) => write!(out, "v{}", number_in_name(value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn atoms_have_one_name_that_reads_back() {
        for (pixel, name) in [
            (Pixel::Rgba8([0x3F, 0x51, 0xB5, 0]), "c3F51B5"),
            (Pixel::Rgba16([257, 257, 257, 9]), "c010101"),
            (Pixel::Rgba16([256, 256, 256, 9]), "c010001000100"),
            (Pixel::Real(-0.25), "vm0p25"),
            (Pixel::Real(-0.0), "v0"),
            (Pixel::Floats([255.0, 0.0, 16.0, 1.0]), "cFF0010"),
            (Pixel::Floats([0.1, -2.0, 300.0, 1.0]), "rgb_0p1_m2_300"),
            (Pixel::Real(-f64::NAN), "vnan"),
            (Pixel::Real(f64::NEG_INFINITY), "vminf"),
        ] {
            assert_eq!(pixel.atom().to_string(), name);
            assert_eq!(Atom::parse(name), Some(pixel.atom()));
        }
    }

    #[test]
    fn every_grey_is_its_own_intensity() {
        for grey in 0..=255 {
            assert_eq!(
                Pixel::Rgba8([grey; 4]).channel(Channel::Intensity),
                f64::from(grey)
            );
        }
    }
}
