//! Units of length, as files spell them.

/// Each size in millimetres, with its spellings in lower case.
const UNITS: [(f64, &[&str]); 9] = [
    (
        1.0,
        &[
            "mm",
            "millimeter",
            "millimeters",
            "millimetre",
            "millimetres",
        ],
    ),
    (
        1e-3,
        &[
            "um",
            "µm",
            "μm",
            "micron",
            "microns",
            "micrometer",
            "micrometers",
            "micrometre",
            "micrometres",
        ],
    ),
    (
        1e-6,
        &["nm", "nanometer", "nanometers", "nanometre", "nanometres"],
    ),
    (1e-7, &["angstrom", "angstroms", "å", "ångström"]),
    (
        1e-9,
        &["pm", "picometer", "picometers", "picometre", "picometres"],
    ),
    (
        10.0,
        &[
            "cm",
            "centimeter",
            "centimeters",
            "centimetre",
            "centimetres",
        ],
    ),
    (25.4, &["inch", "in", "inches"]),
    (1e3, &["m", "meter", "meters", "metre", "metres"]),
    (
        1e6,
        &["km", "kilometer", "kilometers", "kilometre", "kilometres"],
    ),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LengthUnit {
    /// As the file had it.
    pub spelling: &'static str,
    /// Its usual name, in ASCII.
    pub symbol: &'static str,
    pub millimetres: f64,
}

impl LengthUnit {
    pub const MILLIMETRE: Self = Self {
        spelling: "mm",
        symbol: "mm",
        millimetres: 1.0,
    };

    pub fn named(name: &str) -> Option<Self> {
        // The micro sign as ImageJ and XML escape it, and as what is left of it from a code page.
        const MICRO: [&str; 4] = ["\\u00b5", "&#181;", "&#xb5;", "\u{FFFD}"];
        let name = MICRO.iter().fold(name.trim().to_lowercase(), |name, sign| {
            name.replace(sign, "u")
        });
        UNITS.iter().find_map(|&(millimetres, spellings)| {
            let spelling = spellings.iter().find(|&&spelling| spelling == name)?;
            Some(Self {
                spelling,
                symbol: spellings[0],
                millimetres,
            })
        })
    }

    /// Whether a file uses this name to say that it has no unit.
    pub fn is_absent(name: &str) -> bool {
        [
            "", "none", "???", "pixel", "pixels", "px", "voxel", "voxels",
        ]
        .contains(&name.trim().to_lowercase().as_str())
    }
}

/// The unit of each coordinate in space.
pub type Units = [LengthUnit; 3];
