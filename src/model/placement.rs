//! Where the axes of an image lie in space.

pub type Vector = [f64; 3];

/// In coordinates that grow towards the patient's right, front and head, as NIfTI's do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// One step along each axis.
    pub steps: [Vector; 3],
    pub origin: Vector,
}

pub fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub fn dot(one: Vector, other: Vector) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

pub fn cross([a, b, c]: Vector, [x, y, z]: Vector) -> Vector {
    [b * z - c * y, c * x - a * z, a * y - b * x]
}

pub fn normalised(vector: Vector) -> Vector {
    vector.map(|part| part / length(vector))
}

impl Placement {
    /// To or from ITK's coordinates, which grow towards the left and the back.
    pub fn flipped(self) -> Self {
        let flip = |[x, y, z]: Vector| [0.0 - x, 0.0 - y, z];
        Self {
            steps: self.steps.map(flip),
            origin: flip(self.origin),
        }
    }

    pub fn along_axes(spacing: [f64; 3]) -> Self {
        let step =
            |axis: usize| [0, 1, 2].map(|part| if part == axis { spacing[axis] } else { 0.0 });
        Self {
            steps: [0, 1, 2].map(step),
            origin: [0.0; 3],
        }
    }

    /// The step along an axis, scaled to length 1.
    pub fn direction(&self, axis: usize) -> Vector {
        normalised(self.steps[axis])
    }

    /// The same directions, with steps of these lengths.
    pub fn with_lengths(self, lengths: [f64; 3]) -> Self {
        let step = |axis: usize| self.direction(axis).map(|part| part * lengths[axis]);
        Self {
            steps: [0, 1, 2].map(step),
            ..self
        }
    }

    /// For an image with only so many axes: the others get steps of 1, at right angles to them.
    pub fn completed(mut self, axes: usize) -> Self {
        if axes < 2 {
            let is_along_z = self.direction(0)[2].abs() > 0.9;
            let aside = if is_along_z {
                [1.0, 0.0, 0.0]
            } else {
                [0.0, 0.0, 1.0]
            };
            self.steps[1] = normalised(cross(aside, self.steps[0]));
        }
        if axes < 3 {
            self.steps[2] = normalised(cross(self.steps[0], self.steps[1])).map(|part| part + 0.0);
        }
        self
    }

    pub fn has_right_angles(&self) -> bool {
        const TOLERANCE: f64 = 1e-4;
        (0..3)
            .all(|axis| dot(self.direction(axis), self.direction((axis + 1) % 3)).abs() < TOLERANCE)
    }
}
