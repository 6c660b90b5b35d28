//! Panics with the supply on and every line high. The host's tests check that this fails the run,
//! and that the panic handler leaves the safe state behind.
#![no_std]
#![no_main]

#[defmt_test::tests]
mod tests {
    use lcd_rig_core::Port;
    use lcd_rig_core::burst::Burst;
    use lcd_rig_core::bus::Lines;
    use lcd_rig_core::fixture::Fixture;
    use lcd_rig_core::units::Millivolts;
    use rig_firmware::Rig;

    #[test]
    fn fails_on_purpose() {
        let (mut rig, mut burst) = (Rig::start(), Burst::default());
        defmt::assert!(rig.identify(&Fixture::default()).is_ok() && rig.power_on(Millivolts(5000)).is_ok());
        defmt::assert!(burst.levels(Lines::ALL, false).is_ok() && rig.play(&burst).is_ok());
        let seen = rig.sense();
        defmt::info!("the lines are at {=u16:#05x}", seen.0);
        core::assert!(seen.is_empty());
    }
}
