//! Test patterns, and the dots in photographs of them. All of it is a pure function of images.
//!
//! ```
//! use lcd_rig_glass::{Lighting, Photo, Photos, judge};
//! use lcd_rig_record::Verdict;
//!
//! let spec = lcd_rig_specs::load("acm1602u")?;
//! let wall = Photo::from_rgb(320, 240, vec![128; 320 * 240 * 3])?;
//! let photos = Photos::new([&wall; 4].map(Photo::clone))?;
//! assert_eq!(judge(&spec, &photos, Lighting::None).verdict(), Verdict::Inconclusive);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod change;
mod exposure;
mod grid;
mod judge;
mod locate;
mod measure;
mod panel;
mod pattern;
mod photo;
mod plane;
mod read;
mod statistics;

pub use change::Thumbnail;
pub use judge::{Judgement, Lighting, judge};
pub use pattern::{CUSTOM_CHARACTERS, Pattern, drawn};
pub use photo::{Photo, PhotoError, Photos};
pub use read::{Corners, read};
