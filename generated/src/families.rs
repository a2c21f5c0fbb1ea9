//! Inequalities with a parameter, written out in the spec language on request.

use std::f64::consts::PI;

use bellspec_exact::{Scenario, Spec, SpecError, Surd};

/// A family of specs with one parameter.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    name: &'static str,
    parameter: &'static str,
    summary: &'static str,
    member: fn(&Surd) -> Result<Spec, FamilyError>,
}

/// Why a family has no such member.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FamilyError {
    /// A parameter outside the family's range, which the text states.
    #[error("{0}")]
    OutOfRange(String),
    /// A parameter too long for the language.
    #[error(transparent)]
    Spec(#[from] SpecError),
}

/// All families.
pub static FAMILIES: &[Family] = &[
    Family {
        name: "mermin",
        parameter: "n",
        summary: "Mermin's inequality for the GHZ state of n parties",
        member: |parties| mermin(whole(parties)),
    },
    Family {
        name: "chained",
        parameter: "n",
        summary: "The chained inequality with n settings a party",
        member: |settings| chained(whole(settings)),
    },
    Family {
        name: "tilted-chsh",
        parameter: "alpha",
        summary: "CHSH plus alpha*A1, for a partially entangled pair",
        member: tilted_chsh,
    },
    Family {
        name: "cglmp",
        parameter: "d",
        summary: "The CGLMP inequality with d outcomes",
        member: |outcomes| cglmp(whole(outcomes)),
    },
    Family {
        name: "satwap",
        parameter: "d",
        summary: "The SATWAP inequality for a maximally entangled pair of dimension d",
        member: |outcomes| satwap(whole(outcomes)),
    },
    Family {
        name: "mabk",
        parameter: "n",
        summary: "The MABK inequality for the GHZ state of n parties",
        member: |parties| mabk(whole(parties)),
    },
    Family {
        name: "svetlichny",
        parameter: "n",
        summary: "Svetlichny's inequality for the GHZ state of n parties",
        member: |parties| svetlichny(whole(parties)),
    },
];

impl Family {
    /// The name, such as `mermin`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name with its parameter, such as `mermin(n)`.
    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameter)
    }

    /// What the family is, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The spec for one value of the parameter.
    pub fn member(&self, parameter: &Surd) -> Result<Spec, FamilyError> {
        (self.member)(parameter)
    }
}

/// The number if it is a count, and otherwise 0, which no family takes.
fn whole(number: &Surd) -> usize {
    number.to_string().parse().unwrap_or(0)
}

fn check_count(count: usize, what: &str, limit: usize) -> Result<(), FamilyError> {
    if (2..=limit).contains(&count) {
        return Ok(());
    }
    Err(FamilyError::OutOfRange(format!(
        "the number of {what} must be a whole number from 2 to the limit of {limit}"
    )))
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

/// Re ∏ (A₁ + iA₂) ≤ 2^⌊n/2⌋, which the GHZ state takes to 2ⁿ⁻¹.
pub fn mermin(parties: usize) -> Result<Spec, FamilyError> {
    for_ghz(parties, false, "Mermin's inequality", "Mermin, Phys. Rev. Lett. 65, 1838 (1990)")
}

/// Re (1 − i)·∏ (A₁ + iA₂) ≤ 2^⌈n/2⌉, which the GHZ state takes to 2ⁿ⁻¹·√2. The bound is that of local
/// models. Models that are local across just one cut reach 2ⁿ⁻¹.
///
/// # Errors
/// If the number of parties is out of range.
pub fn svetlichny(parties: usize) -> Result<Spec, FamilyError> {
    for_ghz(parties, true, "Svetlichny's inequality", "Svetlichny (1987)")
}

/// Whichever of the last two has the higher ratio to its local bound, which is 2^((n − 1)/2): Mermin's for an
/// odd number of parties, and Svetlichny's for an even one.
///
/// # Errors
/// If the number of parties is out of range.
pub fn mabk(parties: usize) -> Result<Spec, FamilyError> {
    for_ghz(
        parties,
        parties.is_multiple_of(2),
        "The MABK inequality",
        "Ardehali (1992); Belinskii and Klyshko (1993)",
    )
}

/// Re ∏ (A₁ + iA₂), or if `turned`, that of 1 − i times the product, with party A turned by π/4 to match.
fn for_ghz(parties: usize, turned: bool, title: &str, source: &str) -> Result<Spec, FamilyError> {
    check_count(parties, "parties", Scenario::MAX_PARTIES)?;
    let signs = if turned { ["1", "1", "-1", "-1"] } else { ["1", "0", "-1", "0"] };
    let row = (0..=parties).map(|twos| signs[twos % 4].into());
    let axes = if turned { "A: [(X - Y)/sqrt(2), (X + Y)/sqrt(2)], rest: [X, Y]" } else { "[X, Y]" };
    Ok(Spec::parse(&format!(
        "// {title} for the GHZ state of {parties} qubits
         // Source: {source}
         inequality: symmetric full [{}] <= 2^{};
         state: ghz({parties});
         measurements: {axes};",
        joined(row, ", "),
        (parties + usize::from(turned)) / 2,
    ))?)
}

/// A₁B₁ + A₂B₁ + A₂B₂ + … + AₙBₙ − A₁Bₙ ≤ 2n − 2, whose quantum maximum is 2n·cos(π/2n).
pub fn chained(settings: usize) -> Result<Spec, FamilyError> {
    check_count(settings, "settings", Scenario::MAX_SETTINGS)?;
    let links = joined((1..settings).map(|k| format!("(A{k} + A{})*B{k}", k + 1)), " + ");
    let angles =
        |first| joined((0..settings).map(|k| format!("angle({}*pi/{})", 2 * k + first, 2 * settings)), ", ");
    Ok(Spec::parse(&format!(
        "// The chained inequality with {settings} settings a party
         // Source: Braunstein and Caves (1990)
         inequality: {links} + (A{settings} - A1)*B{settings} <= {};
         state: ghz(2);
         measurements: A: [{}], B: [{}];",
        2 * settings - 2,
        angles(0),
        angles(1)
    ))?)
}

/// αA₁ + CHSH ≤ 2 + α for 0 ≤ α < 2. The state cos θ|00⟩ + sin θ|11⟩ with sin²2θ = (4 − α²)/(4 + α²)
/// takes it to √(8 + 2α²).
pub fn tilted_chsh(alpha: &Surd) -> Result<Spec, FamilyError> {
    if !(Surd::from(0)..Surd::from(2)).contains(alpha) {
        return Err(FamilyError::OutOfRange("the tilt alpha must be at least 0 and below 2".into()));
    }
    let (plus, minus) = (format!("(4 + ({alpha})^2)"), format!("(4 - ({alpha})^2)"));
    let (z, x) = (format!("sqrt({plus}/8)*Z"), format!("sqrt({minus}/8)*X"));
    Ok(Spec::parse(&format!(
        "// The CHSH inequality tilted by {alpha}, for a partially entangled pair
         // Source: Acín, Massar and Pironio (2012)
         inequality: ({alpha})*A1 + A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2 + {alpha};
         state: (sqrt{plus} + sqrt(2)*({alpha}))*|00> + sqrt{minus}*|11>;
         measurements: A: [Z, X], B: [{z} + {x}, {z} - {x}];"
    ))?)
}

/// Σₖ (1 − 2k/(d − 1))·[P(A₁ = B₁ + k) + P(B₂ = A₁ + k) + P(B₁ = A₂ + k + 1) + P(A₂ = B₂ + k)] ≤ 2, with k
/// from 0 to d − 1 and outcomes added modulo d. From d = 3 on it has the Fourier measurements of its authors,
/// and its target is their best state, which is written out for d = 3.
pub fn cglmp(outcomes: usize) -> Result<Spec, FamilyError> {
    check_count(outcomes, "outcomes", Scenario::MAX_OUTCOMES)?;
    let ahead = |k: usize| {
        let pairs = [("A1", "B1", k), ("B2", "A1", k), ("B1", "A2", k + 1), ("A2", "B2", k)];
        format!("({} - {})*({})", outcomes - 1, 2 * k, leads(pairs, outcomes))
    };
    let state = if outcomes == 3 { "state: |00> + (sqrt(11) - sqrt(3))/2*|11> + |22>;" } else { "" };
    Ok(Spec::parse(&format!(
        "// The CGLMP inequality with {outcomes} outcomes
         // Source: Collins, Gisin, Linden, Massar and Popescu (2002)
         outcomes: {outcomes};
         inequality: ({})/{} <= 2;
         {state}{}",
        joined((0..outcomes).map(ahead), " + "),
        outcomes - 1,
        if outcomes > 2 {
            fourier_measurements(outcomes, ["0", "1/2", "-1/4", "1/4"])
        } else {
            String::new()
        }
    ))?)
}

/// Σₖ cₖ·[P(A₁ = B₁ + k) + P(B₁ = A₂ + k) + P(A₂ = B₂ + k) + P(B₂ = A₁ + k + 1)], with
/// cₖ = (cot(π(k + 1/4)/d) − 1)/2. A maximally entangled pair takes it to its quantum maximum 2(d − 1).
///
/// The coefficients are sums of square roots only for d = 2, 3 and 6. For any other d they are rounded to
/// 14 decimals, the description says so, and no bound is declared.
///
/// # Errors
/// Unless d is from 2 to 32.
pub fn satwap(outcomes: usize) -> Result<Spec, FamilyError> {
    check_count(outcomes, "outcomes", 32)?;
    let exact = 6usize.is_multiple_of(outcomes);
    let ahead = |k: usize| {
        let (above, below) = (4 * k + 1, 4 * outcomes);
        let weight = match exact {
            true => format!("(cot({above}*pi/{below}) - 1)/2"),
            false => format!("{:.14}", ((above as f64 * PI / below as f64).tan().recip() - 1.0) / 2.0),
        };
        let pairs = [("A1", "B1", k), ("B1", "A2", k), ("A2", "B2", k), ("B2", "A1", k + 1)];
        format!("({weight})*({})", leads(pairs, outcomes))
    };
    let (remark, bound) = match exact {
        true => ("", format!("<= (3*cot(pi/{0}) - cot(3*pi/{0}))/2 - 2", 4 * outcomes)),
        false => (
            "// The coefficients are no sums of square roots, and are rounded to 14 decimals.",
            String::new(),
        ),
    };
    Ok(Spec::parse(&format!(
        "// The SATWAP inequality with {outcomes} outcomes, for a maximally entangled pair
         // Source: Salavrakos, Augusiak, Tura, Wittek, Acín and Pironio, arXiv:1607.04578
         {remark}
         outcomes: {outcomes};
         inequality: {} {bound};
         state: ghz(2, {outcomes});
         {}",
        joined((0..outcomes).map(ahead), " + "),
        fourier_measurements(outcomes, ["-1/4", "-3/4", "-1/2", "-1"])
    ))?)
}

/// The sum of P(first = second + lead) over the pairs, with outcomes added modulo their number.
fn leads(pairs: [(&str, &str, usize); 4], outcomes: usize) -> String {
    let events = pairs.into_iter().flat_map(|(first, second, lead)| {
        (0..outcomes).map(move |value| format!("P({first}={}, {second}={value})", (value + lead) % outcomes))
    });
    joined(events, " + ")
}

/// Shifted Fourier bases for A, and the conjugates of such bases for B.
fn fourier_measurements(dimension: usize, shifts: [&str; 4]) -> String {
    let [a1, a2, b1, b2] = shifts.map(|shift| format!("fourier({dimension}, {shift})"));
    format!("measurements: A: [{a1}, {a2}], B: [conj({b1}), conj({b2})];")
}
