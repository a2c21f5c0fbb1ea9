//! The documentation of a static: the spec's comment, and what the macro found.

use bellspec_exact::compiled::{ReducedMatrix, Tabulated};
use bellspec_exact::tables::{Constant, Purpose};

/// The lines that follow the user's own doc comment.
pub fn lines(comment: &str, tabulated: &Tabulated) -> Vec<String> {
    let mut lines = vec![String::new()];
    if !comment.is_empty() {
        lines.extend(comment.lines().chain([""]).map(String::from));
    }
    lines.push(format!("A Bell inequality of {}.", tabulated.spec.scenario()));
    lines.extend(local_bound(tabulated));
    let strategies = tabulated.strategies.iter();
    lines.extend(strategies.map(|table| format!("Its strategy table has {} rows.", table.rows().len())));
    lines.extend(tabulated.programs.iter().map(|(purpose, matrix)| program(*purpose, matrix)));
    let others = if tabulated.programs.is_empty() { "Its programs" } else { "Its other programs" };
    lines.push(format!("{others} are built when they are needed."));
    lines.iter().map(|line| format!(" {}", plain_markdown(line)).trim_end().to_owned()).collect()
}

fn local_bound(tabulated: &Tabulated) -> Option<String> {
    let plain = tabulated.local_bound?;
    if tabulated.spec.constraints().is_empty() {
        return Some(format!("Its local bound is `{plain}`."));
    }
    let without = format!("Without its side constraints, its local bound is `{plain}`.");
    Some(match (tabulated.local_model, tabulated.constant) {
        (Some(model), _) => format!("{without} With them it is `{model}`."),
        (None, Constant::NoLocalModel) => format!("{without} No local model meets them."),
        (None, _) => without,
    })
}

fn program(purpose: Purpose, matrix: &ReducedMatrix) -> String {
    let name = match purpose {
        Purpose::Npa(level) => format!("NPA program at level `{level}`"),
        Purpose::Swap => "swap program".into(),
    };
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (blocks, moments) = (matrix.index_map.blocks.len(), matrix.index_map.moments.len() - 1);
    format!("Its {name} is compiled, with {} and {}.", counted(blocks, "block"), counted(moments, "moment"))
}

/// Keeps rustdoc from reading links or HTML into a physicist's brackets.
fn plain_markdown(text: &str) -> String {
    text.replace('[', "\\[").replace('<', "\\<")
}
