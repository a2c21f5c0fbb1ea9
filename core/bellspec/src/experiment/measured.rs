//! What a claim says about the measurements, in words and as a table.

use super::Claim;
use crate::MeasurementBound;
use crate::bound::rounded_up;

impl Claim {
    fn measured(&self) -> &[MeasurementBound] {
        self.measurements().map_or(&[], |bounds| bounds.parties())
    }

    /// What the table means. It is empty if the measurements were not tested.
    pub(crate) fn measurement_verdict(&self) -> String {
        let names = |passes: fn(&MeasurementBound) -> bool| {
            let names: Vec<_> =
                self.measured().iter().filter(|own| passes(own)).map(|own| own.party().to_string()).collect();
            (!names.is_empty()).then(|| names.join(", "))
        };
        if self.measured().is_empty() {
            return String::new();
        }
        let ground = match self.evidence() {
            Some(_) => {
                "With the same confidence and assumptions, the measurements have these bounds on average over the rounds."
            }
            None => "The same value proves these bounds on the measurements, under the same assumptions.",
        };
        let mut text = format!(
            "{ground}\nEach party's channel is made for its measurements, and need not be the one that extracts the state."
        );
        for own in self.measured().iter().filter(|_| self.bound().given_spec.measurements().is_none()) {
            text += &format!("\nThe ideal measurements of {} are {}.", own.party(), own.statement().ideal);
        }
        if let Some(names) = names(|own| own.statement().up_to_conjugation) {
            text += &format!(
                "\nFor {names}, the fidelity is that with the ideal measurements or with their complex conjugates."
            );
        }
        if let Some(names) = names(|own| own.fidelity().to_f64() <= own.classical_fidelity() + 1e-9) {
            text += &format!(
                "\nFor {names}, the bound on the fidelity is no better than what a classical device reaches."
            );
        }
        text
    }

    /// A row for each party, under the headings.
    pub(crate) fn measurement_table(&self, decimals: usize) -> Vec<Vec<String>> {
        let headings = [
            "settings",
            "fidelity at least",
            "classical (numerical)",
            "incompatibility at least",
            "classical",
            "ideal (numerical)",
        ];
        let row = |own: &MeasurementBound| {
            let settings: Vec<_> =
                own.statement().settings.iter().map(|setting| format!("{}{setting}", own.party())).collect();
            vec![
                settings.join(", "),
                format!("{:.decimals$}", own.fidelity()),
                format!("{:.decimals$}", rounded_up(own.classical_fidelity(), decimals)),
                format!("{:.decimals$}", own.incompatibility()),
                "0".into(),
                format!("{:.decimals$}", own.ideal_incompatibility()),
            ]
        };
        let headings = self.measurements().map(|_| headings.map(String::from).to_vec());
        headings.into_iter().chain(self.measured().iter().map(row)).collect()
    }
}
