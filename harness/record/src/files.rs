//! Files that are whole or absent, whenever the process or the power is cut, and names that are safe anywhere.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The most that [`file_name`] keeps of a name, in bytes.
const LONGEST_NAME: usize = 100;

fn draft(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<tempfile::NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // As for any new file: a temporary one would be private to its owner.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let draft = builder.prefix(".draft-").tempfile_in(folder_of(path))?;
    let mut buffered = BufWriter::new(draft.as_file());
    write(&mut buffered)?;
    buffered.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
    Ok(draft)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new entry in the folder durable. Only Unix lets a folder be opened for this.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder_of(path))?.sync_all() } else { Ok(()) }
}

/// Fails with `AlreadyExists` instead of overwriting.
pub fn write_new(path: &Path, contents: &[u8]) -> io::Result<()> {
    draft(path, |out| out.write_all(contents))?.persist_noclobber(path)?;
    sync_folder_of(path)
}

/// The old contents stay until the new ones are whole.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    draft(path, write)?.persist(path)?;
    sync_folder_of(path)
}

pub fn create_folders(path: &Path) -> io::Result<()> {
    if path.as_os_str().is_empty() || path.is_dir() {
        return Ok(());
    }
    path.parent().map_or(Ok(()), create_folders)?;
    fs::create_dir_all(path)?;
    sync_folder_of(path)
}

/// FNV-1a. It is part of stored names, so it must never change.
pub fn stable_hash(text: &str) -> u64 {
    text.bytes()
        .fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3))
}

/// Users' text as one component of a path. A plain name stays as it is. Any other gets a hash of
/// the original behind a `~`, so that two of them do not meet.
pub fn file_name(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    let kept: String = text.chars().map(|c| if plain(c) { c } else { '_' }).take(LONGEST_NAME).collect();
    let kept = kept.trim_matches('.');
    let stem = kept.split('.').next().unwrap_or_default().to_ascii_uppercase();
    let numbered = stem.len() == 4
        && stem.ends_with(|c: char| c.is_ascii_digit())
        && matches!(&stem[..3], "COM" | "LPT");
    let reserved_on_windows = numbered || matches!(&*stem, "" | "CON" | "PRN" | "AUX" | "NUL");
    match (kept == text, reserved_on_windows) {
        (true, false) => kept.to_owned(),
        _ => format!("{}~{:016x}", kept.replace('.', "_"), stable_hash(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_inside_their_folder_and_apart() {
        let long = "x".repeat(400);
        let names = [
            "a/b",
            "a\\b",
            "a:b",
            "a_b",
            "..",
            ".",
            "",
            "../x",
            "/etc",
            "nul",
            "COM1.txt",
            "a.",
            "é",
            "è",
            &long,
            &long[1..],
        ];
        let files: std::collections::BTreeSet<_> = names.iter().map(|name| file_name(name)).collect();
        assert_eq!(files.len(), names.len());
        for file in files {
            assert!(
                !file.contains(['/', '\\', ':'])
                    && !file.starts_with('.')
                    && !file.ends_with('.')
                    && file.len() < 120,
                "{file}"
            );
        }
        assert_eq!(file_name("PO-2026.11_a"), "PO-2026.11_a");
        assert_eq!(file_name("a b"), "a_b~e63f991904833892");
    }

    #[test]
    fn a_new_file_never_replaces_an_old_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("record.json");
        write_new(&path, b"first").unwrap();
        assert_eq!(write_new(&path, b"second").unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"first");
    }

    #[test]
    fn a_failed_write_leaves_the_old_contents_and_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lot.csv");
        write_new(&path, b"old").unwrap();
        let full = replace(&path, |out| out.write_all(b"half").and(Err(io::ErrorKind::StorageFull.into())));
        assert_eq!(full.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(
            (fs::read(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()),
            (b"old".to_vec(), 1)
        );
    }
}
