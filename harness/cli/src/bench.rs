//! From `--bench` to an open bench.

use std::cell::OnceCell;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use lcd_rig_bench::{Bench, BenchError, BenchFile, BenchKind, BenchLock, BoardDesign, LinkLog};
use lcd_rig_record::notice_of;
use lcd_rig_sim::Socket;
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::{InputError, printable, suggestion};
use lcd_rig_suite::Job;

use crate::console::{self, DOUBTFUL};
use crate::exit::Failure;
use crate::folders::create_with_folder;
use crate::probe::DebugProbe;

#[derive(Debug, clap::Args)]
pub struct BenchArgs {
    /// sim, emu, usb, probe or a bench file [default: bench.probe.json or bench.usb.json if it is here, else sim]
    #[arg(long, env = "LCD_RIG_BENCH")]
    bench: Option<String>,
    /// The rig that is built, or simulated [default: the bench file's]
    #[arg(long, value_name = "wires|breadboard|1|2")]
    board: Option<&'static BoardDesign>,
    /// Keep every exchange with the rig in this file, to report a fault with
    #[arg(long, value_name = "FILE")]
    link_log: Option<PathBuf>,
    /// The image that emu and probe load [default: rig-firmware.elf beside lcd-rig]
    #[arg(long, value_name = "ELF")]
    firmware: Option<PathBuf>,
    /// Show the firmware's log
    #[arg(long)]
    verbose: bool,
}

/// A bench as it is described, and not yet opened.
#[derive(Debug)]
pub struct Station {
    pub file: BenchFile,
    /// Where its description is, or would be stored.
    pub path: PathBuf,
    /// On a simulated bench, where units go.
    pub socket: Socket,
    /// Whether `--board` names another board than the file does.
    pub has_other_board: bool,
    link_log: Option<LinkLog>,
    /// What to tell the user when the rig has answered.
    once_open: OnceCell<String>,
    firmware: Option<PathBuf>,
    verbose: bool,
    /// A probe has a lock of its own. A simulated bench has one if it is a named station.
    lock: OnceCell<BenchLock>,
    probe: DebugProbe,
}

/// The file that a bench which is named by its kind keeps its settings in.
fn file_of(kind: BenchKind) -> PathBuf {
    format!("bench.{}.json", kind.name()).into()
}

fn by_kind(kind: BenchKind) -> Result<(BenchFile, PathBuf), InputError> {
    let path = file_of(kind);
    let file = if path.exists() { BenchFile::read(&path)? } else { BenchFile::standard(kind) };
    if file.bench != kind {
        return Err(InputError::new(
            &path,
            format!("it describes another kind of bench: set `bench` to \"{}\"", kind.name()),
        ));
    }
    Ok((file, path))
}

impl BenchArgs {
    pub fn station(&self) -> Result<Station, Failure> {
        let named = self.bench.as_deref();
        let kinds = || BenchKind::EVERY.iter().copied();
        let kind = kinds().find(|kind| match named {
            Some(name) => name.eq_ignore_ascii_case(kind.name()),
            None => !kind.is_simulated() && file_of(*kind).exists(),
        });
        let (file, path) = match (kind, named.map(Path::new)) {
            (Some(kind), _) => by_kind(kind)?,
            (None, None) => by_kind(BenchKind::Sim)?,
            (None, Some(path)) if path.exists() || path.extension().is_some() => {
                (BenchFile::read(path)?, path.to_owned())
            }
            (None, Some(path)) => {
                let hint = match named.unwrap_or_default().parse::<&BoardDesign>() {
                    Ok(design) => format!(" That is a board: write --board {}.", design.name),
                    Err(_) => suggestion(named.unwrap_or_default(), kinds().map(BenchKind::name)),
                };
                return Err(InputError::new(
                    path,
                    format!("no such bench.{hint} Use sim, emu, usb, probe or the path of a bench file"),
                )
                .into());
            }
        };
        let has_other_board = self.board.is_some_and(|board| board != file.design());
        let file = match self.board {
            Some(board) => file.with_board(board).map_err(|why| {
                InputError::new(&path, format!("{why}: leave out --board, or use another bench file"))
            })?,
            None => file,
        };
        if file.bench == BenchKind::Usb && (self.firmware.is_some() || self.verbose) {
            return Err(Failure::usage(
                "--firmware and --verbose need a probe: on usb, the Pico runs the UF2 file that it was given",
            ));
        }
        let port = file.port.as_deref().and_then(|port| Path::new(port).canonicalize().ok());
        if port.is_some_and(|port| port.starts_with("/dev/pts")) && !file.simulated {
            note!(
                "warning: the port is a pseudo-terminal. If an emulator is behind it, write \"simulated\": true in the bench file, or its records will read as real"
            );
        }
        Ok(Station {
            file,
            has_other_board,
            once_open: OnceCell::new(),
            link_log: self
                .link_log
                .as_deref()
                .map(|path| create_with_folder(path, || LinkLog::create(path)))
                .transpose()?,
            path,
            socket: Socket::default(),
            firmware: self.firmware.clone(),
            verbose: self.verbose,
            lock: OnceCell::new(),
            probe: DebugProbe::default(),
        })
    }
}

impl Station {
    pub fn is_simulated(&self) -> bool {
        self.file.is_simulated()
    }

    /// Whether this program simulates the module, and so can put a unit in.
    pub fn has_socket(&self) -> bool {
        self.file.bench.is_simulated()
    }

    pub fn notice(&self) -> Option<&'static str> {
        notice_of(self.file.bench.name(), self.is_simulated())
    }

    /// Says that the bench is simulated, if it is.
    pub fn disclose(&self) {
        console::notice(self.notice());
    }

    /// Refuses an option that only a simulated bench can honour.
    pub fn only_simulated(&self, option: &str, given: bool) -> Result<(), Failure> {
        match given && !self.has_socket() {
            true => Err(Failure::usage(format!(
                "{option} is for a simulated bench: leave it out, or use --bench sim or emu"
            ))),
            false => Ok(()),
        }
    }

    /// The wrong adapter puts the supply on the wrong pin, so this comes before any power. On `usb`, a
    /// board that is not named is known only once it has answered.
    pub fn name_adapter(&self, spec: &Spec) {
        let (kind, design) = (self.file.bench, self.file.design());
        let module = match spec.size_is_unknown() {
            true => format!("The module will get {}, and", design.supply.fixed),
            false => printable(&spec.name),
        };
        let instruction = format!("{DOUBTFUL}{module} needs {}.{DOUBTFUL:#}", design.connection(spec));
        match kind {
            BenchKind::Sim => {}
            BenchKind::Usb if self.file.stated_board().is_none() => drop(self.once_open.set(instruction)),
            _ => note!("{instruction}"),
        }
    }

    /// Refuses, before anything is opened, a job that this rig can never do.
    pub fn admit(&self, job: &Job) -> Result<(), Failure> {
        lcd_rig_suite::refusal(job.spec, job.profile, &self.file)
            .map_or(Ok(()), |why| Err(Failure::usage(why)))
    }

    /// Gives a user at a terminal time to connect a real module as [`Self::name_adapter`] has said.
    pub fn wait_for_the_module(&self, is_confirmed: bool) {
        if !self.is_simulated() && !is_confirmed && std::io::stdin().is_terminal() {
            let task = match self.file.design().is_hand_wired() {
                true => "Check VDD and VSS against the names on the module",
                false => "Fit it, seat the module",
            };
            note!("{task}, and press Enter to apply power.");
            let _ = std::io::stdin().read_line(&mut String::new());
        }
    }

    /// Returns whether the image's tests passed.
    pub fn run_tests(&self, image: &Path) -> Result<bool, BenchError> {
        self.probe.run_tests(self, image)
    }

    /// Attaches, and applies no power.
    pub fn open(&self) -> Result<Box<dyn Bench>, BenchError> {
        let bench = match &self.link_log {
            Some(log) => log.follow(self.attach()),
            None => self.attach(),
        }?;
        self.once_open.get().inspect(|text| note!("{text}"));
        Ok(bench)
    }

    fn attach(&self) -> Result<Box<dyn Bench>, BenchError> {
        if let Some(station) =
            self.file.station.as_ref().filter(|_| self.has_socket() && self.lock.get().is_none())
        {
            let lock = BenchLock::take(&format!("simulated {station}"))?;
            self.lock.get_or_init(|| lock);
        }
        if self.file.bench == BenchKind::Sim {
            return Ok(Box::new(lcd_rig_sim::open_sim(&self.socket, &self.file)?));
        }
        let beside = || std::env::current_exe().unwrap_or_default().with_file_name("rig-firmware.elf");
        self.probe.open(self, &self.firmware.clone().unwrap_or_else(beside), self.verbose)
    }
}
