//! The pitch of an imported sound, in words that help to tune it.

use fracas_dsp::{Mode, Track};

/// The pitch is that of the lowest part that has at least this share of the strongest one's energy.
const PROMINENT: f64 = 0.03;

/// A mode that rings for fewer periods is a thud, and a lower one is a rumble.
const LEAST_PERIODS: f64 = 15.0;
const LOWEST_HZ: f64 = 27.0;

/// Each part is a frequency and an energy.
fn lowest_prominent(parts: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let parts = parts.filter(|(hz, _)| *hz > LOWEST_HZ);
    let strongest = parts.clone().map(|(_, energy)| energy).reduce(f64::max)?;
    let lowest_hz = parts
        .clone()
        .filter(|(_, energy)| *energy >= PROMINENT * strongest)
        .map(|(hz, _)| hz)
        .reduce(f64::min)?;
    parts
        .filter(|(hz, _)| (lowest_hz..1.06 * lowest_hz).contains(hz))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(hz, _)| hz)
}

pub(super) fn of_modes(modes: &[Mode]) -> Option<f64> {
    let ringing =
        modes.iter().filter(|mode| mode.frequency_hz * f64::from(mode.t60_s()) > LEAST_PERIODS);
    lowest_prominent(ringing.map(|mode| {
        (mode.frequency_hz, f64::from(mode.gain * mode.gain / mode.decay_per_s.max(1.0)))
    }))
}

pub(super) fn of_tracks(tracks: &[Track]) -> Option<f64> {
    lowest_prominent(tracks.iter().map(|track| {
        let pieces = track.points.windows(2).map(|pair| {
            let energy = f64::from(pair[0].amplitude + pair[1].amplitude).powi(2)
                * (pair[1].time_s - pair[0].time_s);
            ((pair[0].frequency_hz + pair[1].frequency_hz) / 2.0 * energy, energy)
        });
        let (moment, energy) =
            pieces.fold((0.0, 0.0), |sum, piece| (sum.0 + piece.0, sum.1 + piece.1));
        (moment / energy, energy)
    }))
}

pub(crate) fn midi_pitch(frequency_hz: f64) -> f64 {
    69.0 + 12.0 * (frequency_hz / 440.0).log2()
}

/// Of the nearest key. Middle C is C4.
pub(crate) fn note_name(pitch: f64) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let key = pitch.round();
    format!("{}{}", NAMES[key as usize % 12], key as i32 / 12 - 1)
}

pub(super) fn describe(frequency_hz: f64) -> String {
    let pitch = midi_pitch(frequency_hz);
    let name = note_name(pitch);
    // Adding zero turns −0 into 0.
    let cents = (100.0 * (pitch - pitch.round())).round() + 0.0;
    // Past the knob's reach, whole octaves are left as they are.
    let tune = if pitch > 108.0 { (60.0 - pitch) % 12.0 } else { 60.0 - pitch };
    format!(
        "Its pitch is {frequency_hz:.1} Hz, {name} {cents:+} cents; tune={tune:.2} puts it in tune with the keys."
    )
}
