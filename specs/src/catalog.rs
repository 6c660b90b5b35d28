//! Finds a spec by name or by path.

use std::path::Path;

use crate::file::SpecFile;
use crate::input::{self, InputError, Problem};
use crate::lint::lint;
use crate::spec::{SPEC_FORMAT, Source, Spec};

/// Every file in `modules/` with its name, gathered by the build script.
const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

const SIZE_UNKNOWN: &str = "Only the glass shows its size.";

impl Spec {
    /// A module of which only the number of controllers is known. It is taken to have the usual pinout.
    pub fn unknown(controllers: u8) -> Self {
        let name = if controllers > 1 { "hd44780-40x4" } else { "hd44780-16x2" };
        let mut spec = load_plain(name).expect("tests load every built-in spec");
        spec.name = "unknown module".to_owned();
        spec.geometry.source = Source::Assumed(SIZE_UNKNOWN.to_owned());
        spec
    }

    /// Whether its columns and rows only stand in, as those of [`Self::unknown`] do.
    pub fn size_is_unknown(&self) -> bool {
        matches!(&self.geometry.source, Source::Assumed(why) if why == SIZE_UNKNOWN)
    }
}

/// The generic spec of a size as shops write it: 16x2, 1602, 1602A or LCD1602.
fn generic_of_size(written: &str) -> Option<&'static str> {
    let written = written.to_lowercase().replace(['×', '*'], "x").replace([' ', '-', '_'], "");
    let size =
        written.trim_start_matches("hd44780").trim_start_matches("lcd").trim_end_matches(char::is_alphabetic);
    MODULES.iter().map(|(name, _)| *name).find(|name| {
        name.strip_prefix("hd44780-").and_then(|size| size.split_once('x')).is_some_and(|(columns, rows)| {
            [format!("{columns}x{rows}"), format!("{rows}x{columns}"), format!("{columns:0>2}{rows:0>2}")]
                .iter()
                .any(|own| own == size)
        })
    })
}

pub fn built_in() -> Vec<Spec> {
    let parse =
        |(name, text): &(&str, &str)| parse(text, Path::new(name)).expect("tests load every built-in spec");
    MODULES.iter().map(parse).collect()
}

/// A built-in spec, named in any letter case, or else a file. Either may be followed by `+` and a variant.
pub fn load(name_or_path: &str) -> Result<Spec, InputError> {
    let exists = |name: &str| {
        Path::new(name).is_file() || MODULES.iter().any(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
    };
    // A file's own name may have a `+` in it.
    let split = name_or_path
        .rmatch_indices('+')
        .map(|(at, _)| name_or_path.split_at(at))
        .find(|(name, _)| exists(name));
    match split.filter(|_| !exists(name_or_path)) {
        Some((name, variants)) => load_plain(name)?
            .choose(variants.split('+').skip(1))
            .map_err(|why| InputError::new(Path::new(name), why)),
        None => load_plain(name_or_path),
    }
}

fn load_plain(name_or_path: &str) -> Result<Spec, InputError> {
    if let Some((name, text)) =
        MODULES.iter().find(|(name, _)| name.eq_ignore_ascii_case(name_or_path.trim()))
    {
        return parse(text, Path::new(name));
    }
    let path = Path::new(name_or_path);
    if path.exists() || path.extension().is_some() || path.components().count() > 1 {
        return parse(&input::read_text(path, input::SMALL_FILE)?, path);
    }
    if let Some(generic) = generic_of_size(name_or_path.split('+').next().unwrap_or_default()) {
        let why = format!(
            "that is a size, not a module. Write {generic}, the generic spec of that size, whose figures are all assumed; or \
             run `check`, which needs no spec"
        );
        return Err(InputError::new(path, why));
    }
    let names: Vec<_> = MODULES.iter().map(|(name, _)| *name).collect();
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
    let file: SpecFile = input::parse_json(text, path)?;
    let spec = file.complete(path).map_err(|problem| input::refusal(text, path, vec![problem]))?;
    let problems: Vec<Problem> = lint(&spec);
    input::refuse(text, path, problems).map(|()| spec)
}

/// The JSON Schema of a spec file.
pub fn schema() -> String {
    format!("{:#}\n", schemars::schema_for!(SpecFile).as_value())
}
