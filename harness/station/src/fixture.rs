//! What an inspection needs of a bench.

use lcd_rig_bench::{Bench, BenchError, BenchFile};
use lcd_rig_record::Record;
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::InputError;
use lcd_rig_suite::{Job, Observer};

pub trait Fixture {
    fn file(&self) -> &BenchFile;

    /// Readies the unit of this serial. On hardware, the operator has done that.
    fn seat(&mut self, spec: &Spec, serial: &str, seed: u64) -> Result<(), InputError>;

    /// Attaches, unless that is done.
    fn bench(&mut self) -> Result<&mut dyn Bench, BenchError>;

    /// After a failure, so that the next unit attaches afresh.
    fn detach(&mut self);

    fn test(&mut self, job: &Job, observer: &dyn Observer) -> Record {
        match self.bench() {
            Ok(bench) => job.run(bench, observer),
            Err(error) => job.unopened(self.file(), error),
        }
    }
}
