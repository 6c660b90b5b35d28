//! Chooses a debug probe among those that are connected, and keeps other runs off it.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use probe_rs::probe::list::Lister;

use super::{Connection, WallClock, chain};
use crate::{BenchError, BenchFile};

/// The operating system drops the lock when the process ends, however it ends.
#[derive(Debug)]
pub struct BenchLock(#[expect(dead_code, reason = "held, never read")] File);

impl BenchLock {
    /// For a bench of this name, among all users of this machine.
    pub fn take(name: &str) -> Result<Self, BenchError> {
        let safe = name
            .bytes()
            .take(64)
            .map(|b| if b.is_ascii_alphanumeric() { char::from(b).to_string() } else { format!("_{b:02x}") });
        Self::at(std::env::temp_dir().join(format!("lcd-rig-{}.lock", safe.collect::<String>())))
    }

    fn at(path: PathBuf) -> Result<Self, BenchError> {
        // Reading is enough to lock, and is all that another user's file allows.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let file = create(&path).or_else(|error| {
            if error.kind() == ErrorKind::AlreadyExists { File::open(&path) } else { Err(error) }
        });
        match file.map_err(TryLockError::Error).and_then(|file| file.try_lock().map(|()| file)) {
            Ok(file) => Ok(Self(file)),
            Err(TryLockError::WouldBlock) => Err(BenchError::Locked(path)),
            Err(TryLockError::Error(error)) => Err(BenchError::LockFailed(path, error)),
        }
    }
}

/// The index of the probe to use, given each one's serial.
fn choose(serials: &[String], wanted: Option<&str>) -> Result<usize, BenchError> {
    let matching: Vec<_> = (0..serials.len())
        .filter(|i| wanted.is_none_or(|wanted| serials[*i].eq_ignore_ascii_case(wanted.trim())))
        .collect();
    match (&matching[..], wanted) {
        _ if serials.is_empty() => Err(BenchError::NoProbe),
        ([only], _) => Ok(*only),
        ([], Some(wanted)) => {
            Err(BenchError::ProbeNotFound { wanted: wanted.to_owned(), found: serials.to_vec() })
        }
        _ => Err(BenchError::SeveralProbes(serials.to_vec())),
    }
}

fn opening_failed(error: &(dyn std::error::Error + 'static)) -> BenchError {
    let denied = |cause: &(dyn std::error::Error + 'static)| {
        cause
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == ErrorKind::PermissionDenied)
    };
    match std::iter::successors(Some(error), |error| error.source()).any(denied) {
        true => BenchError::Permission,
        false => BenchError::ProbeUnusable(chain(error)),
    }
}

/// Opens the bench file's probe, or the only one. It never falls back to anything else.
pub fn open_hardware(file: &BenchFile) -> Result<Connection, BenchError> {
    let probes = Lister::new().list_all_with_access();
    let serials: Vec<_> =
        probes.iter().map(|probe| probe.info.serial_number.clone().unwrap_or("no serial".into())).collect();
    let index = choose(&serials, file.probe.as_deref())?;
    if probes[index].accessibility == probe_rs::probe::list::Accessibility::PermissionDenied {
        return Err(BenchError::Permission);
    }
    let lock = Some(BenchLock::take(&serials[index])?);
    let probe = probes[index].info.open().map_err(|error| opening_failed(&error))?;
    let name = format!("{} {}", probes[index].info.identifier, serials[index]);
    Ok(Connection { probe, clock: Box::new(WallClock::default()), name, lock })
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(&[], None, Err("no debug probe was found"))]
    #[case(&[], Some("E66"), Err("no debug probe was found"))]
    #[case(&["E66"], None, Ok(0))]
    #[case(&["A1", "E66"], Some("e66"), Ok(1))]
    #[case(&["A1", "E66"], None, Err("several debug probes are connected (A1, E66)"))]
    #[case(&["A1"], Some("E66"), Err("(connected: A1)"))]
    fn a_probe_is_chosen_by_serial(
        #[case] serials: &[&str],
        #[case] wanted: Option<&str>,
        #[case] expected: Result<usize, &str>,
    ) {
        let chosen = choose(&serials.iter().map(|serial| serial.to_string()).collect::<Vec<_>>(), wanted);
        match expected {
            Ok(index) => assert_eq!(chosen.unwrap(), index),
            Err(message) => assert!(chosen.unwrap_err().to_string().contains(message)),
        }
    }

    #[test]
    fn a_refusal_by_the_system_names_the_udev_rules() {
        use probe_rs::probe::{DebugProbeError, ProbeCreationError};
        let usb =
            |kind: ErrorKind| DebugProbeError::ProbeCouldNotBeCreated(ProbeCreationError::Usb(kind.into()));
        assert!(opening_failed(&usb(ErrorKind::PermissionDenied)).to_string().contains("69-lcd-rig.rules"));
        assert!(opening_failed(&usb(ErrorKind::ResourceBusy)).to_string().contains("close other programs"));
    }

    #[test]
    fn a_lock_excludes_others_until_it_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let take = || BenchLock::at(folder.path().join("bench.lock"));
        let held = take().unwrap();
        assert!(matches!(take(), Err(BenchError::Locked(_))));
        drop(held);
        assert!(take().is_ok());
    }
}
