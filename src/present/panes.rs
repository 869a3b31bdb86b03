//! How an image is turned to be looked at: a picture as it is, and a volume as three slices.

use serde::Serialize;

use crate::model::{Geometry, Image, Placement};

/// The letters for the patient's sides, first against and then along each axis of space.
const SIDES: [[char; 2]; 3] = [['L', 'R'], ['P', 'A'], ['I', 'S']];

/// One direction on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Course {
    /// The axis of the image that runs that way.
    pub axis: usize,
    pub is_reversed: bool,
    /// The patient's sides at which it starts and ends, if the file says.
    pub ends: Option<[char; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Pane {
    pub name: &'static str,
    pub across: Course,
    pub down: Course,
    /// The axis along which its slices lie.
    pub normal: usize,
}

/// All that a viewer needs to lay an image out.
#[derive(Clone, Serialize)]
pub struct Layout {
    pub size: [u32; 3],
    /// The sides of a point, of which only the ratios matter.
    pub proportions: [f64; 3],
    pub panes: Vec<Pane>,
}

impl Layout {
    pub fn of(image: &Image) -> Self {
        let panes = match (image.shape.is_volume(), &image.geometry().placement) {
            (false, _) => vec![along_axes("picture", 0, 1)],
            (true, None) => vec![
                along_axes("xy", 0, 1),
                along_axes("xz", 0, 2),
                along_axes("yz", 1, 2),
            ],
            (true, Some(placement)) => anatomical(placement),
        };
        Self {
            size: image.shape.sides(),
            proportions: proportions(&image.geometry()),
            panes,
        }
    }
}

/// A file's own spacing shows its true shape, even where distances are measured in pixels.
fn proportions(geometry: &Geometry) -> [f64; 3] {
    let is_overruled = geometry.is_chosen && geometry.spacing != [1.0; 3];
    let stated = geometry.stated.filter(|_| !is_overruled);
    let [x, y, z] = stated.map_or(geometry.spacing, |stated| stated.millimetres);
    [x, y, if z.is_normal() { z } else { x }]
}

fn along_axes(name: &'static str, across: usize, down: usize) -> Pane {
    let [across, down] = [across, down].map(|axis| Course {
        axis,
        is_reversed: false,
        ends: None,
    });
    pane(name, across, down)
}

fn pane(name: &'static str, across: Course, down: Course) -> Pane {
    Pane {
        name,
        across,
        down,
        normal: 3 - across.axis - down.axis,
    }
}

/// As radiologists have it: the patient's right on the left, and the front or the head on top. An
/// oblique volume is shown along its own axes, each taken for the nearest axis of space.
fn anatomical(placement: &Placement) -> Vec<Pane> {
    const ORDERS: [[usize; 3]; 6] = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let part = |order: &[usize; 3], world: usize| placement.direction(order[world])[world];
    let fit = |order: &[usize; 3]| (0..3).map(|world| part(order, world).abs()).sum::<f64>();
    let best = ORDERS
        .iter()
        .max_by(|one, other| fit(one).total_cmp(&fit(other)));
    let order = best.unwrap_or(&ORDERS[0]);
    let [leftwards, backwards, downwards] = [0, 1, 2].map(|world| Course {
        axis: order[world],
        is_reversed: part(order, world) > 0.0,
        ends: Some([SIDES[world][1], SIDES[world][0]]),
    });
    vec![
        pane("axial", leftwards, backwards),
        pane("coronal", leftwards, downwards),
        pane("sagittal", backwards, downwards),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patients_right_is_on_the_left_however_the_axes_lie() {
        // x grows towards the back, y towards the head, and z towards the right.
        let steps = [[0.0, -1.0, 0.1], [0.0, 0.2, 2.0], [3.0, 0.0, 0.0]];
        let panes = anatomical(&Placement {
            steps,
            origin: [0.0; 3],
        });
        let course = |axis, is_reversed, ends| Course {
            axis,
            is_reversed,
            ends: Some(ends),
        };
        assert_eq!(panes[0].across, course(2, true, ['R', 'L']));
        assert_eq!(panes[0].down, course(0, false, ['A', 'P']));
        assert_eq!(
            (panes[1].down, panes[1].normal),
            (course(1, true, ['S', 'I']), 0)
        );
    }
}
