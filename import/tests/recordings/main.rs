//! Recordings in, models out.

mod formats;
mod impacts;
#[path = "../../../dsp/tests/sound/measure.rs"]
#[expect(dead_code, reason = "the library's tests use the rest")]
mod measure;
mod studio;
mod sustained;
mod takes;
