//! How messages name options, and how a front end spells them its own way.

const OPENING: &str = "option `";

/// Rewrites the options that a message names, for a front end that has flags or keywords.
///
/// The library writes ``option `bit_order` `` or ``option `bit_order=right-to-left` ``, with the name of the
/// request's field, in errors, warnings and notes. `spell` gets the name and the value, and its result
/// takes the place of the phrase and of a `the` before it.
///
/// ```
/// let flag = |name: &str, value: Option<&str>| format!("--{name} {}", value.unwrap_or("..."));
/// assert_eq!(bellspec::spell_options("give the option `level=2`", flag), "give --level 2");
/// ```
pub fn spell_options(message: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
    let (mut spelled, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once(OPENING) {
        let Some((option, after)) = after.split_once('`') else { break };
        let (name, value) =
            option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
        if !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') {
            spelled += before.strip_suffix("the ").or(before.strip_suffix("The ")).unwrap_or(before);
            spelled += &spell(name, value);
        } else {
            spelled += &rest[..rest.len() - after.len()];
        }
        rest = after;
    }
    spelled + rest
}
