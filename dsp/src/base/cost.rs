//! What the work outside the pool counts as. The unit is the bin: one mode's write to one bin of a frame's spectrum.
//! The ratios are those of the measured times at 48 kHz.

/// Following the wheels and the knobs, for one note.
pub(crate) const NOTE_STEERING: usize = 12;

/// For one note and one tick: its envelope, its noise, its whistles, and the force of its rubbing.
pub(crate) const NOTE: usize = 250;
pub(crate) const NOTE_NOISE: usize = 1400;
pub(crate) const NOTE_WHISTLES: usize = 800;
pub(crate) const NOTE_CONTACT: usize = 400;

/// Making one crackle or one click.
pub(crate) const BURST: usize = 300;

/// The residual of one strike, for one tick.
pub(crate) const RESIDUAL: usize = 3000;

/// A blurred mode, for one tick.
pub(crate) const BLURRED_MODE: usize = 4;

/// Finding a strike's place and an engine for it.
pub(crate) const STRIKE: usize = 400;

/// Working out one mode of a strike from the knobs.
pub(crate) const VOICING: usize = 32;

/// Looking at one voice, in a search for the quietest.
pub(crate) const VOICE_SEARCH: usize = 4;

/// Beginning to play any run of one voice's samples. Each event within a tick begins another.
pub(crate) const VOICE_CALL: usize = 40;

/// For 32 resonators: a sample, beginning a run of samples, and a change of pitch or decay.
pub(crate) const PAIR_SAMPLE: usize = 4;
pub(crate) const PAIR_CALL: usize = 16;
pub(crate) const PAIR_TUNING: usize = 48;

/// For a frame of tracks: the frame itself, a steady track, one that needs more care, and each point that it passes.
pub(crate) const TRACK_FRAME: usize = 3000;
pub(crate) const STEADY_TRACK: usize = 12;
pub(crate) const CURVED_TRACK: usize = 90;
pub(crate) const TRACK_POINT: usize = 10;

/// Finding a time in one track: when a note starts or loops, and in each tick for its noise.
pub(crate) const TRACK_SEEK: usize = 36;

/// One sample of bent tracks, at their own pitch or below. It grows in proportion with a bend upwards.
pub(crate) const RESAMPLING: usize = 64;

/// A frame of a recording that is read as it is, or else resampled.
pub(crate) fn clip(is_copied: bool) -> usize {
    if is_copied { 256 } else { 2048 }
}

/// For 16 modes of a reacting body: a sample as they ring freely, a sample while something touches them, and a tick's
/// measuring and tuning. The contacts themselves take so much for each sample of a body, and for each link.
pub(crate) const BODY_GROUP_SAMPLE: usize = 1;
pub(crate) const TOUCHED_GROUP_SAMPLE: usize = 5;
pub(crate) const BODY_GROUP_TICK: usize = 32;
pub(crate) const CONTACTS_SAMPLE: usize = 24;
pub(crate) const LINK_SAMPLE: usize = 2;

/// Making one bubble, and playing it for a tick.
pub(crate) const BUBBLE_BIRTH: usize = 40;
pub(crate) const BUBBLE_TICK: usize = 24;

/// The wash of one strike: working it out, and playing it for a tick.
pub(crate) const WASH_BIRTH: usize = 1500;
pub(crate) const WASH_TICK: usize = 40;

/// Following a note's own modulation for a tick.
pub(crate) const NOTE_MODULATION: usize = 150;

/// For one tick: the noise from one direction, and the room.
pub(crate) const PLACED_NOISE: usize = 3000;
pub(crate) const ROOM: usize = 9000;
