//! The timings, instructions and memories of the HD44780 family, by the names that files use.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::quantity::Address;

/// An enum whose variants each have a name for files and a title for people.
macro_rules! named {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident = $name:literal, $title:literal;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum $kind {
            $(#[serde(rename = $name)] $variant,)+
        }

        impl $kind {
            pub const ALL: [Self; [$($name),+].len()] = [$(Self::$variant),+];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            pub const fn title(self) -> &'static str {
                match self { $(Self::$variant => $title,)+ }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|item| item.name() == name)
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

named! {
    Timing {
        EnableCycle = "enable_cycle", "Enable cycle";
        EnablePulseWidth = "enable_pulse_width", "Enable pulse width";
        AddressSetup = "address_setup", "Address set-up";
        AddressHold = "address_hold", "Address hold";
        DataSetup = "data_setup", "Data set-up";
        DataHold = "data_hold", "Data hold";
        ReadDelay = "read_delay", "Read delay";
        ReadHold = "read_hold", "Read hold";
        EnableEdge = "enable_edge", "Enable rise and fall";
    }
}

impl Timing {
    /// Those whose threshold a rig can find.
    pub const MEASURABLE: [Self; 7] = {
        use Timing::*;
        [EnableCycle, EnablePulseWidth, AddressSetup, AddressHold, DataSetup, DataHold, ReadDelay]
    };

    /// Whether a datasheet prints this figure as a maximum. The others are minima.
    pub const fn printed_as_maximum(self) -> bool {
        matches!(self, Self::ReadDelay | Self::EnableEdge)
    }

    /// Whether a module is better for a larger value: it holds its data longer, or takes slower edges.
    pub const fn more_is_better(self) -> bool {
        matches!(self, Self::ReadHold | Self::EnableEdge)
    }
}

named! {
    Instruction {
        Clear = "clear", "Clear";
        Home = "home", "Home";
        EntryMode = "entry_mode", "Entry mode";
        DisplayControl = "display_control", "Display control";
        Shift = "shift", "Shift";
        FunctionSet = "function_set", "Function set";
        SetCgramAddress = "set_cgram_address", "Set CGRAM address";
        SetDdramAddress = "set_ddram_address", "Set DDRAM address";
        WriteData = "write_data", "Write data";
        ReadData = "read_data", "Read data";
    }
}

impl Instruction {
    /// Whether it takes some forty times as long as the rest.
    pub const fn is_long(self) -> bool {
        matches!(self, Self::Clear | Self::Home)
    }
}

named! {
    Memory {
        Ddram = "ddram", "DDRAM";
        Cgram = "cgram", "CGRAM";
    }
}

impl Memory {
    /// The first and last address of each run of cells, with the controller in two-line mode.
    pub const fn runs(self) -> &'static [(u8, u8)] {
        match self {
            Self::Ddram => &[(0x00, 0x27), (0x40, 0x67)],
            Self::Cgram => &[(0x00, 0x3F)],
        }
    }

    pub fn addresses(self) -> impl Iterator<Item = Address> + Clone {
        self.runs().iter().flat_map(|&(first, last)| first..=last).map(Address)
    }

    pub fn holds(self, address: Address) -> bool {
        self.runs().iter().any(|&(first, last)| (first..=last).contains(&address.0))
    }
}

/// What Clear fills DDRAM with (HD44780U p26).
pub const BLANK: u8 = 0x20;
/// The last address in one-line mode (HD44780U p29).
pub const ONE_LINE_END: u8 = 0x4F;
