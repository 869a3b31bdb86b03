//! A drawing as SVG. Node `i` is the group with `data-node="i"`, which the report relies on.

use std::fmt::Write;

use anyhow::{Result, ensure};

use super::layout::{self, Position};
use super::{Drawing, escape_markup, hex};
use crate::limits;

/// Pixels in the layout's unit, which is the least distance between two nodes.
const UNIT: f64 = 46.0;
const RADIUS: f64 = 16.0;
const MARGIN: f64 = 26.0;
/// Labels on the arcs need this much more room, and a loop rises this far above its node's centre.
const LABELLED_SCALE: f64 = 3.0;
const LOOP_HEIGHT: f64 = 50.0;
const LEGEND_ROWS: usize = 24;
const LEGEND_ROW_HEIGHT: f64 = 22.0;
const LEGEND_LETTER_WIDTH: f64 = 8.0;

pub fn render(drawing: &Drawing) -> Result<String> {
    let count = drawing.nodes.len();
    ensure!(
        count <= limits::DRAWN_CLASSES,
        "{count} classes are past the limit of {} for an SVG drawing; write .dot",
        limits::DRAWN_CLASSES
    );
    let edges: Vec<[usize; 2]> = drawing
        .edges
        .iter()
        .map(|edge| [edge.source as usize, edge.target as usize])
        .collect();
    let has_labels = drawing.edges.iter().any(|edge| edge.label.is_some());
    let scale = if has_labels { LABELLED_SCALE } else { 1.0 };
    let mut links = edges.clone();
    links.retain(|[source, target]| source != target);
    let places: Vec<Position> = layout::place(count, &links)
        .iter()
        .map(|place| place.map(|at| scale * (MARGIN + UNIT * at)))
        .collect();
    let [right, bottom] = [0, 1]
        .map(|axis| places.iter().map(|place| place[axis]).fold(0.0, f64::max) + scale * MARGIN);
    let legend = if drawing.legend.len() <= LEGEND_ROWS {
        &drawing.legend[..]
    } else {
        &[]
    };
    let legend_width = legend
        .iter()
        .map(|(_, atoms)| 2.0 * MARGIN + LEGEND_LETTER_WIDTH * atoms.chars().count() as f64);
    let (width, height) = (
        legend_width.fold(right, f64::max),
        bottom + LEGEND_ROW_HEIGHT * legend.len() as f64,
    );

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="14">"#
    )?;
    writeln!(
        svg,
        r##"<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="8" markerHeight="8" orient="auto"><path d="M0 1L10 5L0 9z" fill="#555"/></marker>"##
    )?;
    writeln!(
        svg,
        r#"<rect width="{width:.0}" height="{height:.0}" fill="white"/>"#
    )?;
    writeln!(
        svg,
        r##"<g stroke="#555" stroke-width="1.3" stroke-opacity="{}">"##,
        if edges.len() > 300 { 0.3 } else { 1.0 }
    )?;
    for (edge, &[source, target]) in drawing.edges.iter().zip(&edges) {
        let ([x1, y1], [x2, y2]) = (places[source], places[target]);
        if source == target {
            let [top, foot] = [y1 - LOOP_HEIGHT, y1 - RADIUS];
            let [left, right] = [x1 - 1.5 * RADIUS, x1 + 1.5 * RADIUS];
            writeln!(
                svg,
                r#"<path d="M{x1:.1} {foot:.1}C{left:.1} {top:.1} {right:.1} {top:.1} {x1:.1} {foot:.1}" fill="none" marker-end="url(#arrow)"/>"#
            )?;
            continue;
        }
        let shortening = RADIUS / (x2 - x1).hypot(y2 - y1);
        let (x2, y2) = (x2 - shortening * (x2 - x1), y2 - shortening * (y2 - y1));
        let arrow = if edge.is_pair {
            ""
        } else {
            r#" marker-end="url(#arrow)""#
        };
        writeln!(
            svg,
            r#"<line data-ends="{source} {target}" x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}"{arrow}/>"#
        )?;
    }
    writeln!(svg, "</g>")?;
    write_labels(&mut svg, drawing, &places)?;
    for (number, (node, [x, y])) in drawing.nodes.iter().zip(&places).enumerate() {
        let (id, size) = (
            escape_markup(&node.id),
            if node.id.len() > 3 {
                r#" font-size="12""#
            } else {
                ""
            },
        );
        write!(
            svg,
            r#"<g data-node="{number}" transform="translate({x:.1} {y:.1})"><title>{id}: {}</title>"#,
            escape_markup(&node.atoms)
        )?;
        write!(
            svg,
            r##"<circle r="{RADIUS}" fill="{}" stroke="#222"/>"##,
            hex(node.fill)
        )?;
        writeln!(
            svg,
            r#"<text y="5" text-anchor="middle" fill="{}"{size}>{id}</text></g>"#,
            hex(node.ink())
        )?;
    }
    for (row, (fill, atoms)) in legend.iter().enumerate() {
        let y = bottom + LEGEND_ROW_HEIGHT * row as f64 + 8.0;
        write!(
            svg,
            r##"<circle cx="18" cy="{y:.0}" r="7" fill="{}" stroke="#222"/>"##,
            hex(*fill)
        )?;
        writeln!(
            svg,
            r#"<text x="32" y="{:.0}">{}</text>"#,
            y + 5.0,
            escape_markup(atoms)
        )?;
    }
    Ok(svg + "</svg>\n")
}

/// Each stands nearer to its arc's target, so those of two opposite arcs stay apart.
fn write_labels(svg: &mut String, drawing: &Drawing, places: &[Position]) -> Result<()> {
    for edge in &drawing.edges {
        let Some(label) = &edge.label else { continue };
        let [[x1, y1], [x2, y2]] = [edge.source, edge.target].map(|end| places[end as usize]);
        let (x, y) = match edge.source == edge.target {
            true => (x1, y1 - LOOP_HEIGHT + 4.0),
            false => (x1 + 0.65 * (x2 - x1), y1 + 0.65 * (y2 - y1) - 6.0),
        };
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="middle" font-size="12" stroke="white" stroke-width="3" paint-order="stroke">{}</text>"#,
            escape_markup(label)
        )?;
    }
    Ok(())
}
