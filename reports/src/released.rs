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

/// Use [`lcd_rig_lot`] and [`crate::lots`].
pub mod lot {
    use std::io::{self, Write};
    use std::ops::{Deref, DerefMut};

    pub use lcd_rig_lot::{
        Attempt, Comparison, Count, Disposition, LOT_FORMAT, Lot, Parameter, Plan, Severity, Standing,
    };
    use lcd_rig_record::Record;

    use crate::lots;

    #[derive(Debug)]
    pub struct Collector(lcd_rig_lot::Collector);

    impl Collector {
        pub fn new(lot: Lot) -> Self {
            Self(lcd_rig_lot::Collector::new(lot))
        }

        pub fn add_unreadable(&mut self, problem: String) {
            self.0.add_unreadable(problem);
        }

        pub fn add(&mut self, record: &Record) {
            self.0.add(record);
        }

        pub fn finish(self) -> LotReport {
            LotReport(self.0.finish())
        }
    }

    #[derive(Debug)]
    pub struct LotReport(pub lcd_rig_lot::LotReport);

    impl LotReport {
        pub fn html(&self) -> String {
            lots::html(self)
        }

        pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
            lots::write_csv(self, out)
        }

        pub fn write_stdf(&self, out: &mut dyn Write) -> io::Result<()> {
            lots::write_stdf(self, out)
        }
    }

    impl From<LotReport> for lcd_rig_lot::LotReport {
        fn from(report: LotReport) -> Self {
            report.0
        }
    }

    impl Deref for LotReport {
        type Target = lcd_rig_lot::LotReport;
        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }

    impl DerefMut for LotReport {
        fn deref_mut(&mut self) -> &mut Self::Target {
            &mut self.0
        }
    }
}

/// Use [`lcd_rig_record`].
pub mod record {
    pub use lcd_rig_record::MeasureUnit as Unit;
    pub use lcd_rig_record::*;
}

pub(crate) mod summary {
    pub use lcd_rig_record::{brief_cause, simulation_notice};
}

pub(crate) mod table {
    pub use lcd_rig_record::{grouped, number, worst};
}
