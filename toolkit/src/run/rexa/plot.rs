//! `--plot`: the arrays that `vecprint` prints. Arrays of one length share a chart.

use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::show::plot::printable;
use plotters::{coord::Shift, prelude::*};
use std::{error::Error, path::Path};

const MOST_CURVES: usize = 64;
const LONGEST_LABEL: usize = 60;
const CHART_SIZE: (u32, u32) = (900, 320);
/// Also the most curves in a chart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(120, 170, 215),
    RGBColor(200, 60, 20),
    RGBColor(0, 130, 90),
    RGBColor(130, 70, 170),
    RGBColor(220, 160, 0),
    RGBColor(40, 40, 40),
];

struct Curve {
    label: String,
    values: Vec<i32>,
}

#[derive(Default)]
pub struct Plot {
    curves: Vec<Curve>,
    left_out: usize,
    /// The last line of text since the last array. It labels the next one.
    line: Vec<u8>,
    previous_byte: u8,
    /// How many elements of the last array are still to be printed.
    numbers_to_come: usize,
}

impl Plot {
    pub fn see_text(&mut self, text: &[u8]) {
        for &byte in text {
            let previous = std::mem::replace(&mut self.previous_byte, byte);
            if self.numbers_to_come > 0 {
                self.numbers_to_come -= usize::from(byte == b' ' && previous.is_ascii_hexdigit());
            } else if byte != b'\n' {
                if previous == b'\n' {
                    self.line.clear();
                }
                self.line.extend((self.line.len() < 4 * LONGEST_LABEL).then_some(byte));
            }
        }
    }

    pub fn see_vector(&mut self, elements: &mut dyn Iterator<Item = i32>) {
        if self.curves.len() == MOST_CURVES {
            self.left_out += 1;
            return;
        }
        let line = printable(&String::from_utf8_lossy(&self.line));
        let label = match line.trim().trim_end_matches(':') {
            "" => format!("array {}", self.curves.len() + 1),
            text => text.chars().take(LONGEST_LABEL).collect(),
        };
        let values: Vec<i32> = elements.collect();
        (self.line, self.previous_byte, self.numbers_to_come) = (Vec::new(), 0, values.len());
        self.curves.push(Curve { label, values });
    }

    pub fn write(&self, frontend: &dyn Frontend, path: &Path) -> Outcome {
        if self.curves.is_empty() {
            return Err(Failure::in_file(path, "nothing to draw: no array came from `vecprint`"));
        } else if self.left_out > 0 {
            let left_out = self.left_out;
            frontend.note(&format!(
                "note: the plot has the first {MOST_CURVES} arrays; {left_out} more are left out"
            ));
        }
        let svg = draw(&self.charts()).map_err(|error| Failure::in_file(path, error))?;
        frontend.write(path, svg.as_bytes())
    }

    fn charts(&self) -> Vec<Vec<&Curve>> {
        let mut charts: Vec<Vec<&Curve>> = Vec::new();
        for curve in &self.curves {
            let has_room = |chart: &&mut Vec<&Curve>| {
                chart[0].values.len() == curve.values.len() && chart.len() < COLOURS.len()
            };
            match charts.iter_mut().find(has_room) {
                Some(chart) => chart.push(curve),
                None => charts.push(vec![curve]),
            }
        }
        charts
    }
}

fn draw(charts: &[Vec<&Curve>]) -> Result<String, Box<dyn Error>> {
    let mut svg = String::new();
    {
        let size = (CHART_SIZE.0, CHART_SIZE.1 * charts.len() as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (area, curves) in page.split_evenly((charts.len(), 1)).iter().zip(charts) {
            draw_chart(area, curves)?;
        }
        page.present()?;
    }
    Ok(svg)
}

fn draw_chart(
    area: &DrawingArea<SVGBackend, Shift>,
    curves: &[&Curve],
) -> Result<(), Box<dyn Error>> {
    let values = || curves.iter().flat_map(|curve| &curve.values).map(|&value| i64::from(value));
    let (low, high) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
    let (margin, length) = ((high - low) / 20 + 1, curves[0].values.len() as i64);
    let mut chart = ChartBuilder::on(area)
        .margin(16)
        .x_label_area_size(24)
        .y_label_area_size(48)
        .build_cartesian_2d(0..(length - 1).max(1), low - margin..high + margin)?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(WHITE)
        .bold_line_style(BLACK.mix(0.08))
        .draw()?;
    // Dots show the elements of a short array, which may have only one.
    let dot_size = if length <= 64 { 2 } else { 0 };
    for (curve, colour) in curves.iter().zip(COLOURS) {
        let points = (0..).zip(curve.values.iter().map(|&value| i64::from(value)));
        chart
            .draw_series(LineSeries::new(points, colour.filled()).point_size(dot_size))?
            .label(&curve.label)
            .legend(move |(x, y)| Rectangle::new([(x, y - 1), (x + 18, y + 2)], colour.filled()));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperRight).background_style(WHITE.mix(0.8)).draw()?;
    Ok(())
}
