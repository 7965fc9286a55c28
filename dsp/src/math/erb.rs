//! The scale on which the ear resolves frequencies evenly.

/// The number of equivalent rectangular bandwidths below a frequency, up to a factor (Glasberg and
/// Moore, "Derivation of auditory filter shapes from notched-noise data", 1990).
pub(crate) fn erb(frequency_hz: f64) -> f64 {
    (frequency_hz / ERB_CORNER_HZ).ln_1p()
}

pub(crate) fn erb_to_hz(erb: f64) -> f64 {
    ERB_CORNER_HZ * erb.exp_m1()
}

const ERB_CORNER_HZ: f64 = 1000.0 / 4.37;
