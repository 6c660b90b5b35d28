//! Whether a driver that polls can believe the flag: a write that follows its fall must be taken.

use lcd_rig_core::bus::{BusWidth, PerController};
use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Instruction};

use crate::case::Case;
use crate::forms::{self, Places};
use crate::hd44780::{BLANK, LineCount, function_set};
use crate::pace::{BELIEVED_FROM, PATIENCE, Pacing};
use crate::rig::{Halt, Rig};
use crate::script::Script;

/// Long enough in place of a poll for any controller that is not absurdly slow.
pub const UNPOLLED_WAIT: Micros = Micros::from_millis(20);

/// Each form of the instruction, and then a polled write.
pub fn followed(instruction: Instruction, pacing: &Pacing) -> Script {
    Script::ready().each(forms::followable(instruction, Places::USUAL), |script, form| {
        form.around(script, pacing, |script| form.expect_followed(form.send(script).write(BLANK)))
    })
}

/// Function sets that change the width, polled as p46 allows. The polls show one that outlasts `wait`,
/// which gives a controller the time to change over.
pub fn changing_width(wait: Micros) -> Script {
    // With bit 3 clear, a status that comes low nibble first does not look busy.
    const ADDRESS: u8 = 0x13;
    let script =
        Script::ready().go_to(Ddram, ADDRESS).each([BusWidth::Four, BusWidth::Eight], |script, width| {
            let byte = function_set(width, LineCount::Two);
            script.command(byte).wait(wait).op(Op::Width(width)).command(byte)
        });
    script.go_to(Ddram, ADDRESS + 1).expect_counter(ADDRESS + 1).op(Op::Longest { over: wait })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Polling works once the blind time is over.
    AfterBlindTime,
    /// Only a long wait works: the flag is clear while the instruction still runs.
    Never,
    /// Nothing works, so the flag is not the cause.
    Unknown,
}

/// For an instruction whose [`followed`] went wrong at the pace that its flag suggested.
pub fn retry(rig: &mut Rig, case: &mut Case, c: Controller, instruction: Instruction) -> Result<Trust, Halt> {
    let mut works = |case: &mut Case, hold_off| {
        let pacing = Pacing { hold_off: PerController([hold_off; 2]), ..case.pacing };
        let script = Script::ready().select(c).then(followed(instruction, &pacing));
        let [_, section] = case.run_all(rig, [Script::default().wait(PATIENCE), script.paced(pacing)])?;
        Ok::<_, Halt>(section[c].clean())
    };
    Ok(if works(case, BELIEVED_FROM)? {
        Trust::AfterBlindTime
    } else if works(case, UNPOLLED_WAIT)? && !works(case, BELIEVED_FROM)? {
        Trust::Never
    } else {
        Trust::Unknown
    })
}
