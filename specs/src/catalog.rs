//! Finds a spec by name or by path.

use std::path::Path;

use crate::input::{self, InputError, Problem};
use crate::lint::lint;
use crate::spec::{SPEC_FORMAT, Spec};

/// Every file in `modules/`, gathered by the build script.
const MODULES: &[&str] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

pub fn built_in() -> Vec<Spec> {
    let parse =
        |text: &&str| parse(text, Path::new("built-in spec")).expect("tests load every built-in spec");
    MODULES.iter().map(parse).collect()
}

/// A built-in spec, named in any letter case, or else a file.
pub fn load(name_or_path: &str) -> Result<Spec, InputError> {
    let specs = built_in();
    if let Some(spec) = specs.iter().find(|spec| spec.name.eq_ignore_ascii_case(name_or_path.trim())) {
        return Ok(spec.clone());
    }
    let path = Path::new(name_or_path);
    if path.exists() || path.extension().is_some() || path.components().count() > 1 {
        return parse(&input::read_text(path, input::SMALL_FILE)?, path);
    }
    let names: Vec<_> = specs.iter().map(|spec| spec.name.as_str()).collect();
    Err(InputError::new(
        path,
        format!(
            "no such module or file.{} The built-in modules are {}; for another, give the path of its spec file",
            input::suggestion(name_or_path, names.iter().copied()),
            names.join(", ")
        ),
    ))
}

/// Reads a spec and lints it. `path` is for the error.
pub fn parse(text: &str, path: &Path) -> Result<Spec, InputError> {
    input::refuse_newer(text, path, SPEC_FORMAT)?;
    let spec = Spec { schema: None, ..input::parse_json(text, path)? };
    let problems: Vec<Problem> = lint(&spec);
    input::refuse(text, path, problems).map(|()| spec)
}

/// The JSON Schema of a spec file.
pub fn schema() -> String {
    format!("{:#}\n", schemars::schema_for!(Spec).as_value())
}
