//! Bets against a mean loss. A bet's payoff has a mean of at most 1 if the mean loss is what it says, so a
//! payoff of 1/α rules that mean out at the risk α. Unlike a tail bound, a bet gains from a small variance.
//!
//! Losses lie in [0, 1]. The best stake g depends on the data and may not be chosen from them, so the
//! payoff is averaged over stakes that the number of trials and the risk fix.

/// The stakes are 1 − e^(−λ), and λ doubles this many times.
const STAKES: i32 = 30;

/// What the bets need to know of the losses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bets {
    pub trials: f64,
    pub total: f64,
    /// A sum of squared deviations: each bet says which.
    pub spread: f64,
    pub risk: f64,
    /// Whether the design lets one expect a small variance. High stakes are then as likely to be the best as low
    /// ones, and all the different stakes have one weight.
    pub evenly: bool,
}

impl Bets {
    /// The bet Π (1 − gYᵢ) / (1 − gq)ⁿ against an average loss q, which may depend on the past. `spread` is
    /// Σ (Yᵢ − Ȳ)². The product is bounded from below, by the chord of the logarithm or by a parabola.
    pub fn exclude_with_memory(self, mean: f64) -> bool {
        let (observed, rate) = (self.total / self.trials, (mean / self.trials).min(1.0));
        let room = 1.0 - observed;
        self.win(|stake| {
            let by_chord = self.total * (-stake).ln_1p();
            let penalty = curvature(stake * room / (1.0 - stake * observed)) * self.spread / (room * room);
            let by_parabola = self.trials * (-stake * observed).ln_1p() - penalty;
            let product = if room > 1e-6 { by_chord.max(by_parabola) } else { by_chord };
            product - self.trials * (-stake * rate).ln_1p()
        })
    }

    /// The empirical Bernstein bet exp(g (mean − total) − ψ(g) spread), where `spread` adds up
    /// [`prediction_errors`] over blocks of independent, identical trials.
    pub fn exclude_in_blocks(self, mean: f64) -> bool {
        self.win(|stake| stake * (mean - self.total) - curvature(stake) * self.spread)
    }

    fn stake(self, j: i32) -> f64 {
        let first = (-12.0 * self.risk.ln() / self.trials).sqrt();
        -(-(first * 2f64.powi(j)).min(10.0)).exp_m1()
    }

    fn win(self, ln_payoff: impl Fn(f64) -> f64) -> bool {
        let different = 1 + (0..STAKES - 1).take_while(|&j| self.stake(j) < self.stake(j + 1)).count() as i32;
        let share = |j: i32| {
            ln_payoff(self.stake(j)).exp()
                / f64::from(if self.evenly { different } else { (j + 1) * (j + 2) })
        };
        (0..if self.evenly { different } else { STAKES }).map(share).sum::<f64>() * self.risk >= 1.0 + 1e-9
    }
}

/// A bound on the squared errors of predicting each loss of a block by the mean of those before it,
/// added up, and averaged over all orders of the trials. `first` bounds that of the first loss.
pub(super) fn prediction_errors(trials: f64, variance: f64, first: f64) -> f64 {
    let later = (trials - 1.0).max(1.0);
    first + variance * trials * (1.0 + (1.0 + later.ln()) / later)
}

/// ψ(g), for which ln(1 + gξ) ≥ gξ − ψ(g) ξ² whenever ξ ≥ −1.
fn curvature(stake: f64) -> f64 {
    -(-stake).ln_1p() - stake
}
