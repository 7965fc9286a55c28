//! Conversions and guards for single numbers.

/// An amplitude falls by this many nepers in 60 dB.
pub(crate) const NEPERS_PER_T60: f32 = 3.0 * std::f32::consts::LN_10;

/// The factor by which a MIDI pitch multiplies the frequencies of note 60.
pub(crate) fn pitch_ratio(pitch: f32) -> f64 {
    ((f64::from(pitch) - 60.0) / 12.0).exp2()
}

/// Clamps a value to a range that holds zero. NaN gives zero.
pub(crate) fn clamp_or_zero(value: f32, lowest: f32, highest: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(lowest, highest) }
}

/// Gives zero for a value that is not above `floor`. A level that fell for ever would turn subnormal, and slow.
pub(crate) fn flush_below(value: f32, floor: f32) -> f32 {
    if value > floor { value } else { 0.0 }
}

/// The same for a value of either sign.
#[inline(always)]
pub(crate) fn flush_signed(value: f32, floor: f32) -> f32 {
    flush_below(value.abs(), floor).copysign(value)
}

pub(crate) fn peak<'a>(values: impl IntoIterator<Item = &'a f32>) -> f32 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}
