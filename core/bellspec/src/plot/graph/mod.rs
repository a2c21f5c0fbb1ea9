//! A graph whose vertices are coloured by the bounds of their patches.

mod layout;

use num_complex::Complex64;

use crate::Party;
use crate::fidelity::patches::PatchBound;

const WIDTH: f64 = 720.0;
const MAX_HEIGHT: f64 = 720.0;

/// The most pixels for the length of an edge, and the fewest that leave room for names.
const LONGEST_EDGE: f64 = 64.0;
const SHORTEST_NAMED: f64 = 21.0;

/// The height of the colour scale with its text.
const LEGEND_HEIGHT: f64 = 78.0;

/// The scale starts at the highest of these that is below every bound. So nearly equal bounds look alike.
const FLOORS: [f64; 4] = [0.99, 0.9, 0.5, 0.0];

/// From a low bound to a high one. The lightness rises all the way, which suits colour-blind readers and grey print.
const COLOURS: [[f64; 3]; 4] =
    [[110.0, 10.0, 30.0], [213.0, 94.0, 0.0], [240.0, 190.0, 90.0], [205.0, 230.0, 245.0]];

/// The picture as SVG. A vertex in several patches shows the lowest of their bounds.
pub(crate) fn graph_plot(neighbours: &[Vec<usize>], patches: &[PatchBound]) -> String {
    let mut own_patches: Vec<Option<&PatchBound>> = vec![None; neighbours.len()];
    for patch in patches {
        for &vertex in &patch.vertices {
            own_patches[vertex] =
                own_patches[vertex].filter(|known| known.bound <= patch.bound).or(Some(patch));
        }
    }
    let bound = |vertex: usize| own_patches[vertex].map_or(0.0, |patch| patch.bound);
    let lowest = patches.iter().min_by(|a, b| a.bound.total_cmp(&b.bound));
    let floor = FLOORS.into_iter().find(|&floor| lowest.is_some_and(|own| own.bound >= floor)).unwrap_or(0.0);
    let shade = |vertex: usize| (bound(vertex) - floor) / (1.0 - floor);

    let places = layout::places(neighbours);
    let size = layout::bounds(places.iter().copied()).1 + Complex64::new(1.2, 1.2);
    let edge = (WIDTH / size.re).min(MAX_HEIGHT / size.im).min(LONGEST_EDGE);
    let corner = Complex64::new((WIDTH - edge * size.re) / 2.0 + 0.6 * edge, 0.6 * edge);
    let at = |vertex: usize| corner + places[vertex] * edge;
    let gaps = places
        .iter()
        .enumerate()
        .flat_map(|(k, one)| places[..k].iter().map(move |other| (one - other).norm()));
    let (radius, height) =
        ((0.48 * gaps.fold(1.0, f64::min)).clamp(0.24, 0.38) * edge, edge * size.im + LEGEND_HEIGHT);

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height:.0}\" viewBox=\"0 0 {WIDTH} {height:.0}\" \
         font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for (is_inside, colour, width) in [(false, "#aab0b8", 0.035 * edge), (true, "#4b5563", 0.16 * edge)] {
        let edges = (0..neighbours.len()).flat_map(|from| neighbours[from].iter().map(move |&to| (from, to)));
        let shares_patch =
            |from: usize, to| own_patches[from].is_some_and(|patch| patch.vertices.contains(&to));
        let edges = edges.filter(|&(from, to)| {
            from < to && (shares_patch(from, to) || shares_patch(to, from)) == is_inside
        });
        let path: String = edges
            .map(|(from, to)| {
                format!("M{:.1} {:.1}L{:.1} {:.1}", at(from).re, at(from).im, at(to).re, at(to).im)
            })
            .collect();
        svg += &format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{:.1}\"/>\n",
            width.max(0.6)
        );
    }
    for vertex in 0..neighbours.len() {
        let (Complex64 { re: x, im: y }, name) = (at(vertex), Party(vertex).to_string());
        svg += &format!(
            "<g><title>{name} (qubit {}): at least {}</title><circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{}\" \
             stroke=\"#4b5563\" stroke-width=\"0.6\"/>",
            vertex + 1,
            rounded_down(bound(vertex)),
            colour(shade(vertex))
        );
        if edge >= SHORTEST_NAMED {
            let (ink, font) = (
                if shade(vertex) < 0.45 { "#fff" } else { "#1d2430" },
                radius * if name.len() < 3 { 0.95 } else { 0.75 },
            );
            svg += &format!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{font:.1}\" fill=\"{ink}\">{name}</text>",
                y + 0.35 * font
            );
        }
        svg += "</g>\n";
    }
    svg + &legend(height - LEGEND_HEIGHT, floor, lowest) + "</svg>\n"
}

fn legend(top: f64, floor: f64, lowest: Option<&PatchBound>) -> String {
    const STEPS: u32 = 60;
    let (left, width) = (WIDTH / 2.0 - 180.0, 360.0);
    let step = |k: u32| {
        let (x, shade) =
            (left + width * f64::from(k) / f64::from(STEPS), (f64::from(k) + 0.5) / f64::from(STEPS));
        format!(
            "<rect x=\"{x}\" y=\"{:.0}\" width=\"6.5\" height=\"14\" fill=\"{}\"/>",
            top + 10.0,
            colour(shade)
        )
    };
    let text = |x: f64, down: f64, text: String| {
        format!("<text x=\"{x}\" y=\"{:.0}\" font-size=\"14\" fill=\"#1d2430\">{text}</text>\n", top + down)
    };
    let tick = |k: u32| {
        let share = f64::from(k) / 5.0;
        text(left + width * share, 41.0, (((floor + share * (1.0 - floor)) * 1e3).round() / 1e3).to_string())
    };
    let lowest = lowest
        .map(|own| format!(" The lowest is {}, at {}.", rounded_down(own.bound), own.parties.join(", ")));
    let title = text(WIDTH / 2.0, 65.0, format!("Each patch's lower bound.{}", lowest.unwrap_or_default()));
    (0..STEPS).map(step).chain((0..=5).map(tick)).chain([title]).collect()
}

/// The colour at a place from 0 to 1 on the scale.
fn colour(shade: f64) -> String {
    let place = shade.clamp(0.0, 1.0 - 1e-9) * (COLOURS.len() - 1) as f64;
    let (from, to) = (COLOURS[place as usize], COLOURS[place as usize + 1]);
    let [red, green, blue] = [0, 1, 2].map(|k| (from[k] + place.fract() * (to[k] - from[k])).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A bound as text, on its safe side.
pub(crate) fn rounded_down(bound: f64) -> String {
    format!("{:.3}", (bound * 1e3).floor() / 1e3)
}
