//! Texts that people mistake for data.

use crate::Error;
use crate::table::Head;

/// What a text is and what to do with it, if it is a spec, a program or a page.
pub(crate) fn other_text(head: &Head) -> Option<Error> {
    let starts = |starts: &[&str]| {
        head.lines.iter().any(|(_, line)| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    Some(Error::malformed(if starts(&["inequality:", "maximise:", "maximize:", "minimise:", "minimize:"]) {
        "this is a spec, and holds no data: give it in the place of SPEC, and the experiment's file here"
    } else if starts(&["OPENQASM", "import ", "from qiskit", "#!/"]) {
        "this is a program, and holds no data: run it, and give the counts that it saves"
    } else if starts(&["version https://git-lfs"]) {
        "this is a pointer of Git LFS, and not the file itself: fetch that with `git lfs pull`"
    } else if starts(&["<!DOCTYPE", "<!doctype", "<html", "<?xml", "<table"]) {
        "this is a web page or XML: download the raw file, or copy its table into a workbook"
    } else {
        return None;
    }))
}
