//! How far apart the points of an image are, and where they lie in space.
//!
//! An image has three spacings. Its file may *state* one. Viewers *show* it with one, which a saved
//! result must have too. And distances are measured in one, which the user may choose.

use serde::{Deserialize, Serialize};

use super::placement::length;
use super::unit::Units;
use super::{Placement, Shape};
use crate::diagnostic::Remedy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The distance between neighbours along x, y and z, as distances take it.
    pub spacing: [f64; 3],
    /// Whether the user has chosen that.
    pub is_chosen: bool,
    pub stated: Option<Stated>,
    /// The spacing that ITK gives it.
    pub shown: [f64; 3],
    /// Where ITK puts it.
    pub placement: Option<Placement>,
    /// What `shown` and `placement` are in, if not millimetres. ITK ignores such units.
    pub units: Option<Units>,
    /// Whether the file has a third axis, if only of length 1.
    pub has_depth: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stated {
    /// NaN along z, if a stack says nothing of that.
    pub millimetres: [f64; 3],
    pub source: SpacingSource,
}

/// Where a file states its spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpacingSource {
    Header,
    PngScale,
    PngDensity,
    JpegDensity,
    TiffResolution,
    ImageJ,
    Ome,
    /// In the pictures of a folder.
    Slices,
    /// In our note, in a result whose input had its distances in pixels.
    Note,
    /// The user has given it, or asked for it.
    User,
}

/// What distances are to be measured in.
#[derive(Clone, Debug, PartialEq)]
pub enum Spacing {
    Pixels,
    Millimetres,
    Micrometres,
    /// One number for all axes, or one for each.
    Given(Vec<f64>),
}

impl SpacingSource {
    /// Whether distances take it unasked.
    pub fn is_default(self) -> bool {
        matches!(
            self,
            Self::Header | Self::PngScale | Self::JpegDensity | Self::User
        )
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Header => "its header",
            Self::PngScale => "its sCAL chunk",
            Self::PngDensity | Self::JpegDensity => "its dpi",
            Self::TiffResolution => "its resolution tags",
            Self::ImageJ => "its ImageJ description",
            Self::Ome => "its OME description",
            Self::Slices => "its pictures",
            Self::Note => "the note in its header",
            Self::User => "the user's choice",
        }
    }
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            spacing: [1.0; 3],
            is_chosen: false,
            stated: None,
            shown: [1.0; 3],
            placement: None,
            units: None,
            has_depth: false,
        }
    }
}

fn is_step(step: f64) -> bool {
    (step as f32).is_normal()
}

/// A step that is missing, zero or not finite counts as 1.
pub fn sound_steps(spacing: [f64; 3]) -> [f64; 3] {
    spacing.map(|step| if is_step(step) { step.abs() } else { 1.0 })
}

impl Geometry {
    /// For a header that gives millimetres, or no unit.
    pub fn new(spacing: [f64; 3], placement: Option<Placement>, has_depth: bool) -> Self {
        let is_sound = |placement: &Placement| {
            placement.steps.iter().all(|&step| length(step).is_normal())
                && length(placement.origin).is_finite()
        };
        let shown = sound_steps(spacing);
        let stated = Stated {
            millimetres: shown,
            source: SpacingSource::Header,
        };
        Self {
            spacing: shown,
            stated: spacing.into_iter().any(is_step).then_some(stated),
            shown,
            placement: placement.filter(is_sound),
            has_depth,
            ..Self::default()
        }
    }

    /// The same numbers in other units.
    pub fn in_units(self, units: Option<Units>) -> Self {
        let Some(units) = units.filter(|_| self.stated.is_some()) else {
            return self;
        };
        let placement = self.placement.unwrap_or(Placement::along_axes(self.shown));
        let in_millimetres =
            |step: [f64; 3]| length([0, 1, 2].map(|part| step[part] * units[part].millimetres));
        let spacing = sound_steps(placement.steps.map(in_millimetres));
        Self {
            spacing,
            stated: Some(Stated {
                millimetres: spacing,
                source: SpacingSource::Header,
            }),
            units: Some(units),
            ..self
        }
    }

    /// For a picture that states a spacing. `shown` is what ITK makes of it.
    pub fn of_picture(stated: Stated, shown: [f64; 3]) -> Self {
        let is_sound = stated.millimetres[..2]
            .iter()
            .all(|&step| is_step(step) && step > 0.0);
        Self {
            spacing: sound_steps(if stated.source.is_default() {
                stated.millimetres
            } else {
                [1.0; 3]
            }),
            stated: is_sound.then_some(stated),
            shown: sound_steps(shown),
            ..Self::default()
        }
    }

    /// For a picture that states only how many millimetres a pixel is wide and high.
    pub fn of_density(source: SpacingSource, [x, y]: [f64; 2]) -> Self {
        let (depth, shown) = match source {
            SpacingSource::PngDensity => (f64::NAN, [1.0; 3]),
            SpacingSource::TiffResolution => (f64::NAN, [x, y, 1.0]),
            _ => (1.0, [x, y, 1.0]),
        };
        let millimetres = [x, y, depth];
        Self::of_picture(
            Stated {
                millimetres,
                source,
            },
            shown,
        )
    }

    /// For a stack of such pictures. Nothing says how far apart they are, so distances are in
    /// pixels.
    pub fn stacked(self) -> Self {
        let in_plane = |Stated {
                            millimetres: [x, y, _],
                            ..
                        }| Stated {
            millimetres: [x, y, f64::NAN],
            source: SpacingSource::Slices,
        };
        Self {
            stated: self
                .stated
                .filter(|stated| stated.source != SpacingSource::PngDensity)
                .map(in_plane),
            ..Self::default()
        }
    }

    /// The same with distances in what the user chooses.
    pub fn with_spacing(mut self, choice: &Spacing, shape: Shape) -> Result<Self, String> {
        self.spacing = match choice {
            Spacing::Pixels => [1.0; 3],
            Spacing::Millimetres => self.stated_along(shape)?,
            Spacing::Micrometres => self.stated_along(shape)?.map(|step| step * 1e3),
            Spacing::Given(steps) => given_steps(steps, shape, self.has_depth)?,
        };
        self.is_chosen = true;
        let lacks_spacing = self.stated_along(shape).is_err() && self.shown == [1.0; 3];
        Ok(match (choice, self.stated) {
            (Spacing::Given(_), _) if lacks_spacing => self.calibrated(self.spacing),
            (Spacing::Millimetres | Spacing::Micrometres, Some(stated))
                if !stated.source.is_default() =>
            {
                self.calibrated(sound_steps(stated.millimetres))
            }
            _ => self,
        })
    }

    /// For an image that was only pixels until the user gave it a size. Its results get that size.
    fn calibrated(self, millimetres: [f64; 3]) -> Self {
        Self {
            stated: Some(Stated {
                millimetres,
                source: SpacingSource::User,
            }),
            shown: millimetres,
            placement: self
                .placement
                .map(|placement| placement.with_lengths(millimetres)),
            ..self
        }
    }

    fn stated_along(&self, shape: Shape) -> Result<[f64; 3], String> {
        let lacking = match self.stated {
            None => "spacing",
            Some(stated) if shape.is_volume() && !is_step(stated.millimetres[2]) => {
                "distance between its slices"
            }
            Some(stated) => return Ok(sound_steps(stated.millimetres)),
        };
        Err(format!(
            "it states no {lacking}; give the spacing as numbers"
        ))
    }

    /// What the spacing is in.
    pub fn unit(&self) -> &'static str {
        let stated = self
            .stated
            .filter(|stated| stated.source.is_default() || self.is_chosen);
        match stated.map(|stated| sound_steps(stated.millimetres)) {
            Some(steps) if steps == self.spacing => "mm",
            Some(steps) if steps.map(|step| step * 1e3) == self.spacing => "um",
            _ if self.spacing == [1.0; 3] => "pixels",
            _ => "given units",
        }
    }

    /// What to tell whoever measures a distance, if the file leaves the unit in doubt.
    pub fn doubt(&self, shape: Shape) -> Option<(String, Remedy)> {
        let Stated {
            millimetres,
            source,
        } = self.stated.filter(|_| !self.is_chosen)?;
        let known: Vec<f64> = millimetres[..shape.axes()]
            .iter()
            .copied()
            .filter(|&step| is_step(step))
            .collect();
        let stated = format!(
            "a spacing of ({}) mm in {}",
            listed(&known),
            source.describe()
        );
        let is_unused = format!("distances are in pixels, though it has {stated}");
        match source {
            SpacingSource::JpegDensity => Some((
                format!("distances are in mm, by {stated}"),
                Remedy::CountPixels,
            )),
            _ if known.len() < shape.axes() && source != SpacingSource::PngDensity => {
                Some((is_unused, Remedy::GiveSpacing))
            }
            SpacingSource::TiffResolution
            | SpacingSource::ImageJ
            | SpacingSource::Ome
            | SpacingSource::Slices
            | SpacingSource::Note => Some((is_unused, Remedy::TakeStatedSpacing)),
            SpacingSource::Header
            | SpacingSource::PngScale
            | SpacingSource::PngDensity
            | SpacingSource::User => None,
        }
    }

    /// What differs by more than rounding along the first `axes` axes, with ours first.
    pub fn differences(&self, other: &Self, axes: usize) -> Vec<String> {
        let least_step = self.spacing[..axes]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let in_spacing = |ours: [f64; 3], theirs: [f64; 3]| {
            difference(
                "the spacing",
                &ours[..axes],
                &theirs[..axes],
                least_step * 1e-4,
            )
        };
        let stated = self.stated.zip(other.stated);
        let states_same = stated.is_some_and(|(ours, theirs)| {
            in_spacing(ours.millimetres, theirs.millimetres).is_none()
        });
        let mut found =
            Vec::from_iter(in_spacing(self.spacing, other.spacing).filter(|_| !states_same));
        if let Some((ours, theirs)) = self.placement.zip(other.placement) {
            for (axis, name) in ["x", "y", "z"].iter().enumerate().take(axes) {
                let what = format!("the direction of {name}");
                found.extend(difference(
                    &what,
                    &ours.direction(axis),
                    &theirs.direction(axis),
                    1e-3,
                ));
            }
            found.extend(difference(
                "the origin",
                &self.in_millimetres(ours.origin),
                &other.in_millimetres(theirs.origin),
                least_step * 1e-2,
            ));
        }
        found
    }

    pub fn in_millimetres(&self, place: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|part| place[part] * self.units.map_or(1.0, |units| units[part].millimetres))
    }
}

fn given_steps(steps: &[f64], shape: Shape, has_depth: bool) -> Result<[f64; 3], String> {
    if let Some(step) = steps.iter().find(|&&step| step < 0.0 || !is_step(step)) {
        return Err(format!(
            "a spacing must be a finite number above 0, not {step}"
        ));
    }
    match *steps {
        [step] => Ok([
            step,
            step,
            if shape.is_volume() || has_depth {
                step
            } else {
                1.0
            },
        ]),
        [x, y] if !shape.is_volume() => Ok([x, y, 1.0]),
        [x, y, z] if shape.is_volume() || has_depth => Ok([x, y, z]),
        _ => Err(format!(
            "the spacing needs a number for each of {} axes, but it has {}",
            shape.axes(),
            steps.len()
        )),
    }
}

fn difference(what: &str, ours: &[f64], theirs: &[f64], tolerance: f64) -> Option<String> {
    let differs = ours
        .iter()
        .zip(theirs)
        .any(|(one, other)| (one - other).abs() > tolerance);
    differs.then(|| format!("{what} is ({}) against ({})", listed(ours), listed(theirs)))
}

pub fn listed(numbers: &[f64]) -> String {
    // Adding zero turns -0 into 0.
    let short = |&number: &f64| (number as f32 + 0.0).to_string();
    numbers.iter().map(short).collect::<Vec<_>>().join(", ")
}
