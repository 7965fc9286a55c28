//! What an instrument tells those who draw it.

/// What an instrument is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Activity {
    /// The strikes that are ringing, and the recordings that are playing.
    pub strikes: usize,
    /// Their modes, and the bubbles.
    pub modes: usize,
    /// What the `budget` limits: [`ImpactPool::work`](crate::ImpactPool::work), and that of bent, damped,
    /// rubbed and reacting objects, bent tracks, crackles and bubbles.
    pub work: usize,
    /// The directions that are filtered, in binaural.
    pub clusters: usize,
    /// The emitters that are running.
    pub emitters: usize,
    /// Those of them that are not virtual. The ones that are fading out count too.
    pub heard_emitters: usize,
    /// Where the newest note is in the tracks or the texture, if any plays them.
    #[doc(hidden)]
    pub position_s: Option<f64>,
}

/// A strike that has landed, as [`Instrument::take_landings`](crate::Instrument::take_landings) reports it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Landing {
    /// The frequency of its strongest mode.
    pub frequency_hz: f32,
    /// About how loud it is in the left and the right channel, before the level knobs.
    pub amplitudes: [f32; 2],
    /// The index of the part.
    pub part: usize,
    /// The index of the object in that part.
    pub object: usize,
    /// Where on the object it landed, as [`Hit::spot`](crate::Hit::spot).
    pub spot: f32,
}
