//! Where the points of an image lie in space.

/// Lengths are in millimetres, where the file has a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The distance between neighbours along x, y and z.
    pub spacing: [f64; 3],
    pub placement: Option<Placement>,
    /// Whether the file has a third axis, if only of length 1.
    pub has_depth: bool,
}

/// In coordinates that grow towards the patient's right, front and head, as NIfTI's do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// One step along each axis.
    pub steps: [[f64; 3]; 3],
    pub origin: [f64; 3],
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            spacing: [1.0; 3],
            placement: None,
            has_depth: false,
        }
    }
}

pub fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

impl Placement {
    /// To or from ITK's coordinates, which grow towards the left and the back.
    pub fn flipped(self) -> Self {
        let flip = |[x, y, z]: [f64; 3]| [0.0 - x, 0.0 - y, z];
        Self {
            steps: self.steps.map(flip),
            origin: flip(self.origin),
        }
    }

    /// The step along an axis, scaled to length 1.
    pub fn direction(&self, axis: usize) -> [f64; 3] {
        let step = self.steps[axis];
        step.map(|part| part / length(step))
    }

    pub fn along_axes(spacing: [f64; 3]) -> Self {
        Self {
            steps: [0, 1, 2]
                .map(|axis| [0, 1, 2].map(|part| if part == axis { spacing[axis] } else { 0.0 })),
            origin: [0.0; 3],
        }
    }
}

impl Geometry {
    /// A spacing that is missing, zero or not finite counts as 1.
    pub fn new(spacing: [f64; 3], placement: Option<Placement>, has_depth: bool) -> Self {
        let is_sound = |placement: &Placement| {
            placement.steps.iter().all(|&step| length(step).is_normal())
                && length(placement.origin).is_finite()
        };
        let spacing = spacing.map(|step| {
            if (step as f32).is_normal() {
                step.abs()
            } else {
                1.0
            }
        });
        Self {
            spacing,
            placement: placement.filter(is_sound),
            has_depth,
        }
    }

    /// The same with a spacing that a user gives, for up to three axes. The placement is lost.
    pub fn with_spacing(self, steps: &[f64]) -> Result<Self, String> {
        if let Some(step) = steps
            .iter()
            .find(|&&step| step < 0.0 || !(step as f32).is_normal())
        {
            return Err(format!(
                "a spacing must be a finite number above 0, not {step}"
            ));
        }
        let spacing = std::array::from_fn(|axis| steps.get(axis).copied().unwrap_or(1.0));
        Ok(Self::new(spacing, None, self.has_depth))
    }

    /// What differs by more than rounding along the first `axes` axes, with ours first.
    pub fn differences(&self, other: &Self, axes: usize) -> Vec<String> {
        let (our_spacing, their_spacing) = (&self.spacing[..axes], &other.spacing[..axes]);
        let least_step = our_spacing.iter().copied().fold(f64::INFINITY, f64::min);
        let mut found = Vec::new();
        found.extend(difference(
            "the spacing",
            our_spacing,
            their_spacing,
            least_step * 1e-4,
        ));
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
                &ours.origin,
                &theirs.origin,
                least_step * 1e-2,
            ));
        }
        found
    }
}

fn difference(what: &str, ours: &[f64], theirs: &[f64], tolerance: f64) -> Option<String> {
    let differs = ours
        .iter()
        .zip(theirs)
        .any(|(one, other)| (one - other).abs() > tolerance);
    differs.then(|| format!("{what} is ({}) against ({})", listed(ours), listed(theirs)))
}

fn listed(numbers: &[f64]) -> String {
    // Adding zero turns -0 into 0.
    let short = |&number: &f64| (number as f32 + 0.0).to_string();
    numbers.iter().map(short).collect::<Vec<_>>().join(", ")
}
