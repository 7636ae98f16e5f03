//! Plots as SVG.

use ami_format::wording::Number;
use ami_host::sim::{DENSITY_COLUMNS, DENSITY_ROWS, Density};

use crate::html::escape;

pub const WIDTH: f64 = 560.0;
pub const HEIGHT: f64 = 360.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = HEIGHT - 48.0;
const LINE_COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8a8a8a"];
/// From the rarest cells of an eye to the most visited.
const SHADES: [&str; 10] =
    ["#3b2a7a", "#3e4a89", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6ece58", "#b5de2b", "#fde725", "#fffbd0"];
const LEGEND_COLUMNS: usize = 3;

pub type Series<'a> = (&'a str, &'a [(f64, f64)]);

struct Axis<'a> {
    label: &'a str,
    min: f64,
    max: f64,
}

impl<'a> Axis<'a> {
    fn around(label: &'a str, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let (min, max) = values.fold((f64::MAX, f64::MIN), |(min, max), value| (min.min(value), max.max(value)));
        let room = if max - min > 1e-9 * max.abs() { margin * (max - min) } else { 0.05 * max.abs().max(0.1) };
        Self { label, min: min - room, max: max + room }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.min) / (self.max - self.min)
    }

    /// Round values, four to ten of them, with their texts.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let rough = (self.max - self.min) / 8.0;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| *step >= rough)
            .unwrap_or(10.0 * decade);
        let first = (self.min / step).ceil();
        let values = (0..12)
            .map(move |index| (first + f64::from(index)) * step + 0.0)
            .filter(move |value| *value <= self.max + 1e-9 * step);
        values.map(|value| (value, Number(format!("{value:.9e}").parse().unwrap_or(value)).to_string()))
    }
}

fn x_of(share: f64) -> f64 {
    LEFT + share * (RIGHT - LEFT)
}

fn y_of(share: f64) -> f64 {
    BOTTOM - share * (BOTTOM - TOP)
}

pub fn svg(width: f64, height: f64, content: &str) -> String {
    let frame = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
    let style = r##"font-family="sans-serif" font-size="13" fill="#1c2330""##;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {frame} {style}>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{content}</svg>\n"
    )
}

/// The title, the grid, the numbers and the labels.
fn axes(title: &str, x: &Axis, y: &Axis) -> String {
    let text = |x: f64, y: f64, anchor: &str, words: &str| {
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escape(words))
    };
    let (mut grid, mut texts) = (format!("M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}Z"), String::new());
    for (at, words) in x.ticks().map(|(value, words)| (x_of(x.share(value)), words)) {
        grid += &format!("M{at:.1} {TOP}V{BOTTOM}");
        texts += &text(at, BOTTOM + 17.0, "middle", &words);
    }
    for (at, words) in y.ticks().map(|(value, words)| (y_of(y.share(value)), words)) {
        grid += &format!("M{LEFT} {at:.1}H{RIGHT}");
        texts += &text(LEFT - 6.0, at + 4.0, "end", &words);
    }
    texts += &text(x_of(0.5), BOTTOM + 37.0, "middle", x.label);
    texts += &format!("<g transform=\"rotate(-90)\">{}</g>", text(-y_of(0.5), 16.0, "middle", y.label));
    texts += &format!("<g font-weight=\"bold\" font-size=\"14\">{}</g>", text(x_of(0.5), TOP - 12.0, "middle", title));
    format!("<path d=\"{grid}\" fill=\"none\" stroke=\"#8890a0\" stroke-opacity=\".35\"/>\n{texts}")
}

pub fn lines(title: &str, x_label: &str, y_label: &str, series: &[Series]) -> String {
    let points = || series.iter().flat_map(|(_, points)| points.iter());
    let (x, y) = (
        Axis::around(x_label, points().map(|point| point.0), 0.0),
        Axis::around(y_label, points().map(|point| point.1), 0.06),
    );
    let mut content = axes(title, &x, &y);
    for (index, ((name, points), colour)) in series.iter().zip(LINE_COLOURS.iter().cycle()).enumerate() {
        let path: String = points
            .iter()
            .map(|point| format!("{:.1},{:.1} ", x_of(x.share(point.0)), y_of(y.share(point.1))))
            .collect();
        let dashes = if index < LINE_COLOURS.len() { "none" } else { "5 3" };
        let stroke = format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.7\" stroke-dasharray=\"{dashes}\"");
        let (left, top) =
            (20.0 + 180.0 * (index % LEGEND_COLUMNS) as f64, HEIGHT + 10.0 + 18.0 * (index / LEGEND_COLUMNS) as f64);
        content += &format!("<polyline points=\"{path}\" {stroke}/>\n<path d=\"M{left} {}h16\" {stroke}/>", top - 4.0);
        content += &format!("<text x=\"{}\" y=\"{top}\" font-size=\"12\">{}</text>\n", left + 20.0, escape(name));
    }
    svg(WIDTH, HEIGHT + 4.0 + 18.0 * series.len().div_ceil(LEGEND_COLUMNS) as f64, &content)
}

/// The contents of a picture of `WIDTH` by `HEIGHT`. The shades follow the square root of the count.
pub fn eye(title: &str, density: &Density) -> String {
    let most = f64::from(density.counts.iter().copied().max().unwrap_or(0).max(1));
    let shade = |count: &u32| {
        (*count > 0).then(|| ((f64::from(*count) / most).sqrt() * (SHADES.len() - 1) as f64).round() as usize)
    };
    let mut paths = vec![String::new(); SHADES.len()];
    for (column, cells) in density.counts.chunks(DENSITY_ROWS).enumerate() {
        let mut row = 0;
        for run in cells.chunk_by(|a, b| shade(a) == shade(b)) {
            if let Some(shade) = shade(&run[0]) {
                paths[shade] += &format!("M{column} {row}v{}", run.len());
            }
            row += run.len();
        }
    }
    let cells: String =
        paths.iter().zip(SHADES).map(|(path, colour)| format!("<path d=\"{path}\" stroke=\"{colour}\"/>\n")).collect();
    let (width, height) = ((RIGHT - LEFT) / DENSITY_COLUMNS as f64, (TOP - BOTTOM) / DENSITY_ROWS as f64);
    let x = Axis { label: "Time from the sampling instant (UI)", min: -1.0, max: 1.0 };
    let y = Axis { label: "Voltage (mV)", min: -1e3 * density.volts, max: 1e3 * density.volts };
    format!(
        "<path d=\"M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}Z\" fill=\"#10122b\"/>\n\
         <g transform=\"translate({LEFT} {BOTTOM}) scale({width} {height}) translate(.5)\" shape-rendering=\"crispEdges\">\n{cells}</g>\n{}",
        axes(title, &x, &y)
    )
}
