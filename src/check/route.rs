//! Chooses between the minimal model and the points, from what reading the model has counted.

use super::plan::Stage;
use super::{PointSet, Subject};
use crate::language::formula::{Formulas, Id, Node};
use crate::model::{Mask, RunCounts, Shape};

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
        match self {
            _ if !stage.is_preserved => return false,
            Self::Points => return false,
            Self::Minimal => return true,
            Self::Cheaper => {}
        }
        let is_search = |id: &&Id| matches!(formulas.node(**id), Node::Through { .. });
        let searches = stage.nodes.iter().filter(is_search).count() as u64;
        let Some(image) = subject.image() else {
            return searches > SEARCHES_TO_MINIMISE;
        };
        let size = StageSize::of(stage, inputs, image.shape, searches);
        size.cost_on_classes() <= size.cost_on_points()
    }
}

/// What the cost of a stage on an image depends on.
struct StageSize {
    shape: Shape,
    nodes: u64,
    searches: u64,
    inputs: u64,
    /// The groups of inputs that share their runs.
    layers: u64,
    /// Those of all layers together.
    runs: RunCounts,
}

impl StageSize {
    fn of(stage: &Stage, inputs: &[&PointSet], shape: Shape, searches: u64) -> Self {
        let layers = Mask::layers(inputs.iter().map(|input| input.mask()));
        let mut runs = RunCounts::default();
        for layer in &layers {
            let counts = inputs[layer[0]].mask().run_counts();
            runs.distinct += counts.distinct;
            runs.all += counts.all;
        }
        Self {
            shape,
            nodes: stage.nodes.len() as u64,
            searches,
            inputs: inputs.len() as u64,
            layers: layers.len().max(1) as u64,
            runs,
        }
    }

    /// A row of a volume has more neighbouring rows, which makes each run cost more.
    fn crowding(&self) -> u64 {
        if self.shape.is_volume() { 3 } else { 1 }
    }

    fn cost_on_classes(&self) -> u64 {
        self.runs.distinct * (MINIMISE_RUN * self.crowding() + OVERLAY_RUN * self.layers)
    }

    fn cost_on_points(&self) -> u64 {
        let words = u64::from(self.shape.rows()) * u64::from(self.shape.width.div_ceil(64));
        let combining = words * COMBINE_WORD * (self.nodes + self.inputs);
        let painting = self.runs.distinct * PAINT_RUN * self.inputs / self.layers;
        let searching = self.runs.all * FILL_RUN * self.crowding() * self.searches / self.layers;
        combining + painting + searching
    }
}
