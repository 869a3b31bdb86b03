//! The geometry of a stored image, as JSON.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::model::geometry::sound_steps;
use crate::model::unit::{LengthUnit, Units};
use crate::model::{Geometry, Placement, SpacingSource, Stated};

#[derive(Serialize, Deserialize)]
pub struct GeometryKeys {
    spacing: [Exact; 3],
    is_chosen: bool,
    stated: Option<StatedKeys>,
    shown: [Exact; 3],
    /// The steps along x, y and z, and then the first point.
    placement: Option<[[Exact; 3]; 4]>,
    units: Option<[String; 3]>,
    has_depth: bool,
}

#[derive(Serialize, Deserialize)]
struct StatedKeys {
    millimetres: [Option<Exact>; 3],
    source: SpacingSource,
}

/// A number that is read back to its last bit, which serde_json's own reader does not promise.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "Box<RawValue>")]
struct Exact(f64);

impl TryFrom<Box<RawValue>> for Exact {
    type Error = std::num::ParseFloatError;

    fn try_from(text: Box<RawValue>) -> Result<Self, Self::Error> {
        text.get().parse().map(Self)
    }
}

impl GeometryKeys {
    pub fn of(geometry: &Geometry) -> Self {
        let rows = |Placement {
                        steps: [x, y, z],
                        origin,
                    }| [x, y, z, origin].map(|row| row.map(Exact));
        let stated = |Stated {
                          millimetres,
                          source,
                      }| StatedKeys {
            millimetres: millimetres.map(|step| step.is_finite().then_some(Exact(step))),
            source,
        };
        Self {
            spacing: geometry.spacing.map(Exact),
            is_chosen: geometry.is_chosen,
            stated: geometry.stated.map(stated),
            shown: geometry.shown.map(Exact),
            placement: geometry.placement.map(rows),
            units: geometry
                .units
                .map(|units| units.map(|unit| unit.spelling.to_owned())),
            has_depth: geometry.has_depth,
        }
    }

    pub fn to_geometry(&self) -> Result<Geometry> {
        let plain = |row: [Exact; 3]| row.map(|number| number.0);
        let placement = |[x, y, z, origin]: [[Exact; 3]; 4]| Placement {
            steps: [x, y, z].map(plain),
            origin: plain(origin),
        };
        let stated = |keys: &StatedKeys| Stated {
            millimetres: keys
                .millimetres
                .map(|step| step.map_or(f64::NAN, |step| step.0)),
            source: keys.source,
        };
        Ok(Geometry {
            spacing: sound_steps(plain(self.spacing)),
            is_chosen: self.is_chosen,
            stated: self.stated.as_ref().map(stated),
            units: self
                .units
                .as_ref()
                .map(|names| units_named(names).context("a unit is not known"))
                .transpose()?,
            ..Geometry::new(
                plain(self.shown),
                self.placement.map(placement),
                self.has_depth,
            )
        })
    }
}

fn units_named([x, y, z]: &[String; 3]) -> Option<Units> {
    Some([
        LengthUnit::named(x)?,
        LengthUnit::named(y)?,
        LengthUnit::named(z)?,
    ])
}
