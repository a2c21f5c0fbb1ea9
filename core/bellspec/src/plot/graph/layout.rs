//! Places for the vertices of a graph, in which an edge is about 1 long.
//!
//! A line or a long ring winds in rows. Any other component gets the places whose distances best fit those in the
//! graph (stress majorisation, from classical scaling), which draws grids and hexagons as such.

use std::collections::VecDeque;
use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

/// A ring of more vertices winds in rows.
const LARGEST_CIRCLE: usize = 36;

/// The distance between the rows of a line, and between components.
const ROW_GAP: f64 = 1.5;

const SCALING_STEPS: usize = 60;
const STRESS_SWEEPS: usize = 60;

/// The places, as complex numbers with parts from 0.
pub(super) fn places(neighbours: &[Vec<usize>]) -> Vec<Complex64> {
    let (mut places, mut placed) = (vec![Complex64::ZERO; neighbours.len()], vec![false; neighbours.len()]);
    let (mut corner, mut bottom, width) = (Complex64::ZERO, 0f64, 2.0 * (neighbours.len() as f64).sqrt());
    while let Some(first) = placed.iter().position(|own| !own) {
        let reached = distances(neighbours, first);
        let vertices: Vec<_> = (0..neighbours.len()).filter(|&vertex| reached[vertex].is_some()).collect();
        let own = match vertices.iter().all(|&vertex| neighbours[vertex].len() <= 2) {
            true => along_a_path(neighbours, &vertices),
            false => upright(neighbours, &vertices, least_stress(neighbours, &vertices)),
        };
        let (low, high) = bounds(own.iter().map(|own| own.1));
        if corner.re > 0.0 && corner.re + (high - low).re > width {
            corner = Complex64::new(0.0, bottom + ROW_GAP);
        }
        own.into_iter()
            .for_each(|(vertex, place)| (places[vertex], placed[vertex]) = (corner + place - low, true));
        bottom = bottom.max(corner.im + (high - low).im);
        corner.re += (high - low).re + ROW_GAP;
    }
    places
}

/// The lowest and the highest corner of the box around some places.
pub(super) fn bounds(places: impl Iterator<Item = Complex64>) -> (Complex64, Complex64) {
    let far = Complex64::new(f64::INFINITY, f64::INFINITY);
    places.fold((far, -far), |(low, high), own| {
        (
            Complex64::new(low.re.min(own.re), low.im.min(own.im)),
            Complex64::new(high.re.max(own.re), high.im.max(own.im)),
        )
    })
}

fn distances(neighbours: &[Vec<usize>], start: usize) -> Vec<Option<u16>> {
    let (mut distances, mut queue) = (vec![None; neighbours.len()], VecDeque::from([(start, 0)]));
    distances[start] = Some(0);
    while let Some((vertex, distance)) = queue.pop_front() {
        for &next in &neighbours[vertex] {
            if distances[next].is_none() {
                distances[next] = Some(distance + 1);
                queue.push_back((next, distance + 1));
            }
        }
    }
    distances
}

fn along_a_path(neighbours: &[Vec<usize>], vertices: &[usize]) -> Vec<(usize, Complex64)> {
    let (end, count) =
        (vertices.iter().copied().find(|&vertex| neighbours[vertex].len() < 2), vertices.len());
    let step = |&(last, vertex): &(usize, usize)| {
        neighbours[vertex].iter().find(|&&next| next != last).map(|&next| (vertex, next))
    };
    let path = std::iter::successors(Some((usize::MAX, end.unwrap_or(vertices[0]))), step).take(count);
    // Rows of a multiple of three keep the cells of a line whole.
    let length = 3 * ((2.2 * count as f64).sqrt() / 3.0).ceil().max(4.0) as usize;
    let winding = |k: usize, length: usize| {
        let (row, column) = (k / length, k % length);
        Complex64::new(if row % 2 == 0 { column } else { length - 1 - column } as f64, row as f64 * ROW_GAP)
    };
    // A ring has an even number of rows, which brings it back to the left, and returns up a column of its own.
    let rows = 2 * count.div_ceil(2 * length);
    let returning = (rows as f64 * ROW_GAP) as usize - 1;
    let place = |k: usize| match end {
        Some(_) => winding(k, length),
        None if count <= LARGEST_CIRCLE => {
            Complex64::from_polar((count as f64 / TAU).max(0.6), TAU * k as f64 / count as f64 - FRAC_PI_2)
        }
        None if k + returning >= count => Complex64::new(
            -1.2,
            (count - 1 - k) as f64 / (returning - 1) as f64 * (rows - 1) as f64 * ROW_GAP,
        ),
        None => {
            let (row, wound) = (k * rows / (count - returning), count - returning);
            let [first, next] = [row, row + 1].map(|row| (row * wound).div_ceil(rows));
            let along = (k - first) as f64 / (next - first - 1) as f64;
            Complex64::new(
                if row % 2 == 0 { along } else { 1.0 - along } * (wound.div_ceil(rows) - 1) as f64,
                row as f64 * ROW_GAP,
            )
        }
    };
    path.enumerate().map(|(k, (_, vertex))| (vertex, place(k))).collect()
}

fn least_stress(neighbours: &[Vec<usize>], vertices: &[usize]) -> Vec<Complex64> {
    let row = |&from: &usize| {
        let all = distances(neighbours, from);
        vertices.iter().map(|&to| f32::from(all[to].unwrap_or(0))).collect()
    };
    let wanted: Vec<Vec<f32>> = vertices.iter().map(row).collect();
    let mut places = classical_scaling(&wanted);
    for _ in 0..STRESS_SWEEPS {
        for (vertex, wanted) in wanted.iter().enumerate() {
            let (mut sum, mut total) = (Complex64::ZERO, 0.0);
            for (&other, &distance) in places.iter().zip(wanted).filter(|(_, distance)| **distance > 0.0) {
                let (away, distance) = (places[vertex] - other, f64::from(distance));
                let weight = (distance * distance).recip();
                sum += (other + away * (distance / away.norm_sqr().sqrt().max(1e-9))) * weight;
                total += weight;
            }
            places[vertex] = sum / total;
        }
    }
    places
}

/// The two leading eigenvectors of the centred squared distances, by power iteration.
fn classical_scaling(distances: &[Vec<f32>]) -> Vec<Complex64> {
    let count = distances.len();
    // The golden angle spreads the start, and later parts vertices that have the same neighbours.
    let scattered = |k: usize| {
        Complex64::from_polar((k as f64 + 0.5).sqrt() / (count as f64).sqrt(), 2.399_963 * k as f64)
    };
    let (mut axes, mut sizes): (Vec<_>, _) = ((0..count).map(scattered).collect(), [1.0; 2]);
    for _ in 0..SCALING_STEPS {
        let times = |row: &Vec<f32>| {
            row.iter().zip(&axes).map(|(&own, axis)| axis * f64::from(-own * own / 2.0)).sum()
        };
        axes = distances.iter().map(times).collect();
        let mean = axes.iter().sum::<Complex64>() / count as f64;
        axes.iter_mut().for_each(|own| *own -= mean);
        sizes[0] = axes.iter().map(|own| own.re * own.re).sum::<f64>().sqrt().max(1e-9);
        let overlap = axes.iter().map(|own| own.re * own.im).sum::<f64>() / (sizes[0] * sizes[0]);
        axes.iter_mut().for_each(|own| own.im -= overlap * own.re);
        sizes[1] = axes.iter().map(|own| own.im * own.im).sum::<f64>().sqrt().max(1e-9);
        axes.iter_mut().for_each(|own| *own = Complex64::new(own.re / sizes[0], own.im / sizes[1]));
    }
    let place = |(k, own): (usize, &Complex64)| {
        Complex64::new(own.re * sizes[0].sqrt(), own.im * sizes[1].sqrt()) + scattered(k) * 0.1
    };
    axes.iter().enumerate().map(place).collect()
}

/// Turns the edges toward the axes, makes the picture wider than high, and puts the first vertex at the top left.
fn upright(
    neighbours: &[Vec<usize>],
    vertices: &[usize],
    mut places: Vec<Complex64>,
) -> Vec<(usize, Complex64)> {
    let place_of = |vertex: usize| vertices.partition_point(|&other| other < vertex);
    let edges = vertices.iter().flat_map(|&from| neighbours[from].iter().map(move |&to| (from, to)));
    let angles: Vec<_> =
        edges.map(|(from, to)| (places[place_of(to)] - places[place_of(from)]).arg()).collect();
    let order = |fold: f64| angles.iter().map(|angle| Complex64::cis(fold * angle)).sum::<Complex64>();
    let fold = if order(4.0).norm() >= order(6.0).norm() { 4.0 } else { 6.0 };
    places.iter_mut().for_each(|own| *own *= Complex64::cis(-order(fold).arg() / fold));
    let (low, high) = bounds(places.iter().copied());
    let (middle, is_tall) = ((low + high) / 2.0, (high - low).im > 1.05 * (high - low).re);
    places
        .iter_mut()
        .for_each(|own| *own = (*own - middle) * if is_tall { Complex64::I } else { Complex64::ONE });
    let signs = [places[0].re, places[0].im].map(|own| -own.signum());
    // A dense graph has all distances near 1, and needs more room.
    let (low, high) = bounds(places.iter().copied());
    let room = (0.7 * (vertices.len() as f64).sqrt() / (high - low).re.max((high - low).im)).max(1.0);
    let placed = |own: &Complex64| Complex64::new(own.re * signs[0], own.im * signs[1]) * room;
    vertices.iter().copied().zip(places.iter().map(placed)).collect()
}
