//! A minimal model or a graph as a drawing, with what links it to the picture and the layers.

use anyhow::Result;
use serde::Serialize;

use super::{Backdrop, Kind, Raster};
use crate::check::{MinimalModel, PointSet};
use crate::engine::colours::typical_colours;
use crate::minimise::Classes;
use crate::model::Graph;
use crate::monitor::Monitor;
use crate::present::{Drawing, render_svg, unpack};
use crate::text::counted;

/// Paul Tol's light colours, which colour-blind people can tell apart, and on which a layer's ring
/// still shows.
const FILLS: [u32; 9] = [
    0x77AADD, 0xEEDD88, 0xFFAABB, 0x44BB99, 0xDDDDDD, 0xEE8866, 0x99DDFF, 0xBBCC33, 0xAAAA00,
];

#[derive(Default, Serialize)]
pub struct Diagram {
    /// Such as `7 classes`.
    pub summary: String,
    /// `None` if there is too much to draw. The rest is then empty.
    svg: Option<String>,
    /// What is said of each node.
    nodes: Vec<String>,
    /// For each node, a point of the model that it stands for.
    points: Vec<u32>,
    /// Each pixel's node.
    #[serde(skip)]
    pub classes: Option<Raster>,
}

impl Diagram {
    /// It is drawn if it has at `most` so many classes. An image gives them its colours.
    pub fn of_minimal(
        minimal: &MinimalModel,
        backdrop: Option<&Backdrop>,
        most: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let MinimalModel { quotient, original } = minimal;
        let count = quotient.graph.points();
        let summary = counted(count, "class");
        if count > most {
            return Ok(Self {
                summary,
                ..Self::default()
            });
        }
        let mut drawing = drawing_of(&quotient.graph);
        let mut classes = None;
        if let (Some(backdrop), Classes::Pixels(runs)) = (backdrop, &quotient.classes) {
            drawing.fill_with(typical_colours(backdrop.colours(monitor)?, runs, count));
            drawing.legend.clear();
            classes = Some(Raster::Runs(Kind::Classes, runs.clone()));
        }
        let sized = drawing.nodes.iter().zip(quotient.sizes());
        let nodes = sized.map(|(node, size)| {
            format!(
                "class {}: {}, {}",
                node.id,
                counted(size, original.noun()),
                node.atoms
            )
        });
        Ok(Self {
            summary,
            svg: Some(render_svg(&drawing)?),
            nodes: nodes.collect(),
            points: quotient.first_points(),
            classes,
        })
    }

    pub fn of_graph(graph: &Graph) -> Result<Self> {
        let drawing = drawing_of(graph);
        Ok(Self {
            summary: counted(graph.points(), "point"),
            svg: Some(render_svg(&drawing)?),
            nodes: drawing
                .nodes
                .iter()
                .map(|node| format!("point {}: {}", node.id, node.atoms))
                .collect(),
            points: (0..graph.points() as u32).collect(),
            classes: None,
        })
    }

    /// The nodes at which a set holds. It must be the same at all the points of each.
    pub fn nodes_in(&self, set: &PointSet) -> Vec<usize> {
        (0..self.points.len())
            .filter(|&node| set.contains(self.points[node]))
            .collect()
    }
}

/// Where colours stand for sets of atoms, it takes the [`FILLS`] if those are enough.
fn drawing_of(graph: &Graph) -> Drawing {
    let mut drawing = Drawing::of(graph);
    if (1..=FILLS.len()).contains(&drawing.legend.len()) {
        let fills = FILLS.map(unpack);
        let sets = graph.atom_set_numbers();
        drawing.fill_with(sets.iter().map(|&set| fills[set as usize]).collect());
        for (row, fill) in drawing.legend.iter_mut().zip(fills) {
            row.0 = fill;
        }
    }
    drawing
}
