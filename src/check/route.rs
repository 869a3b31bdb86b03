//! Chooses between the minimal model and the points, from what reading the model has counted.

use super::plan::Stage;
use super::{PointSet, Subject};
use crate::language::formula::{Formulas, Node};
use crate::model::Mask;

/// Where the logic is evaluated. Every route gives the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Each stage takes the route that costs it less.
    Cheaper,
    /// On the minimal model wherever that preserves it.
    Minimal,
    /// On the points of the model itself.
    Points,
}

/// Rough costs, of which only the ratios matter. The benchmark compares the choice with both
/// routes.
const MINIMISE_RUN: u64 = 250;
const OVERLAY_RUN: u64 = 10;
const PAINT_RUN: u64 = 3;
const FILL_RUN: u64 = 10;
const COMBINE_WORD: u64 = 2;
/// Minimising a graph costs about as much as searching it this often.
const SEARCHES_TO_MINIMISE: u64 = 100;

impl Route {
    pub fn minimises(
        self,
        formulas: &Formulas,
        stage: &Stage,
        inputs: &[&PointSet],
        subject: &Subject,
    ) -> bool {
        if self != Self::Cheaper || !stage.is_preserved {
            return self == Self::Minimal && stage.is_preserved;
        }
        let searches = stage
            .nodes
            .iter()
            .filter(|&&id| matches!(formulas.node(id), Node::Through { .. }))
            .count() as u64;
        let Some(shape) = subject.image().map(|image| image.shape) else {
            return searches > SEARCHES_TO_MINIMISE;
        };

        let layers = Mask::layers(inputs.iter().map(|input| input.mask()));
        let counts: Vec<[u64; 2]> = layers
            .iter()
            .map(|layer| inputs[layer[0]].mask().run_counts())
            .collect();
        let [distinct, all] =
            [0, 1].map(|kind| counts.iter().map(|count| count[kind]).sum::<u64>());
        // A row of a volume has four times the neighbours.
        let crowding = if shape.is_volume() { 3 } else { 1 };
        let on_classes = distinct * (MINIMISE_RUN * crowding + OVERLAY_RUN * layers.len() as u64);
        let words = u64::from(shape.rows()) * u64::from(shape.width.div_ceil(64));
        let on_points = words * COMBINE_WORD * (stage.nodes.len() + inputs.len()) as u64
            + distinct * PAINT_RUN * inputs.len() as u64 / layers.len().max(1) as u64
            + all * FILL_RUN * crowding * searches / layers.len().max(1) as u64;
        on_classes <= on_points
    }
}
