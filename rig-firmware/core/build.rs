//! Hashes the firmware's source, alike on every system.

use std::fs;
use std::path::{Path, PathBuf};

const FOLDERS: [&str; 2] = ["src", "../rp2040/src"];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&path) else {
        return Vec::from_iter(Some(path).filter(|path| path.extension() == Some("rs".as_ref())));
    };
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(|path| !is_hidden(path)).collect();
    paths.sort();
    paths.into_iter().flat_map(sources).collect()
}

fn main() -> std::io::Result<()> {
    // FNV-1a
    let mut hash = 0x811C_9DC5_u32;
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        for path in sources(folder.into()) {
            let bytes = fs::read(path)?.into_iter().filter(|byte| *byte != b'\r');
            hash = bytes.fold(hash, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        }
    }
    println!("cargo::rustc-env=SOURCE_HASH={hash:08x}");
    Ok(())
}
