//! Where a run's files go.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use lcd_rig_record::{Profile, Record, files};
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::printable;

use crate::exit::Failure;

#[derive(Debug, clap::Args)]
pub struct Out {
    /// The folder that results go below
    #[arg(long, value_name = "DIR", default_value = "runs")]
    pub out: PathBuf,
}

pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}

/// Makes the folder that a file is to go in, and then has `create` make the file.
pub fn create_with_folder<T>(path: &Path, create: impl FnOnce() -> std::io::Result<T>) -> Result<T, Failure> {
    let folder = path.parent().map_or(Ok(()), files::create_folders);
    folder.and_then(|()| create()).map_err(|error| Failure::writing(path, &error))
}

/// A folder that no other run has.
#[derive(Debug)]
pub struct RunFolder(PathBuf);

impl RunFolder {
    /// Its name is the time, then `labels`.
    pub fn create(out: &Path, labels: &[Option<&str>]) -> Result<Self, Failure> {
        files::create_folders(out).map_err(|error| Failure::writing(out, &error))?;
        let time = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ").to_string();
        let name = labels.iter().flatten().fold(time, |name, label| {
            format!("{name}-{}", files::file_name(&label.chars().take(40).collect::<String>()))
        });
        let mut path = out.join(&name);
        for attempt in 2.. {
            match std::fs::create_dir(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    path = out.join(format!("{name}-{attempt}"))
                }
                Err(error) => return Err(Failure::writing(out, &error)),
                Ok(()) => break,
            }
        }
        Ok(Self(path))
    }

    pub fn for_unit(
        out: &Path,
        profile: Profile,
        spec: &Spec,
        serial: Option<&str>,
    ) -> Result<Self, Failure> {
        let module = (!spec.size_is_unknown()).then_some(spec.name.as_str());
        Self::create(out, &[(profile == Profile::Check).then_some("check"), module, serial])
    }

    pub fn write(&self, name: &str, contents: &impl AsRef<[u8]>) -> Result<PathBuf, Failure> {
        let path = self.0.join(name);
        files::write_new(&path, contents.as_ref()).map_err(|error| Failure::writing(&path, &error))?;
        Ok(path)
    }

    /// Streams a file. If `write` fails, the file does not appear.
    pub fn write_from<T>(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let (path, mut result) = (self.0.join(name), None);
        let written = files::replace(&path, |out| match result.insert(write(out)) {
            Ok(_) => Ok(()),
            Err(_) => Err(ErrorKind::Interrupted.into()),
        });
        match (result, written) {
            (Some(Err(failure)), _) => Err(failure),
            (Some(Ok(value)), Ok(())) => Ok(value),
            (_, written) => Err(Failure::writing(&path, &written.err().unwrap_or(ErrorKind::Other.into()))),
        }
    }

    /// Writes the record first, since all else can be made from it. Returns the report's path.
    pub fn write_run(&self, record: &Record) -> Result<PathBuf, Failure> {
        self.write("record.json", &record.to_json())?;
        self.write("junit.xml", &lcd_rig_reports::junit_xml(record))?;
        self.write("summary.md", &lcd_rig_reports::summary_markdown(record))?;
        self.write("report.html", &lcd_rig_reports::report_html(record))
    }
}

impl Drop for RunFolder {
    /// A run that wrote nothing leaves nothing. A folder with files in it cannot be removed this way.
    fn drop(&mut self) {
        let _ = std::fs::remove_dir(&self.0);
    }
}
