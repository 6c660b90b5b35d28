//! A lot's page and exports.

mod csv;
mod html;
mod numbers;
mod stdf;

pub use self::csv::write_csv;
pub use self::html::html;
pub use self::stdf::write_stdf;
