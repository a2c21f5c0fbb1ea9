//! The Tera templates of bellspec. They are compiled in, so they go wherever the program goes.

use serde::Serialize;
pub use tera::Error;

/// One of the templates.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    source: &'static str,
    /// Whether values are escaped for HTML and XML.
    escape: bool,
}

impl Template {
    /// A sparse SDPA file up to its entries, from `comments`, `variables`, `blocks` and `objective`.
    pub const SDPA: Self = Self { source: include_str!("../sdpa.dat-s.tera"), escape: false };
    /// The report of a self-test, as one web page. Only `curve` is not escaped.
    pub const REPORT: Self = Self { source: include_str!("../report.html.tera"), escape: true };
}

/// Fills a template with the fields of `values`. Format floating-point numbers before passing them.
///
/// # Errors
/// If `values` does not serialise as a struct or a map, or lacks a field that the template uses.
pub fn render(template: Template, values: &impl Serialize) -> Result<String, Error> {
    tera::Tera::one_off(template.source, &tera::Context::from_serialize(values)?, template.escape)
}
