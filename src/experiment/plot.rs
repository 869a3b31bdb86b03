//! A plot of a measure against states, as SVG, with logarithmic axes.

use std::fmt::Write;

use anyhow::Result;

use crate::present::{distinct_colours, escape_markup, hex};

const LEFT: f64 = 64.0;
const RIGHT: f64 = 470.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 320.0;

pub struct Series<'a> {
    pub name: &'a str,
    pub ours: Vec<[f64; 2]>,
    pub published: Vec<[f64; 2]>,
}

/// Points of value 0, which is how the shortest times are rounded, are left out.
pub fn render(title: &str, series: &[Series]) -> Result<String> {
    let is_shown = |point: &&[f64; 2]| point[1] > 0.0;
    let all = || {
        series
            .iter()
            .flat_map(|series| series.ours.iter().chain(&series.published))
            .filter(is_shown)
    };
    let [x_powers, y_powers] = [0, 1].map(|axis| {
        let powers = || all().map(|point| point[axis].log10().floor() as i32);
        powers().min().unwrap_or(0)..=powers().max().unwrap_or(0) + 1
    });
    let scale = |value: f64, powers: &std::ops::RangeInclusive<i32>, from: f64, to: f64| {
        from + (to - from) * (value.log10() - f64::from(*powers.start()))
            / f64::from(powers.end() - powers.start())
    };
    let x_of = |value: f64| scale(value, &x_powers, LEFT, RIGHT);
    let y_of = |value: f64| scale(value, &y_powers, BOTTOM, TOP);

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="370" viewBox="0 0 680 370" font-family="Helvetica, Arial, sans-serif" font-size="12">"#
    )?;
    writeln!(
        svg,
        r#"<rect width="680" height="370" fill="white"/><text x="{LEFT}" y="24" font-size="15">{}</text>"#,
        escape_markup(title)
    )?;
    for power in x_powers.clone() {
        let x = x_of(10_f64.powi(power));
        write!(svg, r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##)?;
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="338" text-anchor="middle">10<tspan dy="-5" font-size="9">{power}</tspan></text>"#
        )?;
    }
    for power in y_powers.clone() {
        let (value, decimals) = (10_f64.powi(power), usize::try_from(-power).unwrap_or(0));
        let y = y_of(value);
        writeln!(
            svg,
            r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/><text x="56" y="{:.1}" text-anchor="end">{value:.decimals$}</text>"##,
            y + 4.0
        )?;
    }
    writeln!(
        svg,
        r#"<text x="{}" y="360" text-anchor="middle">states (pixels)</text>"#,
        LEFT.midpoint(RIGHT)
    )?;
    let mut legend_y = TOP + 6.0;
    for (series, colour) in series.iter().zip(distinct_colours().map(hex)) {
        for (points, name, dashes, fill) in [
            (&series.ours, series.name, "none", &*colour),
            (
                &series.published,
                "its published counterpart",
                "5 4",
                "white",
            ),
        ] {
            let places: Vec<[f64; 2]> = points
                .iter()
                .filter(is_shown)
                .map(|point| [x_of(point[0]), y_of(point[1])])
                .collect();
            let path: Vec<String> = places
                .iter()
                .map(|[x, y]| format!("{x:.1},{y:.1}"))
                .collect();
            let stroke =
                format!(r#"stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}""#);
            writeln!(
                svg,
                r#"<polyline points="{}" fill="none" {stroke}/>"#,
                path.join(" ")
            )?;
            for [x, y] in places {
                writeln!(
                    svg,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{fill}" stroke="{colour}"/>"#
                )?;
            }
            writeln!(
                svg,
                r#"<path d="M490 {legend_y}h24" {stroke}/><text x="520" y="{}">{}</text>"#,
                legend_y + 4.0,
                escape_markup(name)
            )?;
            legend_y += 20.0;
        }
    }
    Ok(svg + "</svg>\n")
}
