//! Faults of the rig, the link or the fixture. None says anything about the module.

use std::path::PathBuf;

use lcd_rig_core::protocol::Stop;

#[derive(Debug, thiserror::Error)]
pub enum BenchError {
    #[error(
        "no debug probe was found: check its USB cable. To try lcd-rig without hardware, use --bench sim"
    )]
    NoProbe,
    #[error("no debug probe has the serial {wanted:?} (connected: {}): check `probe` in the bench file", .found.join(", "))]
    ProbeNotFound { wanted: String, found: Vec<String> },
    #[error("several debug probes are connected ({}): name one as `probe` in a bench file", .0.join(", "))]
    SeveralProbes(Vec<String>),
    #[error(
        "no permission to open the debug probe: install 69-lcd-rig.rules in /etc/udev/rules.d, then plug the probe in again"
    )]
    Permission,
    #[error(
        "the debug probe cannot be opened ({0}): close other programs that use it, and update its firmware: 2.2.3 is known to work"
    )]
    ProbeUnusable(String),
    #[error(
        "no RP2040 answered the probe ({0}): check the Pico's power and the SWCLK, SWDIO and ground wires"
    )]
    NoTarget(String),
    #[error("the bench is in use by another lcd-rig (lock: {}): wait for that run to end", .0.display())]
    Locked(PathBuf),
    #[error("the bench's lock {} cannot be taken ({}): check the folder's permissions", .0.display(), .1)]
    LockFailed(PathBuf, std::io::Error),
    #[error(
        "no firmware at {}: build it with `cargo xtask firmware` in the lcd-rig source, or take rig-firmware.elf \
         from a release archive; then put it beside lcd-rig, or name it with --firmware",
        .0.display()
    )]
    NoFirmware(PathBuf),
    #[error("wrong firmware ({0}): use the rig-firmware.elf that was built with this lcd-rig")]
    WrongFirmware(String),
    #[error(
        "the firmware could not be loaded and verified ({0}): check the SWD wires, or lower `swd_khz` in the bench file"
    )]
    Load(String),
    #[error(
        "the link to the rig was lost ({0}): check the probe's USB cable, the SWD wires and the Pico's power"
    )]
    Disconnected(String),
    #[error("the firmware stopped ({0}): run again, and report this if it recurs")]
    Crashed(String),
    #[error("the rig stopped answering: check that the Pico has power and was not reset")]
    Silent,
    #[error("frames keep arriving damaged: shorten the SWD wires, or lower `swd_khz` in the bench file")]
    Garbled,
    #[error(
        "the rig's reply does not fit the request ({0}): use the firmware that was built with this lcd-rig"
    )]
    Protocol(&'static str),
    #[error("the bench file describes board {described}, and board {found} answers: {}", if *.found == 1 { "check the board's I2C parts, or correct `board`" } else { "write \"board\": 2, leave out `pins`, `skew` and `calibration`, and run selftest again" })]
    WrongBoard { described: u8, found: u8 },
    #[error(
        "this rig cannot say which board it is, and a wrong guess could harm it: give --board wires, breadboard or 1, \
         or write `board` in the bench file. No power was applied"
    )]
    UnnamedBoard,
    /// With the reason.
    #[error("this bench cannot test the module: {0}. No power was applied")]
    Unsuited(String),
    #[error("{0}")]
    Stopped(Stop),
    /// A simulated bench's outside model of a controller.
    #[error("the model {0}")]
    Model(String),
    #[error("the camera {0}")]
    Camera(String),
    /// An error of which only the wording is known.
    #[error("{0}")]
    Reported(String),
}

impl BenchError {
    pub(crate) fn other_protocol(version: u8) -> Self {
        Self::WrongFirmware(format!("it speaks protocol {version}, not {}", lcd_rig_core::frame::VERSION))
    }
}
