//! What a check is about, and its id in records.

use std::fmt;

use lcd_rig_specs::{Instruction, Timing};
use serde::{Deserialize, Serialize};

macro_rules! functions {
    ($($variant:ident = $id:literal, $title:literal;)+) => {
        /// A check that is not of one timing or one instruction.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Function { $($variant,)+ }

        impl Function {
            const ALL: &[Self] = &[$(Self::$variant),+];

            const fn names(self) -> (&'static str, &'static str) {
                match self { $(Self::$variant => ($id, $title),)+ }
            }
        }
    };
}

functions! {
    Overcurrent = "power.overcurrent", "The supply is not shorted";
    SupplyCurrent = "power.supply_current", "Supply current";
    PowerOnState = "power.on_state", "Ready and reset after the power-on wait";
    Presence = "bus.presence", "A module is in the socket";
    Wiring = "bus.lines", "No line is stuck, bridged, open or swapped";
    Strobes = "bus.strobes", "Every strobe is taken once";
    BusyFlag = "bus.busy_flag", "The busy flag sets and clears";
    FirstContact = "bus.first_contact", "Counter and data answer at safe timings";
    DataLines = "bus.data_lines", "Every byte reads back";
    EnablesIndependent = "bus.enables_independent", "Each enable reaches one controller";
    Initialisation = "bus.initialisation", "Initialisation by instruction";
    Resynchronisation = "bus.resynchronisation", "Resynchronisation from mid-byte";
    AllLimits = "bus.all_limits", "All datasheet limits at once";
    Soak = "bus.soak", "Soak at the datasheet limits";
    Ddram = "memory.ddram", "March test of DDRAM";
    Cgram = "memory.cgram", "March test of CGRAM";
    ReadBack = "memory.read_back", "DDRAM and CGRAM read back";
    DdramAddresses = "address_map.ddram", "Every DDRAM address can be set";
    CgramAddresses = "address_map.cgram", "Every CGRAM address can be set";
    Rows = "address_map.rows", "Every address of the spec's map holds its own character";
    LineWrap = "address_map.line_wrap", "The counter goes from 0x27 to 0x40";
    DefinedAddresses = "address_map.defined", "DDRAM addresses that the driver sets";
    Settling = "bus.settling", "The counter and the read register follow the busy flag in time";
    FourBits = "bus.four_bit_instructions", "Every instruction works on 4 bits";
    DriverPowerOnWait = "driver.power_on_wait", "The wait after power-on";
    DriverInitWaits = "driver.init_wait", "The waits of the initialisation";
    DriverNibbles = "driver.nibble_slip", "The nibbles stay in step";
    DriverRestart = "driver.no_resynchronisation", "A restart leaves the nibbles in step";
    DriverLineMode = "driver.one_line_mode", "The line mode suits the glass";
    DriverTextInDdram = "driver.text_in_cgram", "No text goes into CGRAM";
    DriverTextOnGlass = "driver.text_off_glass", "All text is on the glass";
    DriverSlowOscillator = "driver.slow_oscillator", "The waits suit the slowest legal oscillator";
    DriverLevels = "driver.unknown_level", "Every line has a level when it is strobed";
    DriverDisplayOn = "driver.display_never_on", "The display is switched on";
    DriverOneReader = "driver.both_enables_read", "One controller is read at a time";
    Contrast = "power.contrast", "VO follows the contrast setting";
    Backlight = "power.backlight", "Backlight current";
    GlassDots = "glass.dots", "The dots of the glass";
    GlassContrast = "glass.contrast", "The contrast and light of the glass";
    GlassFont = "glass.font", "The font";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Subject {
    Function(Function),
    /// An instruction's documented effects.
    Effect(Instruction),
    Timing(Timing),
    Execution(Instruction),
}

impl Subject {
    pub fn all() -> impl Iterator<Item = Self> {
        let functions = Function::ALL.iter().copied().map(Self::Function);
        let timings = Timing::ALL.map(Self::Timing);
        functions
            .chain(Instruction::ALL.map(Self::Effect))
            .chain(timings)
            .chain(Instruction::ALL.map(Self::Execution))
    }

    pub fn title(self) -> String {
        match self {
            Self::Function(function) => function.names().1.to_owned(),
            Self::Effect(instruction) => format!("{} does what is documented", instruction.title()),
            Self::Timing(timing) => timing.title().to_owned(),
            Self::Execution(instruction) => format!("{} time", instruction.title()),
        }
    }
}

impl From<Function> for Subject {
    fn from(function: Function) -> Self {
        Self::Function(function)
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Function(function) => function.names().0.to_owned(),
            Self::Effect(instruction) => format!("instruction.{instruction}"),
            Self::Timing(timing) => format!("timing.{timing}"),
            Self::Execution(instruction) => format!("execution.{instruction}"),
        })
    }
}

impl From<Subject> for String {
    fn from(subject: Subject) -> Self {
        subject.to_string()
    }
}

impl TryFrom<String> for Subject {
    type Error = String;
    fn try_from(id: String) -> Result<Self, String> {
        match id.split_once('.') {
            Some(("instruction", name)) => Instruction::from_name(name).map(Self::Effect),
            Some(("timing", name)) => Timing::from_name(name).map(Self::Timing),
            Some(("execution", name)) => Instruction::from_name(name).map(Self::Execution),
            _ => Function::ALL.iter().find(|function| function.names().0 == id).copied().map(Self::Function),
        }
        .ok_or_else(|| format!("unknown check `{id}`: if a later lcd-rig wrote it, upgrade lcd-rig"))
    }
}
