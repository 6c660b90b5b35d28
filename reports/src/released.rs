//! Released paths of what other crates now hold. New code does not use them.

/// Use [`lcd_rig_record`].
pub mod record {
    pub use lcd_rig_record::*;
}

pub(crate) mod summary {
    pub use lcd_rig_record::simulation_notice;
}

pub(crate) mod table {
    pub use lcd_rig_record::{grouped, number, worst};
}
