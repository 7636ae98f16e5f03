//! Pictures of eyes.

use ami_host::{Picture, Pictures};
use maud::{Markup, html};

use super::axis::Axis;
use super::frame::{BOTTOM, Frame, HEIGHT, TOP, WIDTH, svg};

/// From the rarest cells of an eye to the most visited.
const SHADES: [&str; 10] = [
    "#3b2a7a", "#3e4a89", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6ece58", "#b5de2b",
    "#fde725", "#fffbd0",
];

fn frame(picture: &Picture) -> Frame {
    let millivolts = 1e3 * picture.volts;
    Frame::new(
        Axis::between("Time from the sampling instant (UI)", -1.0, 1.0),
        Axis::between("Voltage (mV)", -millivolts, millivolts),
    )
}

/// `brightness` takes a cell's share of the fullest one, and gives 0 to 1, or less for an empty cell.
fn cells(title: &str, picture: &Picture, brightness: impl Fn(f64) -> f64) -> Markup {
    let most = picture
        .cells
        .iter()
        .copied()
        .fold(f64::MIN_POSITIVE, f64::max);
    let shade = |cell: &f64| {
        let level = Some(brightness(cell / most)).filter(|level| *cell > 0.0 && *level >= 0.0)?;
        Some((level * (SHADES.len() - 1) as f64).round() as usize)
    };

    let mut paths = vec![String::new(); SHADES.len()];
    for (column, cells) in picture.cells.chunks(Picture::ROWS).enumerate() {
        let mut row = 0;
        for run in cells.chunk_by(|a, b| shade(a) == shade(b)) {
            if let Some(shade) = shade(&run[0]) {
                paths[shade] += &format!("M{column} {row}v{}", run.len());
            }
            row += run.len();
        }
    }

    let frame = frame(picture);
    let width = (frame.right - frame.left) / Picture::COLUMNS as f64;
    let height = (TOP - BOTTOM) / Picture::ROWS as f64;
    let placing = format!(
        "translate({} {BOTTOM}) scale({width} {height}) translate(.5)",
        frame.left
    );
    html! {
        path d=(frame.outline()) fill="#10122b" {} "\n"
        g transform=(placing) shape-rendering="crispEdges" {
            @for (path, colour) in paths.iter().zip(SHADES) { path d=(path) stroke=(colour) {} "\n" }
        }
        (frame.axes(title))
    }
}

/// The eyes before and after the receiver, side by side.
pub fn measured([before, after]: &[Picture; 2]) -> Markup {
    let content = html! {
        (cells("Before the receiver", before, f64::sqrt))
        g transform={ "translate(" (WIDTH) ")" } { (cells("After the receiver", after, f64::sqrt)) }
    };
    svg(2.0 * WIDTH, HEIGHT, content)
}

pub fn single(title: &str, picture: &Picture) -> Markup {
    svg(WIDTH, HEIGHT, cells(title, picture, f64::sqrt))
}

/// The contour of `error_rate` is the lowest, and is drawn bold.
pub fn statistical(pictures: &Pictures, error_rate: f64) -> Markup {
    let picture = &pictures.statistical;
    let brightness = |share: f64| (1.0 - share.log10() / (error_rate / 10.0).log10()).powi(3);
    let points = |outline: &[(f64, f64)]| {
        let in_millivolts: Vec<(f64, f64)> = outline
            .iter()
            .map(|(time, volts)| (*time, 1e3 * volts))
            .collect();
        frame(picture).points(&in_millivolts)
    };

    let content = html! {
        (cells("Statistical eye", picture, brightness))
        @for (index, (_, outlines)) in pictures.contours.iter().enumerate() {
            @let colour = if index == 0 { "#ff5470" } else { "#fff" };
            g fill="none" stroke=(colour) stroke-width=[(index == 0).then_some(2)] {
                @for outline in outlines { polygon points=(points(outline)) {} "\n" }
            }
        }
    };
    svg(WIDTH, HEIGHT, content)
}
