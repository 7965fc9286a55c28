//! All parts of an instrument: which of them an event is for, and what they share.

use super::arrivals::{Arrivals, LONGEST_TRAVEL_S};
use super::triggers::Triggers;
use super::{ALL_NOTES_OFF, ALL_SOUND_OFF, Onset, Part, Rack, emitters};
use crate::base::{Config, Owner, PartId};
use crate::control::{Emitters, Event, Hit, Note, Stage};
use crate::knobs::{self, Knob};
use crate::math::SOUND_M_PER_S;
use crate::patch::{Cause, Zone};
use crate::prepare::{ObjectSet, PreparedPart};
use crate::rack::{Work, own_seed};

/// A patch's parts, each with all the memory that it needs, in case the instrument has not had so many yet.
pub(crate) struct NewParts(Vec<Part>);

impl NewParts {
    pub(crate) fn new(prepared: impl Iterator<Item = Box<PreparedPart>>, config: &Config) -> Self {
        Self(
            prepared
                .enumerate()
                .map(|(index, part)| Part::new(PartId::new(index), part, config))
                .collect(),
        )
    }
}

pub(crate) struct Parts {
    /// It has room for sixteen, and holds as many as any patch has had. The present one has the first `count`.
    all: Vec<Part>,
    count: usize,
    triggers: Triggers,
    arrivals: Arrivals,
    emitters: Emitters,
}

impl Parts {
    pub(crate) fn new(NewParts(mut all): NewParts, config: &Config) -> Self {
        let count = all.len();
        all.reserve_exact(PartId::COUNT - count);
        Self {
            all,
            count,
            triggers: Triggers::new(config),
            arrivals: Arrivals::new(),
            emitters: Emitters::new(config),
        }
    }

    fn playing(&self) -> &[Part] {
        &self.all[..self.count]
    }

    fn playing_mut(&mut self) -> &mut [Part] {
        &mut self.all[..self.count]
    }

    pub(crate) fn emitters(&self) -> &Emitters {
        &self.emitters
    }

    pub(crate) fn objects(&self) -> Vec<ObjectSet> {
        self.playing().iter().map(|part| part.prepared().objects.clone()).collect()
    }

    /// A knob as it was turned, and as it is heard under the part's modulation.
    pub(crate) fn knob(&self, part: usize, knob: Knob) -> Option<(f32, f32)> {
        let part = self.playing().get(if knob.is_global() { 0 } else { part })?;
        let newest = part.voices.active().max_by_key(|voice| voice.id);
        let own = part.setup.own(newest.map(|voice| voice.id));
        Some((
            part.prepared().knobs.get(knob),
            own.map_or(&part.setup.values, |own| &own.values).get(knob),
        ))
    }

    /// Swaps what they play. Parts that the patch no longer has are cut off. They must then [follow](Self::follow).
    pub(crate) fn load(&mut self, NewParts(new): &mut NewParts, seed: u64, rack: &mut Rack) {
        emitters::interrupt(&mut self.emitters, &mut self.all[..self.count], rack);
        let count = new.len();
        for (index, part) in self.all.iter_mut().enumerate() {
            match new.get_mut(index) {
                Some(new) => part.load(&mut new.setup.prepared),
                None if index < self.count => part.silence(None, rack),
                None => break,
            }
        }
        for mut part in new.drain(self.all.len().min(count)..) {
            part.voices.channels.key_tunings = self.all[0].voices.channels.key_tunings;
            self.all.push(part);
        }
        for (index, part) in self.all.iter_mut().enumerate().take(count).skip(self.count) {
            part.reset_controllers();
            part.reset(own_seed(seed, index));
        }
        self.count = count;
        self.triggers.forget(|waiting| waiting.part >= count);
    }

    pub(crate) fn reset_controllers(&mut self) {
        self.playing_mut().iter_mut().for_each(Part::reset_controllers);
    }

    /// Forgets all that they have played. They must then [follow](Self::follow).
    pub(crate) fn reset(&mut self, seed: u64) {
        self.playing_mut()
            .iter_mut()
            .enumerate()
            .for_each(|(index, part)| part.reset(own_seed(seed, index)));
        self.triggers.reset(seed);
        self.arrivals.clear();
        self.emitters.reset();
    }

    /// Passes every knob and zone on to what it acts on.
    pub(crate) fn follow(&mut self, rack: &mut Rack) {
        self.all.iter_mut().for_each(|part| part.cues.is_wanted = [false; 4]);
        for index in 0..self.count {
            let Zone { cause, by, .. } = self.all[index].prepared().zone;
            if let Some((cause, by)) = cause.zip(self.all.get_mut(usize::from(by))) {
                by.cues.is_wanted[cause as usize] = true;
            }
            self.all[index].follow_all(rack);
        }
        self.share_globals(rack);
    }

    /// The first part keeps the knobs of the whole instrument, and modulates them. This passes on what has changed.
    fn share_globals(&mut self, rack: &mut Rack) {
        let Some((first, others)) = self.all[..self.count].split_first_mut() else { return };
        for knob in std::mem::take(&mut first.global_changes) {
            let values = &first.setup.values;
            match knob {
                knobs::LIMITER => rack.set_limiter(values.is_on(knob)),
                knobs::BUDGET => {
                    rack.set_budget(values.is_on(knob).then(|| values.get(knob) as usize))
                }
                _ if knob.is_of_space() => rack.set_space(first.setup.settings.space),
                _ => {
                    let is_behind = |part: &&mut Part| {
                        knob.strip_part().is_none_or(|id| id == part.setup.id)
                            && part.prepared().knobs.get(knob) != values.get(knob)
                    };
                    others
                        .iter_mut()
                        .filter(is_behind)
                        .for_each(|part| part.turn(knob, values.get(knob), rack));
                }
            }
        }
    }

    pub(crate) fn handle(&mut self, event: Event, rack: &mut Rack) {
        if let Event::StartEmitter(..) = event {
            rack.cancel_room_cut();
        }
        let hit = emitters::handle(event, &mut self.emitters, &mut self.all[..self.count], rack);
        match event {
            Event::StartEmitter(..)
            | Event::MoveEmitter(..)
            | Event::SteerEmitter { .. }
            | Event::EmitterKnob(..)
            | Event::Contact(..)
            | Event::StopEmitter(_) => {
                return hit.into_iter().for_each(|hit| self.handle(Event::Hit(hit), rack));
            }
            Event::MoveListener { position, ahead, up } => {
                return rack.sources_mut().move_listener(position, ahead, up);
            }
            Event::AllSoundOff => {
                self.arrivals.forget_starts(None);
                self.arrivals.hurry();
            }
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                self.arrivals.forget_starts(Some(channel))
            }
            Event::Knob(..)
            | Event::PartKnob(..)
            | Event::Move { .. }
            | Event::MoveNotes(_)
            | Event::Clock { .. }
            | Event::Retune { .. } => {}
            _ if rack.space().has_doppler || self.arrivals.next_due().is_some() => {
                return self.send_on_its_way(event, rack);
            }
            _ => {}
        }
        self.play(event, u16::MAX, rack);
    }

    /// Lets an event reach each part when that part's sound would reach the listener.
    fn send_on_its_way(&mut self, mut event: Event, rack: &mut Rack) {
        // The source may have moved on by then, and must not be put back.
        if let Event::Hit(Hit { source: Some(source), position, .. }) = &mut event {
            position
                .take()
                .into_iter()
                .for_each(|position| rack.sources_mut().move_source(*source, position));
        }
        let hit = if let Event::Hit(hit) = &event { Some(hit) } else { None };
        let due = |part: &Part| {
            rack.now()
                + (f64::from(part.travel_s(hit, rack).min(LONGEST_TRAVEL_S))
                    * part.setup.config.sample_rate_hz)
                    .round() as u64
        };
        let refused = self.arrivals.send(event, self.all[..self.count].iter().map(due));
        if refused != 0 {
            self.play(event, refused, rack);
        }
    }

    /// Acts on an event. One that is played reaches only the parts that have a bit in `parts`.
    fn play(&mut self, event: Event, parts: u16, rack: &mut Rack) {
        let is_reached = |part: &Part| parts >> part.setup.id.index() & 1 == 1;
        match event {
            Event::Knob(knob, value) => self.turn(0, knob, value, rack),
            Event::PartKnob(part, knob, value) => self.turn(part, knob, value, rack),
            Event::Move { source, position } => rack.sources_mut().move_source(source, position),
            Event::MoveNotes(position) => rack.sources_mut().move_notes(position),
            Event::NoteOn(note) => {
                let plays = |part: &Part| is_reached(part) && takes_note(part, &note);
                self.choke(plays, rack);
                self.playing_mut()
                    .iter_mut()
                    .filter(|part| plays(part))
                    .for_each(|part| part.start(note, Onset::default(), rack));
            }
            Event::Hit(hit) => {
                let (offsets, gain) = self.emitters.controls_of(&hit);
                let named = hit.part.or(hit.object.map(|_| 0));
                let plays = |part: &Part| {
                    is_reached(part)
                        && named.map_or_else(
                            || takes_key(part, hit.pitch.round() as u8, hit.velocity),
                            |index| index == part.setup.id.index(),
                        )
                };
                self.choke(plays, rack);
                self.playing_mut()
                    .iter_mut()
                    .filter(|part| plays(part))
                    .for_each(|part| part.hit(&hit, &offsets, gain, rack));
            }
            // A part that a later patch brings must be in tune too.
            Event::Retune { .. } => self.all.iter_mut().for_each(|part| part.handle(event, rack)),
            _ => self
                .playing_mut()
                .iter_mut()
                .filter(|part| is_reached(part))
                .for_each(|part| part.handle(event, rack)),
        }
        self.pass_on_cues(rack);
        match event {
            Event::AllSoundOff => self.triggers.forget(|_| true),
            Event::Controller { channel, number: ALL_SOUND_OFF | ALL_NOTES_OFF, .. } => {
                self.triggers.forget(|waiting| waiting.note.channel == channel)
            }
            _ => {}
        }
        match event {
            Event::AllSoundOff | Event::Controller { number: ALL_SOUND_OFF, .. } => rack.cut_room(),
            Event::NoteOn(_) | Event::Hit(_) => rack.cancel_room_cut(),
            _ => {}
        }
        self.share_globals(rack);
    }

    fn turn(&mut self, part: usize, knob: Knob, value: f32, rack: &mut Rack) {
        let parts = match knob {
            knobs::VOLUME => 0..self.count,
            _ if knob.is_global() => 0..1,
            _ => part.min(self.count)..part.saturating_add(1).min(self.count),
        };
        self.all[parts].iter_mut().for_each(|part| part.turn(knob, value, rack));
    }

    /// Comes before a note in the parts that it `plays`. It cuts off the others in their choke groups, and the last
    /// note of each that is mono.
    fn choke(&mut self, plays: impl Fn(&Part) -> bool, rack: &mut Rack) {
        let groups = self
            .playing()
            .iter()
            .filter(|part| plays(part))
            .filter_map(|part| part.prepared().zone.choke);
        let groups = groups.fold(0_u32, |groups, group| groups | 1 << (group % 32));
        for part in self.playing_mut() {
            let Zone { choke, is_mono, .. } = part.prepared().zone;
            if if plays(part) {
                is_mono
            } else {
                choke.is_some_and(|group| groups >> (group % 32) & 1 == 1)
            } {
                part.silence(None, rack);
                part.steer(rack);
            }
        }
    }

    fn pass_on_cues(&mut self, rack: &Rack) {
        for by in 0..self.count {
            for cue in &self.all[by].cues.told {
                for (index, part) in self.all[..self.count].iter().enumerate() {
                    let zone = &part.prepared().zone;
                    let listens = zone.cause == Some(cue.cause)
                        && usize::from(zone.by) == by
                        && !(index == by && cue.is_set_off);
                    if listens && zone.contains(cue.note.key(), cue.note.velocity) {
                        self.triggers.set_off(
                            index,
                            cue.note,
                            &part.setup.settings.trigger,
                            rack.tick().offset,
                        );
                    }
                }
            }
            self.all[by].cues.clear();
        }
    }

    /// Strikes the pieces that land at the next sample, and starts the notes that are set off there. Returns the offset
    /// in the tick at which there are more, if any.
    pub(crate) fn land(&mut self, rack: &mut Rack) -> Option<usize> {
        while let Some(arrival) = self.arrivals.take_due(rack.now()) {
            self.play(arrival.event, arrival.parts, rack);
        }
        let offset = |due: u64| rack.tick().offset as u64 + due - rack.now();
        let next_arrival = self
            .arrivals
            .next_due()
            .map(offset)
            .filter(|offset| *offset < self.all[0].setup.config.tick_samples() as u64)
            .map(|offset| offset as usize);
        loop {
            let next_piece = self.playing_mut().iter_mut().filter_map(|part| part.land(rack)).min();
            self.pass_on_cues(rack);
            let Some(waiting) = self.triggers.take_due(rack.tick()) else {
                return next_piece
                    .into_iter()
                    .chain(self.triggers.next_offset())
                    .chain(next_arrival)
                    .min();
            };
            let emitter = match waiting.note.emitter.map(|slot| self.emitters.controls(slot)) {
                Some(None) => continue,
                Some(Some(controls)) => Some(*controls),
                None => {
                    self.choke(|part| part.setup.id.index() == waiting.part, rack);
                    None
                }
            };
            let onset = Onset { held_ticks: Some(waiting.held_ticks), emitter, is_resumed: false };
            self.all[waiting.part].start(waiting.note, onset, rack);
        }
    }

    /// Writes the force with which a note drives its object. `input` is the host's audio, and at least as long.
    pub(crate) fn push(&mut self, owner: Owner, input: &[f32], force: &mut [f32]) {
        self.all[owner.part.index()].push(owner, input, force);
    }

    /// Does all the control work between two ticks.
    pub(crate) fn next_tick(&mut self, rack: &mut Rack) {
        let limits = rack.limits();
        rack.end_tick();
        self.triggers.begin_tick();
        // The first part always runs, as it modulates the whole instrument.
        let mut is_busy = [false; PartId::COUNT];
        for (index, part) in self.playing().iter().enumerate() {
            is_busy[index] = index == 0 || !part.is_idle(rack);
        }
        let with_notes =
            self.playing().iter().filter(|part| part.voices.any_active()).count().max(1);
        let mut work = Work::default();
        for (part, is_busy) in self.playing_mut().iter_mut().zip(is_busy) {
            if is_busy {
                let own = part.end_tick(&limits.shared(with_notes), rack);
                work.budgeted += own.budgeted;
                work.other += own.other;
            } else {
                part.voices.end_tick();
            }
        }
        rack.begin_tick(&limits, work);

        let rings = rack.has_undelayed_sound();
        for (index, is_busy) in is_busy.into_iter().enumerate().take(self.count) {
            self.all[index].modulate_tick(is_busy || rings, rack);
            if index == 0 {
                self.share_globals(rack);
            }
            if is_busy || rings {
                self.all[index].follow_motion(rack);
            }
            if is_busy {
                self.all[index].begin_tick(rack);
            }
        }
        if !rack.space().has_doppler {
            self.arrivals.hurry();
        }
        self.repeat();
        rack.end_drives(|owner| self.all[owner.part.index()].drives(owner));
        rack.control_bodies(|owner| self.all[owner.part.index()].body_control(owner));
        rack.start_waiting(|request, allowance, rack| {
            self.all[request.owner.part.index()].start_waiting(request, allowance, rack)
        });
        if let Some(bins) = limits.notes {
            self.playing_mut()
                .iter_mut()
                .for_each(|part| part.limit_notes(bins / with_notes, rack));
        }
        emitters::end_tick(&mut self.emitters, &mut self.all[..self.count], rack);
    }

    fn repeat(&mut self) {
        for index in 0..self.count {
            let zone = self.all[index].prepared().zone.clone();
            let by = usize::from(zone.by);
            if zone.cause == Some(Cause::Repeat) && by < self.count {
                let settings = self.all[index].setup.settings.trigger;
                for voice in
                    self.all[by].voices.active_mut().filter(|voice| voice.stage >= Stage::Pedalled)
                {
                    if zone.contains(voice.note.key(), voice.note.velocity)
                        && voice.note.part.is_none()
                        && !(by == index && voice.held_ticks.is_some())
                    {
                        // A key has played the first of its own part's notes already.
                        voice.exciters.repeats[index] =
                            voice.exciters.repeats[index].or((by == index).then_some(1.0));
                        self.triggers.repeat(index, voice, &settings);
                    }
                }
            }
        }
    }

    /// Whether they send nothing until the next event.
    pub(crate) fn is_silent(&self) -> bool {
        let may_set_off = |part: &Part| {
            part.cues.is_wanted.contains(&true)
                && part.voices.active().any(|voice| voice.stage >= Stage::Pedalled)
        };
        self.triggers.is_empty()
            && self.emitters.len() == 0
            && self.arrivals.next_due().is_none()
            && self.playing().iter().all(|part| part.is_silent() && !may_set_off(part))
    }

    /// Whether the note with a host's id is still moved on.
    pub(crate) fn has_note(&self, id: i32) -> bool {
        self.arrivals
            .events()
            .any(|event| matches!(event, Event::NoteOn(note) if note.id == Some(id)))
            || self
                .playing()
                .iter()
                .any(|part| part.voices.active().any(|voice| voice.note.id == Some(id)))
    }

    /// The longest that they sound on after the last note ends, or `None` for a drone.
    pub(crate) fn tail_s(&self, rack: &Rack) -> Option<f32> {
        let mut played_s = 0.0_f32;
        let mut set_off_s = 0.0;
        for part in self.playing() {
            let settings = part.highest_settings();
            let tail_s = part.tail_s(&settings)?;
            let travel_s = if rack.space().has_doppler {
                part.travel_s(None, rack).max(settings.placement.distance_m / SOUND_M_PER_S)
            } else {
                0.0
            };
            played_s = played_s.max(tail_s + travel_s);
            if part.prepared().zone.cause.is_some() {
                set_off_s += 2.0 * settings.trigger.delay_s + settings.trigger.hold_s + tail_s;
            }
        }
        Some(played_s + set_off_s + rack.room_tail_s(&self.all[0].highest_settings().space.room))
    }
}

pub(super) fn takes_note(part: &Part, note: &Note) -> bool {
    let is_in_zone = takes_key(part, note.key(), note.velocity)
        && part.prepared().zone.channel.is_none_or(|channel| channel == note.channel);
    note.part.map_or(is_in_zone, |index| usize::from(index) == part.setup.id.index())
}

/// A part that another sets off does not listen to the keys.
fn takes_key(part: &Part, key: u8, velocity: f32) -> bool {
    let zone = &part.prepared().zone;
    zone.contains(key, velocity)
        && (zone.cause.is_none() || usize::from(zone.by) == part.setup.id.index())
}
