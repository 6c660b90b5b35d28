//! Released paths of what other crates now hold. New code does not use them.

pub use lcd_rig_record::files;
