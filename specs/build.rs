//! Embeds every file in `modules/`, so that a new built-in module needs no code.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=modules");
    let mut names =
        fs::read_dir("modules")?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.sort();
    let includes: Vec<_> = names
        .iter()
        .filter_map(|name| name.to_str().filter(|name| name.ends_with(".json")))
        .map(|name| format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/modules/\", {name:?}))"))
        .collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("modules.rs"), format!("&[{}]", includes.join(",")))
}
