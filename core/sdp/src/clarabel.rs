//! Clarabel as a back end. It minimises q·x subject to A x + s = b, with s in a cone.
//!
//! So s is X, each dense block as its upper triangle by columns with √2 on the entries off the diagonal; the
//! columns of A are the −Fᵢ, b is −F₀, and the multiplier z is Y.

use std::f64::consts::SQRT_2;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};

use crate::solver::proceed;
use crate::{
    BlockMatrix, BlockShape, Entry, Error, InteriorPoint, Iteration, Problem, Solution, Solver, memory, ray,
};

/// Clarabel keeps a dense matrix over the triangle of each block, at about this many bytes an entry.
const BYTES_PER_ENTRY: f64 = 64.0;

/// Clarabel's interior-point method. Its memory grows as the fourth power of a block's order, so it suits
/// small blocks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clarabel;

impl Solver for Clarabel {
    fn name(&self) -> &str {
        "clarabel"
    }

    fn solve(&self, problem: &Problem, progress: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error> {
        self.solve_until(problem, progress, &|| false)
    }

    fn solve_until(
        &self,
        problem: &Problem,
        _: &(dyn Fn(&Iteration) + Sync),
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solution, Error> {
        // Clarabel's own rays have too few digits for the check.
        let searcher = InteriorPoint::default().with_tolerance(ray::SEARCH_TOLERANCE);
        let search = |shifted: &Problem| searcher.solve_until(shifted, &|_| {}, cancelled);
        ray::or_search(problem, Self::run(problem, cancelled)?, search)
    }
}

impl Clarabel {
    fn run(problem: &Problem, cancelled: &(dyn Fn() -> bool + Sync)) -> Result<Solution, Error> {
        proceed(cancelled)?;
        let entries = |&shape: &BlockShape| match shape {
            BlockShape::Dense(_) => (length(shape) as f64).powi(2),
            BlockShape::Diagonal(order) => order as f64,
        };
        let entries = problem.blocks().iter().map(entries).sum::<f64>() + problem.nonzeros() as f64;
        memory::require((BYTES_PER_ENTRY * entries) as u64)?;

        let layout = Layout::of(problem.blocks());
        let (a, b) = layout.constraints(problem);
        let cone = |shape: &BlockShape| match *shape {
            BlockShape::Dense(order) => SupportedConeT::PSDTriangleConeT(order),
            BlockShape::Diagonal(order) => SupportedConeT::NonnegativeConeT(order),
        };
        let cones: Vec<_> = problem.blocks().iter().map(cone).collect();
        let settings =
            DefaultSettings { verbose: false, chordal_decomposition_enable: false, ..Default::default() };
        let quadratic = CscMatrix::zeros((problem.variables(), problem.variables()));
        let mut solver = DefaultSolver::new(&quadratic, problem.objective(), &a, &b, &cones, settings)
            .map_err(|error| Error::SolverFailed { solver: "clarabel", message: error.to_string() })?;
        // Clarabel's callback cannot borrow, so another thread asks on its behalf. Without one it runs to its end.
        let stop = Arc::new(AtomicBool::new(false));
        let seen = Arc::clone(&stop);
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| seen.load(Ordering::Relaxed));
        thread::scope(|scope| {
            let (_solving, finished) = mpsc::channel::<()>();
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while finished.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                    stop.fetch_or(cancelled(), Ordering::Relaxed);
                }
            });
            solver.solve();
        });
        proceed(cancelled)?;

        let found = solver.solution;
        let point = Solution::measure(problem, found.x, layout.blocks(&found.z), found.iterations as usize);
        Ok(ray::judged(problem, point))
    }
}

fn length(shape: BlockShape) -> usize {
    match shape {
        BlockShape::Dense(order) => order * (order + 1) / 2,
        BlockShape::Diagonal(order) => order,
    }
}

/// Where the blocks lie in s and z.
struct Layout<'a> {
    shapes: &'a [BlockShape],
    /// One more than there are blocks.
    starts: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn of(shapes: &'a [BlockShape]) -> Self {
        let mut starts = vec![0];
        shapes.iter().for_each(|&shape| starts.push(starts[starts.len() - 1] + length(shape)));
        Self { shapes, starts }
    }

    /// The place and the weight of an entry of the upper triangle.
    fn place(&self, block: usize, row: usize, column: usize) -> (usize, f64) {
        let above = if let BlockShape::Dense(_) = self.shapes[block] { column * (column + 1) / 2 } else { 0 };
        (self.starts[block] + above + row, if row == column { 1.0 } else { SQRT_2 })
    }

    fn constraints(&self, problem: &Problem) -> (CscMatrix, Vec<f64>) {
        let mut b = vec![0.0; self.starts[self.shapes.len()]];
        let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for &Entry { matrix, block, row, column, value } in problem.entries() {
            let (place, weight) = self.place(block as usize, row as usize, column as usize);
            if matrix == 0 {
                b[place] = -weight * value;
            } else {
                rows.push(place);
                columns.push(matrix as usize - 1);
                values.push(-weight * value);
            }
        }
        (CscMatrix::new_from_triplets(b.len(), problem.variables(), rows, columns, values), b)
    }

    fn blocks(&self, z: &[f64]) -> Vec<BlockMatrix> {
        let unpack = |(block, &shape): (usize, &BlockShape)| {
            BlockMatrix::from_fn(shape, |row, column| {
                let (place, weight) = self.place(block, row, column);
                z[place] / weight
            })
        };
        self.shapes.iter().enumerate().map(unpack).collect()
    }
}
