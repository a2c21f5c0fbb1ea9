//! Draws a line chart as SVG. The legend stands below the axes, where it can cover no data.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::{Error, Result};

/// Plotters rounds to whole pixels, so the chart is drawn this many times too large.
const ZOOM: i32 = 8;
const WIDTH: i32 = 560;
const CHART_HEIGHT: i32 = 400;
const LEGEND_ROW: i32 = 21;
const LEGEND_LEFT: i32 = 72;
const FONT: &str = "Helvetica, Arial, sans-serif";
const LEGEND_COLUMNS: i32 = 3;
/// The width of a legend entry without its text, and of an average character.
const ENTRY_WIDTH: (i32, i32) = (46, 7);
/// The longest label, which fills a row of the legend.
const MAX_CHARACTERS: usize = 62;
const MAX_TICKS: usize = 11;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(90, 90, 90);
const PALE: RGBColor = RGBColor(200, 200, 200);

type Point = (f64, f64);
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    DashDotted,
    Dotted,
    /// Wide, pale and behind the others, so that it shows even under a curve that meets it.
    Band,
    /// For each two points, a dot at the first and a bar from there to the second.
    Marker,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub label: String,
    pub points: Vec<Point>,
    /// A place in the palette, or `None` for grey.
    pub colour: Option<usize>,
    pub stroke: Stroke,
}

#[derive(Clone, Debug)]
pub(super) struct Chart {
    pub x_label: String,
    pub y_label: String,
    pub x: Range<f64>,
    pub y: Range<f64>,
    pub series: Vec<Series>,
}

impl Chart {
    pub fn to_svg(&self) -> Result<String> {
        let has_ticks = |range: &Range<f64>| {
            (range.end - range.start).is_normal() && range.end - range.start > 1e-6 * range.end.abs()
        };
        if !(has_ticks(&self.x) && has_ticks(&self.y)) {
            return Err(Error::Invalid("the range of values is too narrow to plot".into()));
        }
        let legend = self.legend();
        let height = CHART_HEIGHT + LEGEND_ROW * legend.last().map_or(0, |(row, _)| row + 1) + 8;
        let size = ((ZOOM * WIDTH) as u32, (ZOOM * height) as u32);
        let mut svg = String::new();
        let drawn = self.draw(SVGBackend::with_string(&mut svg, size).into_drawing_area(), &legend);
        drawn.map_err(|error| Error::Failed(format!("the plot could not be drawn: {error}")))?;
        let zoomed = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
        Ok(svg.replacen(&zoomed, &format!("width=\"{WIDTH}\" height=\"{height}\""), 1))
    }

    /// The row and the column of each legend entry. A long one takes several columns.
    fn legend(&self) -> Vec<(i32, i32)> {
        let (mut row, mut next) = (0, 0);
        let places = self.series.iter().map(|series| {
            let width = ENTRY_WIDTH.0 + ENTRY_WIDTH.1 * printable(&series.label).chars().count() as i32;
            let columns = 1 + width * LEGEND_COLUMNS / (WIDTH - LEGEND_LEFT);
            if next > 0 && next + columns > LEGEND_COLUMNS {
                (row, next) = (row + 1, 0);
            }
            next += columns;
            (row, next - columns)
        });
        places.collect()
    }

    fn draw(&self, page: DrawingArea<SVGBackend, Shift>, legend: &[(i32, i32)]) -> Drawn {
        let longest =
            [self.x.start, self.x.end].map(|end| tick_label(end, tick_decimals(&self.x, MAX_TICKS)).len());
        let x_ticks = (MAX_CHARACTERS / (2 + longest[0].max(longest[1]))).clamp(2, MAX_TICKS);
        let (x_decimals, y_decimals) = (tick_decimals(&self.x, x_ticks), tick_decimals(&self.y, MAX_TICKS));
        page.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&page.split_vertically(ZOOM * CHART_HEIGHT).0)
            .margin_top(ZOOM * 14)
            .margin_right(ZOOM * 22)
            .margin_left(ZOOM * 8)
            .margin_bottom(ZOOM * 8)
            .x_label_area_size(ZOOM * 46)
            .y_label_area_size(ZOOM * (LEGEND_LEFT - 8))
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        chart
            .configure_mesh()
            .x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .x_labels(x_ticks)
            .x_label_formatter(&|tick| tick_label(*tick, x_decimals))
            .y_label_formatter(&|tick| tick_label(*tick, y_decimals))
            .y_labels(MAX_TICKS)
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232).stroke_width(ZOOM as u32))
            .axis_style(BLACK.stroke_width(ZOOM as u32))
            .set_all_tick_mark_size(ZOOM * 4)
            .label_style((FONT, ZOOM * 17))
            .axis_desc_style((FONT, ZOOM * 19))
            .draw()?;
        let mut layers: Vec<_> = self.series.iter().zip(legend).collect();
        layers.sort_by_key(|(series, _)| series.stroke != Stroke::Band);
        for (series, (row, column)) in layers {
            let visible = self.clipped(series);
            series
                .draw(&page, &visible.iter().map(|point| chart.backend_coord(point)).collect::<Vec<_>>())?;

            let x = ZOOM * (LEGEND_LEFT + column * (WIDTH - LEGEND_LEFT) / LEGEND_COLUMNS);
            let y = ZOOM * (CHART_HEIGHT + row * LEGEND_ROW + LEGEND_ROW / 2);
            let sample = match (series.stroke, series.points.len()) {
                (Stroke::Marker, 1) => vec![(x + ZOOM * 15, y)],
                (Stroke::Marker, _) => vec![(x + ZOOM * 6, y), (x + ZOOM * 26, y)],
                _ => vec![(x, y), (x + ZOOM * 30, y)],
            };
            series.draw(&page, &sample)?;
            let style = TextStyle::from((FONT, ZOOM * 17)).pos(Pos::new(HPos::Left, VPos::Center));
            page.draw_text(&printable(&series.label), &style, (x + ZOOM * 38, y))?;
        }
        page.present()
    }

    /// The part of a series above the lower edge. Plotters would draw the rest along that edge.
    fn clipped(&self, series: &Series) -> Vec<Point> {
        let (floor, mut visible) = (self.y.start, Vec::new());
        for (index, &(x, y)) in series.points.iter().enumerate() {
            let before = series.points[index.saturating_sub(1)];
            if (before.1 < floor) != (y < floor) {
                visible.push((x + (before.0 - x) * (floor - y) / (before.1 - y), floor));
            }
            if y >= floor {
                visible.push((x, y));
            }
        }
        visible
    }
}

impl Series {
    fn draw(&self, page: &DrawingArea<SVGBackend, Shift>, pixels: &[(i32, i32)]) -> Drawn {
        let colour = self.colour.map_or(GREY, |index| PALETTE[index % PALETTE.len()]);
        let line = |pixels: Vec<(i32, i32)>, tenths: i32, colour: RGBColor| {
            page.draw(&PathElement::new(pixels, colour.stroke_width((ZOOM * tenths / 10) as u32)))
        };
        let pattern: &[f64] = match (self.stroke, pixels) {
            (_, []) => return Ok(()),
            (Stroke::Solid, _) => return line(pixels.to_vec(), 23, colour),
            (Stroke::Band, _) => return line(pixels.to_vec(), 70, PALE),
            (Stroke::Marker, _) => {
                return pixels.chunks(2).try_for_each(|mark| {
                    if let &[dot, (x, y)] = mark {
                        let (across, up) = if dot.0 == x { (ZOOM * 4, 0) } else { (0, ZOOM * 4) };
                        line(vec![dot, (x, y), (x - across, y - up), (x + across, y + up)], 15, BLACK)?;
                    }
                    page.draw(&Circle::new(mark[0], ZOOM * 4, BLACK.filled()))
                });
            }
            (Stroke::Dashed, _) => &[7.0, 4.5],
            (Stroke::DashDotted, _) => &[12.0, 3.0, 2.0, 3.0],
            (Stroke::Dotted, _) => &[2.0, 3.0],
        };
        dashes(pixels, pattern).into_iter().try_for_each(|dash| line(dash, 15, colour))
    }
}

/// The decimals that tell an axis's ticks apart.
fn tick_decimals(range: &Range<f64>, most: usize) -> usize {
    let step = match RangedCoordf64::from(range.clone()).key_points(most)[..] {
        [first, second, ..] => second - first,
        _ => (range.end - range.start) / 10.0,
    };
    (-(1.01 * step).log10().floor()).max(0.0) as usize
}

fn tick_label(tick: f64, decimals: usize) -> String {
    let size = match tick.abs() {
        huge @ 1e18.. => format!("{huge:.2e}"),
        size => format!("{size:.decimals$}"),
    };
    if tick < 0.0 && size.contains(|digit| matches!(digit, '1'..='9')) { format!("−{size}") } else { size }
}

/// Cuts a line into pieces by a repeating pattern of drawn and blank lengths.
fn dashes(pixels: &[(i32, i32)], pattern: &[f64]) -> Vec<Vec<(i32, i32)>> {
    let (mut pieces, mut left) = (vec![vec![pixels[0]]], pattern[0]);
    for pair in pixels.windows(2) {
        let (across, down) = (f64::from(pair[1].0 - pair[0].0), f64::from(pair[1].1 - pair[0].1));
        let (length, mut done) = (across.hypot(down) / f64::from(ZOOM), 0.0);
        while length - done > left {
            done += left;
            let cut =
                (pair[0].0 + (across * done / length) as i32, pair[0].1 + (down * done / length) as i32);
            left = pattern[pieces.len() % pattern.len()];
            pieces.last_mut().into_iter().for_each(|piece| piece.push(cut));
            pieces.push(vec![cut]);
        }
        left -= length - done;
        pieces.last_mut().into_iter().for_each(|piece| piece.push(pair[1]));
    }
    pieces.into_iter().step_by(2).collect()
}

/// Text that fits in a row and that XML allows. Plotters escapes the markup characters.
fn printable(text: &str) -> String {
    let allowed: Vec<char> =
        text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    if allowed.len() <= MAX_CHARACTERS {
        return allowed.into_iter().collect();
    }
    let half = MAX_CHARACTERS / 2;
    allowed[..half - 1].iter().chain(&['…']).chain(&allowed[allowed.len() - half..]).collect()
}
