//! Puts the events of one sample back into an order that makes sense.
//!
//! VST3 has no MIDI controllers. A host sends each as a parameter of its own, in any order, and all of them apart
//! from the notes. But a registered parameter is several controllers in a row, and under MPE it matters whether a
//! bend comes before a note-off or after it.

use fracas_dsp::Event;

/// Events that are sorted at once. A larger group is sorted in parts.
const CAPACITY: usize = 1024;

/// Numbers of controllers: those that choose a parameter, and then those of its value.
const SELECTORS: [u8; 4] = [101, 100, 99, 98];
const DATA: [u8; 2] = [6, 38];
const HOLDING_PEDALS: [u8; 2] = [64, 66];
const RESET: u8 = 121;

/// The value of a selector that chooses no parameter.
const NULL: u8 = 127;

/// In the order in which they are played.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// So that a pedal holds a key that comes up with it.
    Pedal,
    /// Those before the sample's first note-on, so that they keep their pitch when their channel is made ready.
    NoteOff,
    ChannelMode,
    /// A zone is announced on a master channel, before its members are set up. The first value goes with the first
    /// choice of a parameter, the second with the second, and so on.
    Parameter {
        is_member: bool,
        round: usize,
        step: usize,
    },
    Controller,
    Note,
}

pub(crate) struct Order {
    /// Each with its place in the order of arrival.
    group: Vec<(Rank, usize, Event)>,
    /// The group's sample in the block.
    sample: usize,
}

impl Order {
    pub(crate) fn new() -> Self {
        Self { group: Vec::with_capacity(CAPACITY), sample: 0 }
    }

    pub(crate) fn clear(&mut self) {
        self.group.clear();
    }

    /// Hands on the events of a block of so many samples. The framework splits a block where a knob moves, which can
    /// be in the middle of a group. So events at the very end wait for the rest of theirs.
    pub(crate) fn sort(
        &mut self,
        events: impl Iterator<Item = (usize, Event)>,
        samples: usize,
        mut play: impl FnMut(usize, Event),
    ) {
        self.sample = 0;
        for (sample, event) in events {
            if sample != self.sample || self.group.len() == CAPACITY {
                self.flush(&mut play);
                self.sample = sample;
            }
            self.group.push((self.rank(event), self.group.len(), event));
        }
        if self.sample < samples {
            self.flush(&mut play);
        }
    }

    fn flush(&mut self, play: &mut impl FnMut(usize, Event)) {
        // A reset lifts the pedals, so one that goes down with it must come later.
        if self.count(|_, number| number == RESET) > 0 {
            let pedals = self.group.iter_mut().filter(|(rank, ..)| *rank == Rank::Pedal);
            pedals.for_each(|(rank, ..)| *rank = Rank::Controller);
        }
        self.group.sort_unstable_by_key(|&(rank, arrival, _)| (rank, arrival));
        self.group.drain(..).for_each(|(.., event)| play(self.sample, event));
    }

    fn rank(&self, event: Event) -> Rank {
        let Event::Controller { channel, number, value } = event else {
            let has_note = || self.group.iter().any(|(rank, ..)| *rank == Rank::Note);
            return match event {
                Event::Bend { .. } | Event::Pressure { .. } => Rank::Controller,
                Event::NoteOff(_) if !has_note() => Rank::NoteOff,
                _ => Rank::Note,
            };
        };
        match SELECTORS.iter().chain(&DATA).position(|&each| each == number) {
            Some(step) => {
                let is_null = value == NULL && SELECTORS.contains(&number);
                let earlier =
                    self.count(|own_channel, own| (own_channel, own) == (channel, number));
                let round = if is_null { usize::MAX } else { earlier };
                Rank::Parameter { is_member: !matches!(channel, 0 | 15), round, step }
            }
            None if HOLDING_PEDALS.contains(&number) => Rank::Pedal,
            None if number >= 120 => Rank::ChannelMode,
            None => Rank::Controller,
        }
    }

    /// The controllers in the group whose channel and number are meant.
    fn count(&self, is_meant: impl Fn(u8, u8) -> bool) -> usize {
        let is_counted = |event: &Event| matches!(*event, Event::Controller { channel, number, .. } if is_meant(channel, number));
        self.group.iter().filter(|(.., event)| is_counted(event)).count()
    }
}
