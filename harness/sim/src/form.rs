//! The forms of an instruction that a unit file can give a time of their own.

use lcd_rig_specs::Instruction;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    ClearAfterShift,
    HomeAfterShift,
    EntryModeWithShift,
    CursorOn,
    CursorLeft,
    DisplayShift,
    OneLine,
    SecondLineAddress,
    CgramWrite,
    DecrementingWrite,
    ShiftingWrite,
    SecondLineWrite,
    FourBitWrite,
    CgramRead,
    DecrementingRead,
}

impl Form {
    pub const ALL: [Self; 15] = {
        use Form::*;
        [
            ClearAfterShift,
            HomeAfterShift,
            EntryModeWithShift,
            CursorOn,
            CursorLeft,
            DisplayShift,
            OneLine,
            SecondLineAddress,
            CgramWrite,
            DecrementingWrite,
            ShiftingWrite,
            SecondLineWrite,
            FourBitWrite,
            CgramRead,
            DecrementingRead,
        ]
    };

    pub fn instruction(self) -> Instruction {
        use Form::*;
        match self {
            ClearAfterShift => Instruction::Clear,
            HomeAfterShift => Instruction::Home,
            EntryModeWithShift => Instruction::EntryMode,
            CursorOn => Instruction::DisplayControl,
            CursorLeft | DisplayShift => Instruction::Shift,
            OneLine => Instruction::FunctionSet,
            SecondLineAddress => Instruction::SetDdramAddress,
            CgramWrite | DecrementingWrite | ShiftingWrite | SecondLineWrite | FourBitWrite => {
                Instruction::WriteData
            }
            CgramRead | DecrementingRead => Instruction::ReadData,
        }
    }
}
