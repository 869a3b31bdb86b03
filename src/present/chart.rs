//! Charts in SVG: a number against one parameter as lines or against two as a heat map, and the
//! experiments' measures against states. A number that is not finite leaves a gap.

use std::fmt::Write;

use anyhow::Result;

use super::{Rgb, distinct_colours, escape_markup, hex};

const WIDTH: f64 = 680.0;
const HEIGHT: f64 = 400.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = 540.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 344.0;
/// The most labels along an axis.
const MOST_TICKS: usize = 10;
/// Okabe and Ito's colours, which colour-blind people can tell apart. More cases are all grey.
const CASE_COLOURS: [&str; 6] = [
    "#E69F00", "#56B4E9", "#009E73", "#0072B2", "#D55E00", "#CC79A7",
];
/// From dark to light, after the viridis scale of van der Walt and Smith.
const HEAT: [Rgb; 5] = [
    [68, 1, 84],
    [59, 82, 139],
    [33, 145, 140],
    [94, 201, 98],
    [253, 231, 37],
];

#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub name: &'a str,
    pub values: &'a [f64],
}

impl Axis<'_> {
    /// The places of its values, from the least to the greatest.
    fn rising(self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        order.sort_by(|&one, &other| self.values[one].total_cmp(&self.values[other]));
        order
    }
}

pub struct Line {
    pub name: String,
    pub values: Vec<f64>,
}

/// Pairs of a number of states and a measure.
pub struct Series<'a> {
    pub name: &'a str,
    pub ours: Vec<[f64; 2]>,
    pub published: Vec<[f64; 2]>,
}

/// The span of some numbers, which is never empty.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    fn over<'a>(values: impl Iterator<Item = &'a f64> + Clone) -> Self {
        let finite = values.copied().filter(|value| value.is_finite());
        let low = finite.clone().reduce(f64::min).unwrap_or(0.0);
        let high = finite.reduce(f64::max).unwrap_or(1.0);
        let margin = if low < high {
            0.0
        } else {
            low.abs().max(1.0) / 2.0
        };
        Self {
            low: low - margin,
            high: high + margin,
        }
    }

    /// Where a value lies between two places.
    fn place(self, value: f64, from: f64, to: f64) -> f64 {
        from + (to - from) * (value - self.low) / (self.high - self.low)
    }

    fn x_of(self, value: f64) -> f64 {
        self.place(value, LEFT + 8.0, RIGHT - 8.0)
    }

    fn y_of(self, value: f64) -> f64 {
        self.place(value, BOTTOM - 8.0, TOP + 8.0)
    }

    /// The whole numbers within a scale of logarithms, each labelled with its power of ten.
    fn powers(self) -> Vec<(f64, String)> {
        let label = |power: i32| match power {
            -3..=3 => 10_f64.powi(power).to_string(),
            _ => format!("1e{power}"),
        };
        let powers = self.low as i32..=self.high as i32;
        powers.map(|power| (power.into(), label(power))).collect()
    }

    /// Round numbers within it, each with its label.
    fn ticks(self) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / 7.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let decimals = (-step.log10()).ceil().clamp(0.0, 17.0) as usize;
        let first = (self.low / step - 1e-9).ceil();
        let values = (0..MOST_TICKS).map(|taken| (first + taken as f64) * step + 0.0);
        let within = values.filter(|&value| value <= self.high + step * 1e-9);
        within
            .map(|value| (value, format!("{value:.decimals$}")))
            .collect()
    }
}

struct Sheet(String);

impl Sheet {
    fn new(title: &str, across: &str, upwards: &str) -> Result<Self> {
        let mut sheet = Self(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="Helvetica, Arial, sans-serif" font-size="12">"#
        ));
        writeln!(
            sheet.0,
            r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#
        )?;
        sheet.text([LEFT, 24.0], r#"font-size="15""#, title)?;
        sheet.text(
            [LEFT.midpoint(RIGHT), HEIGHT - 14.0],
            r#"text-anchor="middle""#,
            across,
        )?;
        let turned = r#"text-anchor="middle" transform="rotate(-90)""#;
        sheet.text([-TOP.midpoint(BOTTOM), 18.0], turned, upwards)?;
        Ok(sheet)
    }

    fn text(&mut self, [x, y]: [f64; 2], attributes: &str, text: &str) -> Result<()> {
        let text = escape_markup(text);
        Ok(writeln!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{text}</text>"#
        )?)
    }

    fn label_below(&mut self, x: f64, text: &str) -> Result<()> {
        self.text([x, BOTTOM + 18.0], r#"text-anchor="middle""#, text)
    }

    fn label_left(&mut self, y: f64, text: &str) -> Result<()> {
        self.text([LEFT - 8.0, y + 4.0], r#"text-anchor="end""#, text)
    }

    fn path(&mut self, steps: &str, colour: &str, width: f64) -> Result<()> {
        Ok(writeln!(
            self.0,
            r#"<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"/>"#
        )?)
    }

    fn grid(&mut self, scales: [Scale; 2], ticks: fn(Scale) -> Vec<(f64, String)>) -> Result<()> {
        let [across, upwards] = scales;
        for (value, label) in ticks(across) {
            let x = across.x_of(value);
            self.path(&format!("M{x:.1} {TOP}V{BOTTOM}"), "#e4e4e4", 1.0)?;
            self.label_below(x, &label)?;
        }
        for (value, label) in ticks(upwards) {
            let y = upwards.y_of(value);
            self.path(&format!("M{LEFT} {y:.1}H{RIGHT}"), "#e4e4e4", 1.0)?;
            self.label_left(y, &label)?;
        }
        Ok(())
    }

    fn legend_row(&mut self, row: u32, name: &str, colour: &str) -> Result<()> {
        let y = TOP + 8.0 + 20.0 * f64::from(row);
        self.path(&format!("M{} {y}h20", RIGHT + 14.0), colour, 2.5)?;
        self.text([RIGHT + 42.0, y + 4.0], "", name)
    }

    /// Pointing at it shows the `tip`.
    fn cell(&mut self, [x, y, width, height]: [f64; 4], fill: &str, tip: &str) -> Result<()> {
        Ok(writeln!(
            self.0,
            r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" fill="{fill}" shape-rendering="crispEdges"><title>{}</title></rect>"#,
            escape_markup(tip)
        )?)
    }

    fn ring(&mut self, [x, y]: [f64; 2], radius: f64) -> Result<()> {
        Ok(writeln!(
            self.0,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="white" stroke="black" stroke-width="2" pointer-events="none"/>"#
        )?)
    }

    fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// `main` is drawn over the `cases`, whose mean it is if there are any.
pub fn lines(name: &str, axis: Axis, main: &[f64], cases: &[Line]) -> Result<String> {
    let across = Scale::over(axis.values.iter());
    let upwards = Scale::over(
        main.iter()
            .chain(cases.iter().flat_map(|case| &case.values)),
    );
    let mut sheet = Sheet::new(&format!("{name} by {}", axis.name), axis.name, name)?;
    sheet.grid([across, upwards], Scale::ticks)?;

    let order = axis.rising();
    let steps_of = |values: &[f64]| {
        let (mut steps, mut command) = (String::new(), 'M');
        for &place in &order {
            let Some(&value) = values.get(place).filter(|value| value.is_finite()) else {
                command = 'M';
                continue;
            };
            // `h0` draws a dot where a point stands alone.
            let (x, y) = (across.x_of(axis.values[place]), upwards.y_of(value));
            steps += &format!("{command}{x:.1} {y:.1}h0");
            command = 'L';
        }
        steps
    };
    let has_colours = cases.len() <= CASE_COLOURS.len();
    let mut legend = Vec::from_iter((!cases.is_empty()).then_some(("mean", "#222")));
    for (case, &colour) in cases.iter().zip(CASE_COLOURS.iter().cycle()) {
        sheet.path(
            &steps_of(&case.values),
            if has_colours { colour } else { "#bbb" },
            1.5,
        )?;
        legend.extend(has_colours.then_some((&*case.name, colour)));
    }
    legend.extend((!has_colours).then_some(("each case", "#bbb")));
    sheet.path(&steps_of(main), "#222", 2.5)?;
    for ((name, colour), row) in legend.into_iter().zip(0..) {
        sheet.legend_row(row, name, colour)?;
    }
    Ok(sheet.finish())
}

/// Both axes are logarithmic, so a measure of 0, which is how the shortest times are rounded, is
/// left out.
pub fn against_states(title: &str, series: &[Series]) -> Result<String> {
    let logarithms = |points: &[[f64; 2]]| {
        let shown = points.iter().filter(|point| point[1] > 0.0);
        Vec::from_iter(shown.map(|point| point.map(f64::log10)))
    };
    let all = series.iter().flat_map(|one| [&one.ours, &one.published]);
    let all = Vec::from_iter(all.flat_map(|points| logarithms(points)));
    let [across, upwards] = [0, 1].map(|axis| {
        let Scale { low, high } = Scale::over(all.iter().map(|point| &point[axis]));
        let (low, high) = (low.floor(), high.ceil());
        Scale { low, high }
    });
    let mut sheet = Sheet::new(title, "states (pixels)", "")?;
    sheet.grid([across, upwards], Scale::powers)?;
    for ((series, colour), row) in series.iter().zip(distinct_colours().map(hex)).zip(0..) {
        for (points, name, dashes, row) in [
            (&series.ours, series.name, "none", 2 * row),
            (&series.published, "as published", "4 6", 2 * row + 1),
        ] {
            let place = |[x, y]: [f64; 2]| format!("{:.1} {:.1}", across.x_of(x), upwards.y_of(y));
            let places = Vec::from_iter(logarithms(points).into_iter().map(place));
            writeln!(sheet.0, r#"<g stroke-dasharray="{dashes}">"#)?;
            if !places.is_empty() {
                sheet.path(&format!("M{}", places.join("L")), &colour, 1.8)?;
                sheet.path(&format!("M{}h0", places.join("h0M")), &colour, 6.0)?;
            }
            sheet.legend_row(row, name, &colour)?;
            writeln!(sheet.0, "</g>")?;
        }
    }
    Ok(sheet.finish())
}

/// The `values` are listed row by row. That at the place `best` gets a ring.
pub fn heat_map(
    name: &str,
    [rows, columns]: [Axis; 2],
    values: &[f64],
    best: Option<usize>,
) -> Result<String> {
    let title = format!("{name} by {} and {}", rows.name, columns.name);
    let mut sheet = Sheet::new(&title, columns.name, rows.name)?;
    let scale = Scale::over(values.iter());
    let width = (RIGHT - LEFT) / columns.values.len() as f64;
    let height = (BOTTOM - TOP) / rows.values.len() as f64;
    let is_labelled = |axis: Axis, rank: usize| rank % axis.values.len().div_ceil(MOST_TICKS) == 0;
    let column_order = columns.rising();
    for (row_rank, row) in rows.rising().into_iter().enumerate() {
        let y = BOTTOM - height * (row_rank + 1) as f64;
        if is_labelled(rows, row_rank) {
            sheet.label_left(y + height / 2.0, &rows.values[row].to_string())?;
        }
        for (rank, &column) in column_order.iter().enumerate() {
            let x = LEFT + width * rank as f64;
            if row_rank == 0 && is_labelled(columns, rank) {
                sheet.label_below(x + width / 2.0, &columns.values[column].to_string())?;
            }
            let place = row * columns.values.len() + column;
            let Some(&value) = values.get(place).filter(|value| value.is_finite()) else {
                continue;
            };
            let tip = format!(
                "{}={} {}={}: {value}",
                rows.name, rows.values[row], columns.name, columns.values[column]
            );
            sheet.cell(
                [x, y, width, height],
                &heat(scale.place(value, 0.0, 1.0)),
                &tip,
            )?;
            if best == Some(place) {
                sheet.ring(
                    [x + width / 2.0, y + height / 2.0],
                    width.min(height).min(20.0) / 3.0,
                )?;
            }
        }
    }
    write_colour_bar(&mut sheet, scale)?;
    Ok(sheet.finish())
}

fn write_colour_bar(sheet: &mut Sheet, scale: Scale) -> Result<()> {
    const BANDS: u32 = 38;
    let height = (BOTTOM - TOP) / f64::from(BANDS);
    for band in (0..BANDS).map(f64::from) {
        let place = [RIGHT + 20.0, BOTTOM - height * (band + 1.0), 16.0, height];
        sheet.cell(place, &heat((band + 0.5) / f64::from(BANDS)), "")?;
    }
    for (value, label) in scale.ticks() {
        sheet.text(
            [RIGHT + 44.0, scale.place(value, BOTTOM, TOP) + 4.0],
            "",
            &label,
        )?;
    }
    Ok(())
}

/// The colour for a share from 0 to 1.
fn heat(share: f64) -> String {
    let place = share * (HEAT.len() - 1) as f64;
    let below = (place as usize).min(HEAT.len() - 2);
    hex([0, 1, 2].map(|part| {
        let [from, to] = [below, below + 1].map(|stop| f64::from(HEAT[stop][part]));
        (from + (to - from) * (place - below as f64)).round() as u8
    }))
}
