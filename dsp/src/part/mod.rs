//! One sound: its values, its voices and their exciters. A part turns events into commands, and the rack sounds them.
//!
//! | File | Job |
//! |---|---|
//! | [`parts`], [`triggers`] | All parts together: which of them a note plays, and how they set each other off |
//! | here | Events and knobs to voices, and the order of a tick |
//! | [`start`] | What a note does as it begins |
//! | [`emitters`], [`emitter_noise`] | Emitters as notes, and their noise |
//! | [`setup`], [`modulation`] | The knobs as they are heard, for the part and for each note |
//! | [`settings`] | The knobs as the exciters' settings |
//! | [`strikes`], [`request`] | Notes and hits to strikes |
//! | [`scatters`] | When the pieces of a scatter land |
//! | [`contacts`] | Notes that rub their objects |
//! | [`bodies`] | Objects that react, and the bow |
//! | [`bubbles`] | The bubbles of held notes |
//! | [`noise`], [`strike_noise`], [`strike_places`] | Band powers and whistles |
//! | [`place`], [`arrivals`] | Where it lies, and Doppler |
//! | [`tracks`] | Tracks, and the noise that follows envelopes |
//! | [`tail`] | How long all this goes on |

mod arrivals;
mod bodies;
mod bubbles;
mod contacts;
mod emitter_noise;
mod emitters;
mod modulation;
mod noise;
mod parts;
mod place;
mod request;
mod scatters;
mod settings;
mod setup;
mod start;
mod strike_noise;
mod strike_places;
mod strikes;
mod tail;
mod tracks;
mod triggers;

pub(crate) use parts::{NewParts, Parts};
use request::StrikeRequest;

use crate::base::{ChannelId, Config, FRAME_TICKS, Owner, PartId, cost};
use crate::control::{Event, Hit, Note, Notes, Offsets, Stage};
use crate::engines::bodies::BodyControl;
use crate::exciters::{ScatterKind, VoiceExciters};
use crate::knobs::{self, Knob, KnobSet, Scope};
use crate::math::{NEPERS_PER_T60, Random};
use crate::patch::Cause;
use crate::prepare::PreparedPart;
use crate::rack::{Limits, Timing, Work};
use contacts::Contacts;
use emitter_noise::EmitterNoise;
use modulation::Modulator;
use noise::NoiseSources;
use scatters::Scatters;
use settings::{Gains, PartSettings};
use setup::Setup;
use start::Onset;
use strike_noise::StrikeNoiseGains;
use strikes::Strikes;
use triggers::{Cue, Cues};

pub(crate) type Rack = crate::rack::Rack<StrikeRequest>;
type Voice = crate::control::Voice<VoiceExciters>;
type Voices = crate::control::Voices<VoiceExciters>;

/// These are numbers of controllers. Those after the second change the channel's mode, and also end its notes.
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

struct Part {
    setup: Setup,
    voices: Voices,
    strikes: Strikes,
    scatters: Scatters,
    contacts: Contacts,
    noise: NoiseSources,
    emitter_noise: EmitterNoise,
    /// Whether it has played for an emitter since the last reset.
    has_emitters: bool,
    bubble_random: Random,
    modulator: Modulator,
    /// These may set off other parts.
    cues: Cues,
    /// These knobs of the whole instrument have changed, and the other parts have yet to hear of it.
    global_changes: KnobSet,
    /// Whether any of its notes has a Doppler shift.
    is_shifted: bool,
}

impl Part {
    fn new(id: PartId, prepared: Box<PreparedPart>, config: &Config) -> Self {
        let mut part = Self {
            modulator: Modulator::new(&prepared.knobs),
            setup: Setup::new(id, prepared, config),
            voices: Voices::new(id, config),
            cues: Cues::new(),
            global_changes: KnobSet::default(),
            is_shifted: false,
            strikes: Strikes::new(config),
            scatters: Scatters::new(),
            contacts: Contacts::new(),
            noise: NoiseSources::new(config),
            emitter_noise: EmitterNoise::new(config),
            has_emitters: false,
            bubble_random: Random::default(),
        };
        part.read_knobs();
        part
    }

    fn prepared(&self) -> &PreparedPart {
        &self.setup.prepared
    }

    /// Swaps what it plays. Held notes go on. It must then [follow all](Self::follow_all) its knobs.
    fn load(&mut self, prepared: &mut Box<PreparedPart>) {
        std::mem::swap(&mut self.setup.prepared, prepared);
        self.noise.colour.map_changed();
        self.contacts.revoice();
    }

    /// Forgets all that it has played. It must then [follow all](Self::follow_all) its knobs.
    fn reset(&mut self, seed: u64) {
        self.voices.reset(seed);
        self.modulator.reset(seed, &self.setup.prepared.knobs);
        self.setup.notes.clear();
        self.cues.clear();
        self.strikes.reset(seed);
        self.scatters.clear();
        self.contacts = Contacts::new();
        self.noise.reset();
        self.emitter_noise.reset();
        self.has_emitters = false;
        self.bubble_random = Random::new(seed, 3);
    }

    fn reset_controllers(&mut self) {
        self.voices.reset_controllers();
        self.modulator.sources.reset_controllers();
    }

    /// Whether it sends nothing until the next event.
    fn is_silent(&self) -> bool {
        let settings = &self.setup.settings;
        let goes_on = !self.setup.prepared.targets.is_empty()
            || settings.has_contact()
            || settings.holds_bodies()
            || settings.bubbles.gain > 0.0
            || settings.scatter.kind == ScatterKind::Rain;
        let may_strike = |voice: &Voice| {
            voice.exciters.scatter.is_running()
                || ((goes_on || voice.own_settings.is_some()) && voice.is_open())
        };
        self.noise.is_silent(&self.voices)
            && self.strikes.noise.is_silent()
            && self.scatters.is_empty()
            && !self.voices.active().any(may_strike)
    }

    fn turn(&mut self, knob: Knob, value: f32, rack: &mut Rack) {
        if knob == knobs::BEND_RANGE && value != self.setup.prepared.knobs.get(knob) {
            self.voices.channels.forget_bend_ranges();
        }
        self.setup.prepared.knobs.set(knob, value);
        self.setup.values.set(knob, value);
        let mut turned = KnobSet::default();
        turned.insert(knob);
        self.modulate(turned, rack);
    }

    fn follow_all(&mut self, rack: &mut Rack) {
        self.setup.values = self.setup.prepared.knobs.clone();
        rack.set_output(self.setup.id, self.setup.prepared.zone.output.into());
        let mut all = KnobSet::default();
        Knob::all().for_each(|knob| all.insert(knob));
        self.modulate(all, rack);
    }

    fn read_knobs(&mut self) {
        let Setup { id, prepared, values, settings, .. } = &mut self.setup;
        *settings = PartSettings::new(values, *id);
        self.voices.configure(settings.voice, prepared.bands.time_factors());
        self.voices.strip = settings.strip;
        self.modulator.sources.configure(values);
    }

    /// Passes on a knob that acts on what already sounds. Any other is read from the settings when it is needed.
    fn follow(&mut self, knob: Knob, rack: &mut Rack) {
        let tick = rack.tick();
        let settings = &self.setup.settings;
        if let Some(band) = knob.band_index() {
            return self.noise.colour.set_gain(band, self.setup.values.gain(knob), tick);
        }
        if knob.scope() == Scope::Instrument {
            self.global_changes.insert(knob);
        }
        let id = self.setup.id;
        match knob {
            knobs::VOLUME
            | knobs::NOISE_LEVEL
            | knobs::IMPACT_LEVEL
            | knobs::SAMPLE_LEVEL
            | knobs::PARTIALS_LEVEL => {
                let Gains { volume, noise, modes, tracks, .. } = settings.gains;
                self.noise.gain.set(volume * noise, tick);
                self.strikes.noise.gain.set(volume * modes, tick);
                if id == PartId::FIRST {
                    let Gains { volume, modes, samples, .. } = self.setup.rack_gains();
                    rack.set_levels(volume, modes, samples);
                }
                rack.set_place(id, None, self.setup.place(settings));
                rack.tracks(id).set_gain(volume * tracks);
            }
            knobs::WIDTH => self.noise.send_width(&self.setup, rack),
            knobs::AZIMUTH
            | knobs::ELEVATION
            | knobs::DISTANCE
            | knobs::EXTRA_DISTANCE
            | knobs::ROLLOFF => rack.set_place(id, None, self.setup.place(settings)),
            knobs::RELEASE => rack.tracks(id).settings.release_s = settings.tracks.release_s,
            knobs::INTENSITY | knobs::TUNE | knobs::BEND_RANGE | knobs::MPE | knobs::DAMPING => {
                self.steer(rack)
            }
            knobs::DRONE => {
                self.voices.set_drone(settings.is_drone, tick);
                tracks::follow_settings(&self.voices, &self.setup, rack);
            }
            knobs::SPEED | knobs::START | knobs::LOOP => {
                tracks::follow_settings(&self.voices, &self.setup, rack)
            }
            _ if knob.strip_part() == Some(id) => self.steer(rack),
            _ => {}
        }
    }

    /// Acts on an event. Those that [`Parts`] has to direct do nothing here.
    fn handle(&mut self, event: Event, rack: &mut Rack) {
        let tick = rack.tick();
        match event {
            Event::Knob(..)
            | Event::PartKnob(..)
            | Event::Move { .. }
            | Event::MoveNotes(_)
            | Event::MoveListener { .. }
            | Event::StartEmitter(..)
            | Event::MoveEmitter(..)
            | Event::SteerEmitter { .. }
            | Event::EmitterKnob(..)
            | Event::Contact(..)
            | Event::StopEmitter(_)
            | Event::NoteOn(_)
            | Event::Hit(_) => return,
            Event::NoteKnob(notes, knob, share) => return self.offset_notes(notes, knob, share),
            Event::Clock { tempo_bpm, beats } => {
                return self.voices.follow_host(tempo_bpm, beats, tick);
            }
            Event::NoteOff(notes) => self.voices.lift_keys(notes, tick),
            Event::Choke(notes) => self.voices.lower_notes(Stage::Choked, notes, tick),
            Event::NoteBend(notes, semitones) => self.voices.bend_notes(notes, semitones),
            Event::NotePressure(notes, amount) => self.voices.press_notes(notes, amount),
            Event::NoteTimbre(notes, amount) => self.voices.set_timbres(notes, amount),
            Event::Retune { key, semitones } => {
                self.voices.channels.key_tunings.set(key, semitones);
                if !self.voices.active().any(|voice| voice.note.key() == key) {
                    return;
                }
            }
            Event::Bend { channel, amount } => self.voices.channels.bend(channel, amount),
            Event::Pressure { channel, amount } => self.voices.channels.press(channel, amount),
            Event::AllSoundOff => self.silence(None, rack),
            Event::AllNotesOff => self.voices.lower_notes(Stage::Stopped, Notes::default(), tick),
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                self.silence(self.reach_of(channel), rack)
            }
            Event::Controller { channel, number: ALL_NOTES_OFF.., .. } => {
                let notes = Notes::new(None, self.reach_of(channel), None);
                self.voices.lower_notes(Stage::Stopped, notes, tick);
            }
            Event::Controller { channel, number, value } => {
                if self.setup.prepared.zone.channel.is_none_or(|own| own == channel) {
                    self.modulator.sources.control(number, value);
                }
                self.voices.channels.control(channel, number, value)
            }
        }
        self.steer(rack);
    }

    /// The one channel that a mode message acts on. On the master channel of MPE, it acts on all.
    fn reach_of(&self, channel: u8) -> Option<u8> {
        if self.voices.channels.master() == Some(channel) { None } else { Some(channel) }
    }

    /// Ends all that one channel sounds, or every channel. Hits have no channel, and always end. Emitters go on.
    fn silence(&mut self, channel: Option<u8>, rack: &mut Rack) {
        self.voices.lower_notes(Stage::Choked, Notes::new(None, channel, None), rack.tick());
        let part = self.setup.id;
        let is_channel =
            |own| own == ChannelId::NONE || channel.is_none_or(|it| own == ChannelId::new(it));
        let is_emitter = |voice: &Voice| voice.note.emitter.is_some() && !voice.is_cut();
        let is_meant = |owner: Owner| {
            owner.part == part
                && is_channel(owner.channel)
                && !self.voices.of(owner).is_some_and(is_emitter)
        };
        self.noise.crackles.clear(is_channel);
        self.strikes.noise.silence(is_channel);
        self.scatters.forget(is_meant);
        rack.silence(is_meant);
        // A drone goes on, and must take hold of its object again.
        self.contacts.revoice();
    }

    fn hit(&mut self, hit: &Hit, offsets: &Offsets, gain: f32, rack: &mut Rack) {
        self.wake_modulation(rack);
        let own = self.modulator.settings_of_hit(hit, offsets, &self.setup);
        self.strikes.hit(
            hit,
            gain,
            own.as_ref().unwrap_or(&self.setup.settings),
            &self.setup,
            rack,
        );
        self.cues.tell(Cue {
            cause: Cause::Start,
            note: Note::new(hit.pitch, hit.velocity),
            is_set_off: false,
        });
    }

    /// Lets the notes, and all that they sound, follow the wheels, the pedals and the knobs.
    fn steer(&mut self, rack: &mut Rack) {
        self.voices.follow(rack.tick());
        rack.charge_split();
        rack.charge_with_engines(self.voices.slots_used() * cost::NOTE_STEERING);
        self.send_changes(rack);
    }

    fn send_changes(&mut self, rack: &mut Rack) {
        if self.voices.take_changes() {
            let steering = |owner| self.voices.of(owner).map(|voice| voice.steering);
            rack.steer(self.setup.id, steering, &self.voices.faders);
            rack.release_loops(|owner| {
                let is_held =
                    self.voices.of(owner).is_some_and(|voice| voice.stage >= Stage::Pedalled);
                let release_s = self.setup.settings_of(owner.note).voice.release_s.max(0.005);
                (owner.part == self.setup.id && !is_held).then(|| NEPERS_PER_T60 / release_s)
            });
            self.strikes.noise.steer(steering);
            tracks::steer(&self.voices, &self.setup, rack);
            self.cues.tell_releases(&mut self.voices);
        }
    }

    /// Strikes the pieces that land at the next sample. Returns the offset in the tick at which more do, if any.
    fn land(&mut self, rack: &mut Rack) -> Option<usize> {
        while let Some((request, cue)) = self.scatters.take_due(rack.tick()) {
            self.cues.tell(cue);
            self.strikes.send(request, Timing::MayWait, &self.setup, rack);
        }
        self.scatters.next_offset()
    }

    /// Writes the force with which a note drives its object. `input` is the host's audio, and at least as long.
    fn push(&mut self, owner: Owner, input: &[f32], force: &mut [f32]) {
        if let Some(voice) = self.voices.of_mut(owner) {
            voice.exciters.contact.push(input, force);
        }
    }

    /// Works out each note's controls over the tick that has ended, and sends the noise of that tick.
    fn end_tick(&mut self, limits: &Limits, rack: &mut Rack) -> Work {
        self.voices.end_tick();
        if self.voices.any_active() {
            rack.expect_notes();
        }
        if rack.space().places_all {
            self.send_extent(rack);
        }
        let Self { setup, voices, strikes, noise, .. } = self;
        let gains =
            StrikeNoiseGains { strikes: strikes.noise.gain.take(), residuals: noise.gain.take() };
        let mut work = rack.take_noise(setup.id, noise.shared_width(setup), |rack| {
            let mut work =
                noise.send(voices, &mut strikes.noise.unplaced, gains, limits, setup, rack);
            work.budgeted += bubbles::send(voices, &mut self.bubble_random, limits, setup, rack);
            work
        });
        if self.has_emitters {
            self.emitter_noise.send(noise, voices, gains.residuals, setup, rack);
        }
        work.other += strikes.noise.send_placed(gains, voices, setup, rack);
        work
    }

    /// Whether a tick would have nothing to do but let the clocks run.
    fn is_idle(&self, rack: &mut Rack) -> bool {
        !self.voices.any_active() && self.is_silent() && rack.tracks(self.setup.id).is_silent()
    }

    /// Plans the pieces and the forces of the tick that begins.
    fn begin_tick(&mut self, rack: &mut Rack) {
        self.voices.count_down();
        self.send_changes(rack);
        self.scatters.count_pieces(&self.voices, &self.setup);
        let plan = self.contacts.plan(&self.voices, &self.setup, rack);
        for voice in self.voices.active_mut() {
            self.scatters.plan(voice, &self.setup, rack);
            plan.follow(voice, &self.setup, rack);
        }
    }

    fn drives(&self, owner: Owner) -> bool {
        self.voices
            .of(owner)
            .is_some_and(|voice| voice.is_active && voice.exciters.contact.is_driving)
    }

    fn body_control(&self, owner: Owner) -> BodyControl {
        bodies::control(owner, &self.voices, &self.setup)
    }

    /// Starts a strike that has had to wait.
    fn start_waiting(&mut self, request: StrikeRequest, allowance: Option<usize>, rack: &mut Rack) {
        self.strikes.start(request, allowance, &self.setup, rack);
    }

    /// Steals a note if they would take more than so many bins in a frame.
    fn limit_notes(&mut self, bins: usize, rack: &mut Rack) {
        self.voices.keep(
            (bins / (FRAME_TICKS * noise::note_work(&self.setup.settings))).max(1),
            rack.tick(),
        );
        self.send_changes(rack);
    }
}
