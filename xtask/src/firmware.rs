//! Builds and lints the firmware, which is a workspace of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::shell::{Run, cargo, release_dir, root, target_dir};
use crate::toolchain::Toolchain;
use crate::{stack, uf2};

const TEST_IMAGES: [&str; 2] = ["on_target", "deliberate_failure"];

pub struct Firmware(Toolchain);

fn source() -> PathBuf {
    root().join("rig-firmware/rp2040")
}

impl Firmware {
    pub fn find() -> Result<Self> {
        Toolchain::find().map(Self)
    }

    fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut command = self.0.cargo(subcommand)?;
        command
            .current_dir(source())
            .env("CARGO_TARGET_DIR", target_dir().join("firmware"))
            .args(["--locked", "--release"]);
        // Flags that are meant for the host would break the cross build.
        command.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        Ok(command)
    }

    pub fn lint(&self) -> Result<()> {
        cargo().current_dir(source()).args(["fmt", "--check"]).show().run()?;
        let tests = TEST_IMAGES.into_iter().flat_map(|name| ["--test", name]);
        self.cargo("clippy")?
            .args(["--lib", "--bins"])
            .args(tests)
            .args(["--", "-D", "warnings"])
            .show()
            .run()
    }

    /// Builds executables of one kind together, and returns each one's contents.
    fn images<const N: usize>(&self, kind: &str, names: [&str; N]) -> Result<[Vec<u8>; N]> {
        let mut command = self.cargo("build")?;
        command
            .args(names.iter().flat_map(|name| [kind, name]))
            .arg("--message-format=json-render-diagnostics")
            .args(release_dir().join(names[0]).with_extension("elf").exists().then_some("--quiet"));
        let messages =
            command.stderr(Stdio::inherit()).ask().with_context(|| format!("`{}` failed", command.line()))?;
        let mut images = names.map(|_| Vec::new());
        for (name, image) in names.iter().zip(&mut images) {
            let executable = |line: &str| {
                let message: serde_json::Value = serde_json::from_str(line).ok()?;
                message["executable"]
                    .as_str()
                    .filter(|_| message["target"]["name"] == *name)
                    .map(PathBuf::from)
            };
            *image = fs::read(
                messages.lines().find_map(executable).with_context(|| format!("cargo built no {name}"))?,
            )?;
        }
        Ok(images)
    }

    /// Returns the ELF file. The UF2 file is beside it.
    pub fn build(&self) -> Result<PathBuf> {
        let [for_probe, for_usb] = self.images("--bin", ["rig-firmware", "rig-firmware-usb"])?;
        for (link, image) in [("a probe", &for_probe), ("USB", &for_usb)] {
            let use_of = stack::measure(image)?;
            eprintln!("xtask: firmware for {link}: {use_of}");
            ensure!(use_of.stack <= use_of.stack_room, "the firmware's worst-case stack does not fit");
        }
        release("rig-firmware.uf2", &uf2::from_elf(&for_usb)?)?;
        release("rig-firmware.elf", &for_probe)
    }

    pub fn build_all(&self) -> Result<()> {
        self.build()?;
        self.build_tests().map(drop)
    }

    /// Returns the folder that the images are in.
    pub fn build_tests(&self) -> Result<PathBuf> {
        for (name, image) in TEST_IMAGES.iter().zip(self.images("--test", TEST_IMAGES)?) {
            release(&format!("{name}.elf"), &image)?;
        }
        Ok(release_dir())
    }
}

/// Puts a file where `lcd-rig` is built.
fn release(name: &str, contents: &[u8]) -> Result<PathBuf> {
    let path = release_dir().join(name);
    replace(&path, contents).with_context(|| format!("{} could not be written", path.display()))?;
    Ok(path)
}

/// Another run may be loading the file, so it changes in one step, and only if it must.
fn replace(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    let draft = path.with_extension(format!("{}.tmp", std::process::id()));
    fs::create_dir_all(release_dir())?;
    fs::write(&draft, contents)?;
    fs::rename(draft, path)
}
