//! Line plots as SVG. Margins follow the labels, so that none is cut off.

use maud::{Markup, html};

use super::axis::{Axis, shortened};

pub const WIDTH: f64 = 560.0;
pub const HEIGHT: f64 = 360.0;
pub const TOP: f64 = 34.0;
pub const BOTTOM: f64 = HEIGHT - 48.0;
/// The width allowed for a character: that of a digit in the widest of the usual fonts.
pub const CHARACTER: f64 = 8.4;
const MOST_CHARACTERS: usize = 56;
const COLOURS: [&str; 8] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8a8a8a",
];
/// A line with no more points than this marks each.
const MOST_DOTS: usize = 40;

/// A name for the legend, and its points.
pub type Series = (String, Vec<(f64, f64)>);

/// Two axes, and where they lie in the picture.
pub struct Frame {
    x: Axis,
    y: Axis,
    pub left: f64,
    pub right: f64,
}

impl Frame {
    pub fn new(x: Axis, y: Axis) -> Self {
        let overhang = CHARACTER * x.longest_tick() as f64 / 2.0 + 4.0;
        let left = (30.0 + CHARACTER * y.longest_tick() as f64)
            .max(overhang)
            .max(72.0);
        Self {
            x,
            y,
            left,
            right: WIDTH - overhang.max(24.0),
        }
    }

    pub fn around(x_label: &str, y_label: &str, series: &[Series]) -> Self {
        let points = || series.iter().flat_map(|(_, points)| points);
        Self::new(
            Axis::around(x_label, points().map(|point| point.0), 0.0),
            Axis::around(y_label, points().map(|point| point.1), 0.06),
        )
    }

    fn x_of(&self, value: f64) -> f64 {
        self.left + self.x.share(value) * (self.right - self.left)
    }

    fn y_of(&self, value: f64) -> f64 {
        BOTTOM - self.y.share(value) * (BOTTOM - TOP)
    }

    /// For the `points` of a polyline or a polygon.
    pub fn points(&self, points: &[(f64, f64)]) -> String {
        points
            .iter()
            .map(|(x, y)| format!("{:.1},{:.1} ", self.x_of(*x), self.y_of(*y)))
            .collect()
    }

    pub fn outline(&self) -> String {
        format!(
            "M{} {TOP}H{}V{BOTTOM}H{}Z",
            self.left, self.right, self.left
        )
    }

    /// The title, the grid, the numbers and the labels.
    pub fn axes(&self, title: &str) -> Markup {
        let Self { x, y, left, right } = self;
        let room = (right - left) / (CHARACTER * (x.longest_tick() + 1) as f64);
        let x_ticks = x
            .ticks
            .iter()
            .step_by((x.ticks.len() as f64 / room).ceil().max(1.0) as usize);

        let mut grid = self.outline();
        grid.extend(
            x_ticks
                .clone()
                .map(|(value, _)| format!("M{:.1} {TOP}V{BOTTOM}", self.x_of(*value))),
        );
        grid.extend(
            y.ticks
                .iter()
                .map(|(value, _)| format!("M{left} {:.1}H{right}", self.y_of(*value))),
        );
        html! {
            path d=(grid) fill="none" stroke="#8890a0" stroke-opacity=".35" {} "\n"
            @for (value, words) in x_ticks { (text(self.x_of(*value), BOTTOM + 17.0, "middle", words)) }
            @for (value, words) in &y.ticks { (text(left - 6.0, self.y_of(*value) + 4.0, "end", words)) }
            (text((left + right) / 2.0, BOTTOM + 37.0, "middle", &x.label))
            g transform="rotate(-90)" { (text(-(TOP + BOTTOM) / 2.0, 16.0, "middle", &y.label)) }
            g font-weight="bold" font-size="14" { (text(WIDTH / 2.0 + 12.0, TOP - 12.0, "middle", title)) }
        }
    }

    /// A whole picture. `ringed` is a point to mark.
    pub fn lines(&self, title: &str, series: &[Series], ringed: Option<(f64, f64)>) -> Markup {
        let content = html! {
            (self.axes(title))
            @for (index, (_, points)) in series.iter().enumerate() {
                (line(index, &self.points(points)))
                @if points.len() <= MOST_DOTS {
                    g fill=(colour(index)) { @for point in points { (self.circle(*point, 2.5)) } }
                }
            }
            @if let Some(point) = ringed {
                g fill="none" stroke="#c00" stroke-width="2" { (self.circle(point, 7.0)) }
            }
        };
        with_legend(content, series)
    }

    /// A whole picture of bars one unit wide. A dashed line stands at the `limit`, with its name beside it.
    pub fn bars(&self, title: &str, points: &[(f64, f64)], limit: Option<(f64, &str)>) -> Markup {
        let content = html! {
            (self.axes(title))
            @for (x, y) in points {
                @let left = self.x_of(x - 0.4);
                @let top = self.y_of(*y);
                @let width = (self.x_of(x + 0.4) - left).max(1.0);
                rect x=(tenths(left)) y=(tenths(top)) width=(tenths(width)) height=(tenths(BOTTOM - top)) fill=(colour(0)) {} "\n"
            }
            @if let Some((limit, name)) = limit {
                @let x = self.x_of(limit);
                path d=(format!("M{x:.1} {TOP}V{BOTTOM}")) stroke="#c00" stroke-dasharray="5 3" {}
                @if x > WIDTH / 2.0 {
                    (text(x - 6.0, TOP + 16.0, "end", name))
                } @else {
                    (text(x + 6.0, TOP + 16.0, "start", name))
                }
            }
        };
        svg(WIDTH, HEIGHT, content)
    }

    /// A whole picture of data as pale bands, each under the thin line of its fit.
    pub fn overlaid(&self, title: &str, data: &[Series], fits: &[Series]) -> Markup {
        let content = html! {
            (self.axes(title))
            g fill="none" stroke-linejoin="round" stroke-width="6" stroke-opacity=".25" {
                @for (index, (_, points)) in data.iter().enumerate() {
                    polyline points=(self.points(points)) stroke=(colour(index)) {} "\n"
                }
            }
            @for (index, (_, points)) in fits.iter().enumerate() { (line(index, &self.points(points))) }
        };
        with_legend(content, fits)
    }

    fn circle(&self, (x, y): (f64, f64), radius: f64) -> Markup {
        html! { circle cx=(tenths(self.x_of(x))) cy=(tenths(self.y_of(y))) r=(radius) {} "\n" }
    }
}

/// A position, to a tenth of a pixel.
pub fn tenths(pixels: f64) -> String {
    format!("{pixels:.1}")
}

pub fn text(x: f64, y: f64, anchor: &str, words: &str) -> Markup {
    html! { text x=(tenths(x)) y=(tenths(y)) text-anchor=(anchor) { (shortened(words, MOST_CHARACTERS)) } "\n" }
}

fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

/// That of the series with this index.
fn line(index: usize, points: &str) -> Markup {
    let dashes = ["none", "5 3", "1.5 2"][index / COLOURS.len() % 3];
    html! { polyline points=(points) fill="none" stroke=(colour(index)) stroke-width="1.7" stroke-dasharray=(dashes) {} "\n" }
}

/// A whole picture, with its legend below it. A line without a name has no entry.
fn with_legend(plot: Markup, series: &[Series]) -> Markup {
    let lengths = series
        .iter()
        .map(|(name, _)| name.chars().count().min(MOST_CHARACTERS));
    let column_width = 36.0 + CHARACTER * lengths.max().unwrap_or(0) as f64;
    let columns = (((WIDTH - 20.0) / column_width) as usize).max(1);
    let top_of = |index: usize| HEIGHT + 10.0 + 18.0 * (index / columns) as f64;

    let last = series.iter().rposition(|(name, _)| !name.is_empty());
    let content = html! {
        (plot)
        @for (index, (name, _)) in series.iter().enumerate().filter(|(_, (name, _))| !name.is_empty()) {
            @let left = 20.0 + column_width * (index % columns) as f64;
            @let middle = top_of(index) - 4.0;
            (line(index, &format!("{left:.1},{middle} {:.1},{middle}", left + 16.0)))
            (text(left + 20.0, top_of(index), "start", name))
        }
    };
    svg(
        WIDTH,
        last.map_or(HEIGHT, |index| top_of(index) + 12.0),
        content,
    )
}

pub fn svg(width: f64, height: f64, content: Markup) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
            font-family="sans-serif" font-size="13" fill="#1c2330" {
            "\n" rect width="100%" height="100%" fill="#fff" {} "\n"
            (content)
        }
        "\n"
    }
}
