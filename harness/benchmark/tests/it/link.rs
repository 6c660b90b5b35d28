//! A whole inspection on the emulator, with a transfer that fails. `cargo xtask bench link` tries many more.

use std::io::Write;
use std::path::Path;

use lcd_rig_benchmark::emulate;

#[test]
fn a_failed_transfer_changes_no_measurement() {
    let Some(images) = std::env::var_os("LCD_RIG_IMAGES") else {
        return drop(writeln!(
            std::io::stderr(),
            "SKIPPED: it needs the firmware that `cargo xtask test` builds"
        ));
    };
    let (spec, firmware) =
        (lcd_rig_specs::load("acm1602u").unwrap(), Path::new(&images).join("rig-firmware.elf"));
    let clean = emulate(&spec, &firmware, None).unwrap();
    let disturbed = emulate(&spec, &firmware, Some(clean.traffic.1 / 3)).unwrap().record;
    assert_eq!(disturbed.cost.exchanges, clean.record.cost.exchanges + 1);
    assert_eq!(disturbed.checks, clean.record.checks);
}
