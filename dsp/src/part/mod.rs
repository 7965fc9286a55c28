//! One sound: its values, its voices and their exciters. A part turns events into commands, and the rack sounds them.
//!
//! | File | Job |
//! |---|---|
//! | here | Events and knobs to voices, and the order of a tick |
//! | [`settings`] | The knobs as the exciters' settings |
//! | [`strikes`], [`request`] | Notes and hits to strikes |
//! | [`scatters`] | When the pieces of a scatter land |
//! | [`contacts`] | Notes that rub their objects |
//! | [`bodies`] | Objects that react, and the bow |
//! | [`bubbles`] | The bubbles of held notes |
//! | [`noise`], [`strike_noise`] | Band powers and whistles |
//! | [`tracks`] | Tracks, and the noise that follows envelopes |
//! | [`tail`] | How long all this goes on |

mod bodies;
mod bubbles;
mod contacts;
mod noise;
mod request;
mod scatters;
mod settings;
mod strike_noise;
mod strikes;
mod tail;
mod tracks;

pub(crate) use request::StrikeRequest;

use crate::base::{ChannelId, Config, FRAME_TICKS, Owner, PartId, cost};
use crate::control::{Event, Note, Notes, Stage, loudness};
use crate::engines::bodies::BodyControl;
use crate::exciters::{ScatterKind, VoiceExciters};
use crate::knobs::{self, Knob};
use crate::math::Random;
use crate::prepare::{Choice, PreparedPart};
use crate::rack::{Limits, Timing, Work};
use contacts::Contacts;
use noise::NoiseSources;
use scatters::Scatters;
use settings::{Gains, PartSettings};
use strikes::Strikes;

pub(crate) type Rack = crate::rack::Rack<StrikeRequest>;
type Voice = crate::control::Voice<VoiceExciters>;
type Voices = crate::control::Voices<VoiceExciters>;

/// These are numbers of controllers. Those after the second change the channel's mode, and also end its notes.
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

/// What a part is set to. Playing does not change it.
struct Setup {
    id: PartId,
    prepared: Box<PreparedPart>,
    settings: PartSettings,
    config: Config,
}

impl Setup {
    fn owner_of(&self, voice: &Voice) -> Owner {
        Owner { part: self.id, channel: voice.channel(), note: Some(voice.id) }
    }
}

pub(crate) struct Part {
    setup: Setup,
    voices: Voices,
    strikes: Strikes,
    scatters: Scatters,
    contacts: Contacts,
    noise: NoiseSources,
    bubble_random: Random,
}

impl Part {
    pub(crate) fn new(id: PartId, prepared: Box<PreparedPart>, config: &Config) -> Self {
        let settings = PartSettings::new(&prepared.knobs);
        let mut part = Self {
            setup: Setup { id, prepared, settings, config: *config },
            voices: Voices::new(config),
            strikes: Strikes::new(config),
            scatters: Scatters::new(),
            contacts: Contacts::new(),
            noise: NoiseSources::new(config),
            bubble_random: Random::default(),
        };
        part.read_knobs();
        part
    }

    pub(crate) fn prepared(&self) -> &PreparedPart {
        &self.setup.prepared
    }

    /// Swaps what it plays. Held notes go on. Every knob must then be [followed](Self::follow).
    pub(crate) fn load(&mut self, prepared: &mut Box<PreparedPart>) {
        std::mem::swap(&mut self.setup.prepared, prepared);
        self.read_knobs();
        self.noise.colour.map_changed();
        self.contacts.revoice();
    }

    /// Forgets all that it has played. Every knob must then be [followed](Self::follow).
    pub(crate) fn reset(&mut self, seed: u64) {
        self.voices.reset(seed);
        self.strikes.reset(seed);
        self.scatters.clear();
        self.contacts = Contacts::new();
        self.noise.reset();
        self.bubble_random = Random::new(seed, 3);
    }

    pub(crate) fn reset_controllers(&mut self) {
        self.voices.reset_controllers();
    }

    /// Whether it sends nothing until the next event.
    pub(crate) fn is_silent(&self) -> bool {
        let settings = &self.setup.settings;
        let goes_on = settings.has_contact()
            || settings.holds_bodies()
            || settings.bubbles.gain > 0.0
            || settings.scatter.kind == ScatterKind::Rain;
        let may_strike =
            |voice: &Voice| voice.exciters.scatter.is_running() || (goes_on && voice.is_open());
        self.noise.is_silent(&self.voices)
            && self.strikes.noise.is_silent()
            && self.scatters.is_empty()
            && !self.voices.active().any(may_strike)
    }

    pub(crate) fn set_knob(&mut self, knob: Knob, value: f32) {
        if knob == knobs::BEND_RANGE && value != self.setup.prepared.knobs.get(knob) {
            self.voices.channels.forget_bend_ranges();
        }
        self.setup.prepared.knobs.set(knob, value);
        if knob.band_index().is_none() {
            self.read_knobs();
        }
    }

    fn read_knobs(&mut self) {
        let Setup { prepared, settings, .. } = &mut self.setup;
        *settings = PartSettings::new(&prepared.knobs);
        self.voices.configure(settings.voice, prepared.bands.time_factors());
    }

    /// Passes on a knob that acts on what already sounds. Any other is read from the settings when it is needed.
    pub(crate) fn follow(&mut self, knob: Knob, rack: &mut Rack) {
        let tick = rack.tick();
        let settings = &self.setup.settings;
        if let Some(band) = knob.band_index() {
            return self.noise.colour.set_gain(band, self.setup.prepared.knobs.gain(knob), tick);
        }
        match knob {
            knobs::VOLUME
            | knobs::NOISE_LEVEL
            | knobs::IMPACT_LEVEL
            | knobs::SAMPLE_LEVEL
            | knobs::PARTIALS_LEVEL => {
                let Gains { volume, noise, modes, samples, tracks } = settings.gains;
                self.noise.gain.set(volume * noise, tick);
                self.strikes.noise.gain.set(volume * modes, tick);
                rack.set_levels(volume, modes, samples);
                rack.tracks.set_gain(volume * tracks);
            }
            knobs::WIDTH => self.noise.send_width(settings, rack),
            knobs::AZIMUTH | knobs::ELEVATION | knobs::DISTANCE => {
                rack.set_placement(settings.placement)
            }
            knobs::RELEASE => rack.tracks.settings.release_s = settings.tracks.release_s,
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
            _ => {}
        }
    }

    /// Acts on an event. Those that are meant for the whole instrument do nothing here.
    pub(crate) fn handle(&mut self, event: Event, rack: &mut Rack) {
        let tick = rack.tick();
        match event {
            Event::Knob(..) | Event::Move { .. } => return,
            Event::NoteOn(note) => return self.start(note, rack),
            Event::Hit(hit) => return self.strikes.hit(&hit, &self.setup, rack),
            Event::Clock { tempo_bpm, beats } => {
                return self.voices.follow_host(tempo_bpm, beats, tick);
            }
            Event::NoteOff(notes) => self.voices.lift_keys(notes, tick),
            Event::Choke(notes) => self.voices.lower_notes(Stage::Choked, notes, tick),
            Event::NoteBend(notes, semitones) => self.voices.bend_notes(notes, semitones),
            Event::NotePressure(notes, amount) => self.voices.press_notes(notes, amount),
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
                self.voices.channels.control(channel, number, value)
            }
        }
        self.steer(rack);
    }

    /// The one channel that a mode message acts on. On the master channel of MPE, it acts on all.
    fn reach_of(&self, channel: u8) -> Option<u8> {
        if self.voices.channels.master() == Some(channel) { None } else { Some(channel) }
    }

    /// Ends all that one channel sounds, or every channel. Hits have no channel, and always end.
    fn silence(&mut self, channel: Option<u8>, rack: &mut Rack) {
        self.voices.lower_notes(Stage::Choked, Notes::new(None, channel, None), rack.tick());
        let part = self.setup.id;
        let is_channel =
            |own| own == ChannelId::NONE || channel.is_none_or(|it| own == ChannelId::new(it));
        let is_meant = |owner: Owner| owner.part == part && is_channel(owner.channel);
        self.noise.crackles.clear(is_channel);
        self.strikes.noise.silence(is_channel);
        self.scatters.forget(is_meant);
        rack.silence(is_meant);
        // A drone goes on, and must take hold of its object again.
        self.contacts.revoice();
    }

    fn start(&mut self, note: Note, rack: &mut Rack) {
        rack.expect_notes();
        let tick = rack.tick();
        let objects = &self.setup.prepared.objects;
        let choice = Choice { key: note.key(), pitch: note.pitch, velocity: note.velocity };
        for key in objects.struck(choice, 0).filter_map(|index| objects.get(index)?.source.chokes) {
            self.voices.lower_notes(Stage::Choked, Notes::on_key(key), tick);
        }
        self.voices.make_room(&note, tick);
        self.send_changes(rack);
        let track_work = rack.tracks.take_work();
        rack.charge_with_engines(track_work);
        let faders = self.voices.faders;
        if loudness(note.velocity) > 0.0
            && let Some(pitch) = self.setup.prepared.tuning.pitch(note.pitch)
            && let Some(voice) = self.voices.start(note, pitch, tick)
        {
            tracks::start(voice, &faders, &self.setup, rack);
            self.strikes.note(voice, &self.setup, rack);
            self.scatters.set_off(voice, &self.setup, rack);
        }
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
            rack.steer(steering, &self.voices.faders);
            self.strikes.noise.steer(steering);
            tracks::steer(&self.voices, &self.setup, rack);
        }
    }

    /// Strikes the pieces that land at the next sample. Returns the offset in the tick at which more do, if any.
    pub(crate) fn land(&mut self, rack: &mut Rack) -> Option<usize> {
        while let Some(request) = self.scatters.take_due(rack.tick()) {
            self.strikes.send(request, Timing::MayWait, &self.setup, rack);
        }
        self.scatters.next_offset()
    }

    /// Writes the force with which a note drives its object. `input` is the host's audio, and at least as long.
    pub(crate) fn push(&mut self, owner: Owner, input: &[f32], force: &mut [f32]) {
        if let Some(voice) = self.voices.of_mut(owner) {
            voice.exciters.contact.push(input, force);
        }
    }

    /// Works out each note's controls over the tick that has ended, and sends the noise of that tick.
    pub(crate) fn end_tick(&mut self, limits: &Limits, rack: &mut Rack) -> Work {
        self.voices.end_tick();
        if self.voices.any_active() {
            rack.expect_notes();
        }
        let mut work =
            self.noise.send(&mut self.voices, &mut self.strikes.noise, limits, &self.setup, rack);
        work.budgeted +=
            bubbles::send(&self.voices, &mut self.bubble_random, limits, &self.setup, rack);
        work
    }

    /// Plans the pieces and the forces of the tick that begins.
    pub(crate) fn begin_tick(&mut self, rack: &mut Rack) {
        self.scatters.count_pieces(&self.voices, &self.setup);
        let plan = self.contacts.plan(&self.voices, &self.setup, rack);
        for voice in self.voices.active_mut() {
            self.scatters.plan(voice, &self.setup, rack);
            plan.follow(voice, &self.setup, rack);
        }
    }

    pub(crate) fn drives(&self, owner: Owner) -> bool {
        self.voices
            .of(owner)
            .is_some_and(|voice| voice.is_active && voice.exciters.contact.is_driving)
    }

    pub(crate) fn body_control(&self, owner: Owner) -> BodyControl {
        bodies::control(owner, &self.voices, &self.setup.settings)
    }

    /// Starts a strike that has had to wait.
    pub(crate) fn start_waiting(
        &mut self,
        request: StrikeRequest,
        allowance: Option<usize>,
        rack: &mut Rack,
    ) {
        self.strikes.start(request, allowance, &self.setup, rack);
    }

    /// Steals a note if they would take more than so many bins in a frame.
    pub(crate) fn limit_notes(&mut self, bins: usize, rack: &mut Rack) {
        self.voices
            .keep(bins / (FRAME_TICKS * noise::note_work(&self.setup.settings)), rack.tick());
        self.send_changes(rack);
    }
}
