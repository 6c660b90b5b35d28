//! Released paths of what other crates now hold. New code does not use them.

/// Use [`lcd_rig_audit`] and [`crate::audits`].
pub mod audit {
    use std::ops::{Deref, DerefMut};

    pub use lcd_rig_audit::Event;

    use crate::audits;
    use crate::table::Row;

    #[derive(Clone, Debug, serde::Serialize)]
    #[serde(transparent)]
    pub struct Audit(pub lcd_rig_audit::Audit);

    impl Audit {
        pub fn html(&self) -> String {
            audits::html(self)
        }

        pub fn rows(&self) -> Vec<Row> {
            audits::rows(self)
        }

        pub fn reasons(&self) -> Vec<String> {
            audits::reasons(self)
        }
    }

    impl Deref for Audit {
        type Target = lcd_rig_audit::Audit;
        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }

    impl DerefMut for Audit {
        fn deref_mut(&mut self) -> &mut Self::Target {
            &mut self.0
        }
    }
}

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
