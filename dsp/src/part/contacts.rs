//! Notes that drive their objects, by rubbing or with the host's audio, or that hold their bodies.

use super::bodies;
use super::{Rack, Setup, Voice, Voices};
use crate::base::{RAMP_TICKS, cost};
use crate::bus::Layer;
use crate::exciters::Mallet;

/// A large object takes long to voice, so a moving knob is followed only every so many ticks. The modes keep their
/// phases, so that is not heard as steps.
const REVOICE_TICKS: usize = RAMP_TICKS / 2;

pub(super) struct Contacts {
    /// The driven objects were last voiced with this mallet, and with at most so many modes each.
    voiced_with: Option<Mallet>,
    voiced_modes: usize,
    ticks_to_wait: usize,
}

/// What every note's contact does in one tick.
pub(super) struct ContactPlan {
    revoices: bool,
    notes: usize,
}

impl Contacts {
    pub(super) fn new() -> Self {
        Self { voiced_with: None, voiced_modes: usize::MAX, ticks_to_wait: 0 }
    }

    /// Makes the notes take hold of their objects anew.
    pub(super) fn revoice(&mut self) {
        self.voiced_with = None;
    }

    pub(super) fn plan(&mut self, voices: &Voices, setup: &Setup, rack: &Rack) -> ContactPlan {
        let notes = voices.active().count();
        let mut plan = ContactPlan { revoices: false, notes };
        let own =
            voices.active().filter_map(|voice| setup.own(Some(voice.id))).map(|own| &own.settings);
        let settings = own.chain([&setup.settings]);
        let (rubs, holds) = settings.fold((false, false), |(rubs, holds), each| {
            (rubs || each.has_contact(), holds || each.holds_bodies())
        });
        if rubs || holds {
            self.ticks_to_wait = self.ticks_to_wait.saturating_sub(1);
            let mallet = Some(Mallet::new(60.0, 1.0, &setup.settings.mallet));
            let modes = if rubs { rack.modes_to_drive(notes) } else { usize::MAX };
            if self.ticks_to_wait == 0 && (mallet != self.voiced_with || modes != self.voiced_modes)
            {
                *self =
                    Self { voiced_with: mallet, voiced_modes: modes, ticks_to_wait: REVOICE_TICKS };
                plan.revoices = true;
            }
        }
        plan
    }
}

impl ContactPlan {
    /// Lets a note's force follow its controls, and gives it an object to drive if it needs one.
    pub(super) fn follow(&self, voice: &mut Voice, setup: &Setup, rack: &mut Rack) {
        let settings = setup.settings_of(Some(voice.id));
        let holds_body = settings.holds_bodies() && voice.is_open() && !voice.is_cut();
        let held_body = std::mem::replace(&mut voice.exciters.holds_body, holds_body);
        if holds_body && (self.revoices || !held_body) {
            bodies::hold(voice, held_body, setup, rack);
        }
        let contact = &mut voice.exciters.contact;
        if !settings.has_contact() && !contact.is_driving {
            return;
        }
        rack.charge_with_engines(cost::NOTE_CONTACT);
        let sample_rate_hz = setup.config.sample_rate_hz as f32;
        let tick_s = setup.config.tick_samples() as f32 / sample_rate_hz;
        contact.follow(&voice.controls, &settings.contact, tick_s, sample_rate_hz);
        let was_driving = contact.is_driving;
        contact.is_driving = contact.is_felt();
        if contact.is_driving && (self.revoices || !was_driving) {
            self.drive(voice, setup, rack);
        }
    }

    /// Under a limit, the notes share the resonators evenly, and each keeps its strongest modes.
    fn drive(&self, voice: &Voice, setup: &Setup, rack: &mut Rack) {
        let objects = &setup.prepared.objects;
        let Some(object) =
            objects.struck(voice.choice(), 0).next().and_then(|index| objects.get(index))
        else {
            return;
        };
        let modes =
            setup.mallet_of(voice).strike(object, 1.0).take(rack.modes_to_drive(self.notes));
        rack.charge_budget(cost::STRIKE + modes.len() * cost::VOICING);
        let anchor = setup.anchor_of(voice, 0.0);
        let route =
            rack.route(setup.origin(Some(voice.id), Layer::Modes), anchor, voice.loudness());
        rack.drive(modes, setup.owner_of(voice), route, voice.steering);
    }
}
