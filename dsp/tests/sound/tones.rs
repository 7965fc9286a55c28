//! One steady line from each layer, whose pitch and level are easy to follow.

use fracas_dsp::{Mode, Patch, Track, TrackPoint};

use crate::measure::{Spectrum, db};
use crate::session::{RATE, UNIT, patch};

pub(crate) fn tone(settings: &str) -> Patch {
    patch(&[Mode::new(440.0, 1.0, 0.1)], &format!("noise_level=off limiter=off {settings}"))
}

pub(crate) fn track(settings: &str) -> Patch {
    let mut patch = patch(&[], &format!("noise_level=off limiter=off {settings}"));
    let mut track =
        Track::new([0.0, 9.0].map(|time_s| TrackPoint::new(time_s, 440.0, UNIT)).into());
    track.phase_rad = -std::f32::consts::FRAC_PI_2;
    patch.partials.tracks.push(track);
    patch
}

pub(crate) fn level_db(samples: &[f32], frequency_hz: f64) -> f64 {
    let power =
        Spectrum::of(samples, RATE, samples.len()).power(frequency_hz - 25.0..frequency_hz + 25.0);
    db(power * 2.0 / f64::from(UNIT * UNIT))
}

pub(crate) fn whistle() -> Patch {
    let mut patch =
        patch(&[], "whistle_level=0 whistle_pitch=110 whistle_wander=0 whistle_breath=0 release=9");
    patch.noise_curve = fracas_dsp::Curve::new(vec![[1.0, -120.0]]).unwrap();
    patch
}
