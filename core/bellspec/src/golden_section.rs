//! The golden-section search for a minimum in one variable.

/// (place, value) near the least of a function with one valley, which may end in a plateau on the right. Each
/// step shrinks the interval by the golden ratio.
pub(crate) fn golden_minimum(
    mut low: f64,
    mut high: f64,
    steps: usize,
    function: impl Fn(f64) -> f64,
) -> (f64, f64) {
    const RATIO: f64 = 0.618_033_988_749_895;
    let sample = |place: f64| (place, function(place));
    let (mut left, mut right) = (sample(high - RATIO * (high - low)), sample(low + RATIO * (high - low)));
    for _ in 0..steps {
        if left.1 <= right.1 {
            high = low + RATIO * (high - low);
            (left, right) = (sample(high - RATIO * (high - low)), left);
        } else {
            low = high - RATIO * (high - low);
            (left, right) = (right, sample(low + RATIO * (high - low)));
        }
    }
    if left.1 <= right.1 || right.1.is_nan() { left } else { right }
}
