//! What a voice does. Each exciter takes its own settings and a note's [`VoiceControls`], and gives strikes, a force,
//! tones, or power in the noise's bands. None of them knows the knobs.
//!
//! The noise's level in a tick is the mean of the wanted envelope over that tick. Notes, bursts and blurred strikes
//! are independent sources, so they add in power.

mod blur;
mod bubbles;
mod bursts;
mod colour;
mod contact;
mod crackles;
mod envelopes;
mod mallet;
mod residuals;
mod scatter;
mod wash;
mod whistle;

pub(crate) use blur::Blur;
pub(crate) use bubbles::{BubbleSettings, Bubbling};
pub(crate) use bursts::{BurstLength, Bursts};
pub(crate) use colour::NoiseColour;
pub(crate) use contact::{Contact, ContactKind, ContactSettings};
pub(crate) use crackles::{CrackleSettings, Crackles};
pub(crate) use envelopes::add_envelopes;
pub(crate) use mallet::{Mallet, MalletSettings};
pub(crate) use residuals::Residuals;
pub(crate) use scatter::{Piece, SIZE_OCTAVES, Scatter, ScatterKind, ScatterSettings};
pub(crate) use wash::Washes;
pub(crate) use whistle::{Whistle, WhistleSettings};

use crate::base::PartId;
use crate::control::Excitation;
use crate::math::{Random, named_pair};

/// The exciters that keep some state for each note.
pub(crate) struct VoiceExciters {
    pub scatter: Scatter,
    pub contact: Contact,
    pub whistle: Whistle,
    /// Whether the note has taken hold of a body, to bow it or to let it ring in sympathy.
    pub holds_body: bool,
    /// Whether the parts that its release sets off have been told.
    pub has_told_release: bool,
    /// Each part that it repeats comes again after so many periods.
    pub repeats: [Option<f32>; PartId::COUNT],
}

impl Excitation for VoiceExciters {
    fn new(random: &mut Random) -> Self {
        Self {
            scatter: Scatter::new(random.bits()),
            contact: Contact::new(random.bits()),
            whistle: Whistle::new(random.bits()),
            holds_body: false,
            has_told_release: false,
            repeats: [None; PartId::COUNT],
        }
    }

    fn stop(&mut self) {
        self.scatter.stop();
    }

    fn is_busy(&self) -> bool {
        self.scatter.is_running() || self.whistle.is_heard()
    }
}

named_pair! {
    /// A value for the present tick, and one for the tick after it.
    TwoTicks { present, next }
}

/// The mean amplitudes of a sound that starts at one, with this part of the tick `remaining`, and falls by
/// `decay` nepers a tick.
fn first_means(decay: f32, remaining: f32) -> TwoTicks<f32> {
    let mean = |part: f32| -(-decay * part).exp_m1() / decay;
    TwoTicks { present: mean(remaining), next: (-decay * remaining).exp() * mean(1.0) }
}
