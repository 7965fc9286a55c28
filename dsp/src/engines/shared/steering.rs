//! How a note bends and damps what it has set ringing.

/// What a note asks of its strikes now.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Steering {
    /// A factor on the frequencies that they began with.
    pub ratio: f32,
    /// Added to every decay.
    pub damping_per_s: f32,
}

impl Steering {
    pub(crate) const NONE: Self = Self { ratio: 1.0, damping_per_s: 0.0 };

    /// 60 dB in 5 ms: as fast as a sound can end without a click.
    pub(crate) const CUT_PER_S: f32 = 1400.0;
}

/// A rising glide reaches its interval when the strike has faded by so much, which is 30 dB.
pub(crate) const GLIDE_NEPERS: f32 = 3.454;
