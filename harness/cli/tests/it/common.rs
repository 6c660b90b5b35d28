use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lcd-rig");

pub const BRIDGE: &str = r#""bridge", "lines": ["DB1", "DB2"], "wired": "and""#;
pub const RECORDS: &str = "runs/lots/L/records";

/// An empty folder to work in.
pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub exit: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn from(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { exit: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.exit, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "{text:?} is not in:\n{}\n{}",
            self.out,
            self.err
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a lot `L` of 16x2 modules: a sample of 8, accepted with 1 defective.
    pub fn with_lot() -> Self {
        let desk = Self::new();
        desk.run("lot start L --spec acm1602u --size 50 --aql 6.5").exits(0);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn fault(&self, name: &str, fault: &str) -> &Self {
        self.write(name, format!(r#"{{"faults": [{{"kind": {fault}}}]}}"#))
    }

    pub fn prepare(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("LCD_RIG_BENCH").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `line` is split at spaces; `more` are arguments that may have some.
    pub fn spawn(&self, line: &str, more: &[&str]) -> Child {
        self.prepare(BINARY).args(line.split(' ')).args(more).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::from(self.spawn(line, &[]))
    }

    pub fn typing(&self, line: &str, keys: &str) -> Ran {
        let mut child = self.spawn(line, &[]);
        // A command that refuses to start reads nothing.
        let _ = child.stdin.take().unwrap().write_all(keys.as_bytes());
        Ran::from(child)
    }

    /// Every file below a folder whose name ends like this, in order.
    pub fn files(&self, folder: &str, ending: &str) -> Vec<PathBuf> {
        fn walk(path: &Path) -> Vec<PathBuf> {
            fs::read_dir(path).map_or(vec![path.to_owned()], |entries| {
                entries.flat_map(|entry| walk(&entry.unwrap().path())).collect()
            })
        }
        let mut files = walk(&self.path(folder));
        files.retain(|path| path.is_file() && path.to_string_lossy().ends_with(ending));
        files.sort();
        files
    }

    pub fn read(&self, folder: &str, ending: &str) -> String {
        fs::read_to_string(&self.files(folder, ending)[0]).unwrap()
    }

    pub fn copy_from(&self, source: &Path, to: &str) {
        for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
            let name = format!("{to}/{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                self.copy_from(&entry.path(), &name)
            } else {
                self.write(&name, fs::read(entry.path()).unwrap());
            }
        }
    }
}

pub fn firmware() -> Option<PathBuf> {
    let images = std::env::var_os("LCD_RIG_IMAGES");
    if images.is_none() {
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED: a firmware test needs the images that `cargo xtask test` builds"
        );
    }
    Some(Path::new(&images?).join("rig-firmware.elf"))
}

pub fn serials(range: std::ops::Range<u32>) -> String {
    range.map(|number| format!("{number:03}\n")).collect()
}
