//! The release archive: all that a bench needs, on a machine with no Rust.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::binary::Build;
use crate::firmware::Firmware;
use crate::shell::{Run, root, target_dir};

const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "lcd-rig.bash"), ("zsh", "_lcd-rig"), ("fish", "lcd-rig.fish"), ("powershell", "_lcd-rig.ps1")];
const FILES: [&str; 3] = ["LICENSE-MIT", "LICENSE-APACHE", "harness/cli/69-lcd-rig.rules"];

/// The files and folders that a page links to, or shows.
fn links(page: &str) -> Vec<&str> {
    let targets = [("](", ')'), ("src=\"", '"')].into_iter().flat_map(|(open, close)| {
        page.split(open).skip(1).filter_map(move |rest| rest.split([close, '#']).next())
    });
    targets.filter(|target| !target.is_empty() && !target.contains(':')).collect()
}

/// The README and all that can be reached from it, relative to the project's root.
fn manual() -> Result<BTreeSet<PathBuf>> {
    let root = root().canonicalize()?;
    let (mut files, mut waiting) = (BTreeSet::new(), vec![root.join("README.md")]);
    while let Some(path) = waiting.pop() {
        let path = path.canonicalize().with_context(|| format!("the manual links to {}", path.display()))?;
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                waiting.push(entry?.path());
            }
        } else if files.insert(path.strip_prefix(&root)?.to_owned())
            && path.extension() == Some("md".as_ref())
        {
            waiting
                .extend(links(&fs::read_to_string(&path)?).into_iter().map(|link| path.with_file_name(link)));
        }
    }
    Ok(files)
}

pub fn make() -> Result<()> {
    let (firmware, binary) = (Firmware::find()?.build()?, Build::Full.make("lcd-rig")?);
    let name = format!("lcd-rig-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let (dist, archive) = (target_dir().join("dist"), format!("{name}.tar.gz"));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(folder.join("completions"))?;
    for file in [binary.clone(), firmware.with_extension("uf2"), firmware]
        .into_iter()
        .chain(FILES.map(|file| root().join(file)))
    {
        fs::copy(&file, folder.join(file.file_name().unwrap_or_default()))
            .with_context(|| format!("copying {}", file.display()))?;
    }
    for page in manual()? {
        fs::create_dir_all(folder.join(page.parent().unwrap_or(Path::new(""))))?;
        fs::copy(root().join(&page), folder.join(&page))
            .with_context(|| format!("copying {}", page.display()))?;
    }
    for (shell, file) in COMPLETIONS {
        let script = Command::new(&binary)
            .args(["completions", shell])
            .ask()
            .context("lcd-rig gave no completions")?;
        fs::write(folder.join("completions").join(file), script + "\n")?;
    }
    Command::new("tar").current_dir(&dist).args(["-czf", &archive, &name]).run()?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_link_of_the_manual_leads_to_a_file() {
        let files = manual().unwrap();
        for file in ["docs/station.png", "specs/modules/acm4004c.json", "harness/sim/examples/hd44780u.py"] {
            assert!(files.contains(Path::new(file)), "{file}");
        }
    }
}
