//! Released paths of what other crates now hold. New code does not use them.

pub use lcd_rig_record::files;

/// Use [`lcd_rig_audit`].
pub mod audit {
    use std::io::Write;
    use std::path::Path;

    pub use lcd_rig_audit::{ChannelMap, Options, SampleRate};
    use lcd_rig_reports::audit::Audit;
    use lcd_rig_specs::Spec;
    use lcd_rig_specs::input::InputError;

    pub fn audit(
        spec: &Spec,
        path: &Path,
        options: &Options,
        traffic: &mut dyn Write,
    ) -> Result<Audit, InputError> {
        lcd_rig_audit::audit(spec, path, options, traffic).map(Audit)
    }
}
