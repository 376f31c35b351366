//! Step charts over time, as SVG. No user's text goes into them.

use std::fmt::{self, Display, Formatter};

use askama::filters::HtmlSafe;
use plotters::prelude::*;

const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(120, 70, 170),
    RGBColor(140, 140, 140),
    RGBColor(150, 170, 30),
];

/// Markup that a template does not escape. Only [`steps`] makes it, from numbers and our own words.
pub(crate) struct Chart(String);

impl Display for Chart {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl HtmlSafe for Chart {}

/// The colour of each line in turn, for a legend.
#[cfg(feature = "study")]
pub(crate) fn colours() -> impl Iterator<Item = String> {
    COLOURS.into_iter().cycle().map(|RGBColor(r, g, b)| format!("rgb({r},{g},{b})"))
}

/// With enough digits to tell a hundredth of `span`.
pub(crate) fn rounded(value: f64, span: f64) -> String {
    let (scale, suffix) = [(1e12, "T"), (1e9, "G"), (1e6, "M")]
        .into_iter()
        .find(|unit| value.abs() >= unit.0)
        .unwrap_or((1.0, ""));
    let decimals = (2.0 - (span.abs().max(1e-12) / scale).log10().floor()).clamp(0.0, 9.0) as usize;
    let digits = format!("{:.decimals$}", value / scale);
    format!(
        "{}{suffix}",
        if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits }
    )
}

/// Each line is seconds and values, and keeps its last value until `end`. Time is on a logarithmic scale.
pub(crate) fn steps(lines: &[Vec<(f64, f64)>], end: f64, label: &'static str, size: (u32, u32)) -> Chart {
    let points = || lines.iter().flatten();
    let end = points().map(|point| point.0).fold(end.max(1e-4), f64::max);
    let start = points().map(|point| point.0).fold(end / 10.0, f64::min).max(end / 1e5);
    let (low, high) =
        points().fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.1), high.max(point.1)));
    let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
    let margin =
        if high - low > 1e-9 * high.abs() { (high - low) / 20.0 } else { high.abs().max(1.0) / 100.0 };
    let mut svg = String::new();
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .x_label_area_size(40)
            .y_label_area_size(76)
            .build_cartesian_2d((start..end).log_scale(), low - margin..high + margin)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(227, 230, 236))
            .label_style(("sans-serif", 16))
            .x_labels(if end / start < 12.0 { 20 } else { 6 })
            .y_labels(6)
            .x_label_formatter(&|&seconds| rounded(seconds, seconds))
            .y_label_formatter(&|&value| rounded(value, margin * 20.0))
            .x_desc("seconds")
            .y_desc(label)
            .draw()?;
        // The first line is drawn last, on top.
        for (number, line) in lines.iter().enumerate().rev() {
            let ends = line.iter().skip(1).map(|point| point.0).chain([end]);
            let corners = line
                .iter()
                .zip(ends)
                .flat_map(|(&(from, value), to)| [(from.max(start), value), (to.max(start), value)]);
            chart.draw_series(LineSeries::new(corners, COLOURS[number % COLOURS.len()].stroke_width(2)))?;
        }
        Ok(area.present()?)
    };
    match draw() {
        Ok(()) => Chart(svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\"", 1)),
        Err(_) => Chart("The chart could not be drawn.".to_owned()),
    }
}
