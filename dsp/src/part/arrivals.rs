//! Events on their way from far parts and hits. Under `doppler`, they are played when their sound would arrive.

use crate::base::PartId;
use crate::control::Event;

/// So many can be on their way. A further note or hit is left out, and the others are played at once.
const CAPACITY: usize = 8192;

/// No event waits for longer than sound takes for 10 km.
pub(super) const LONGEST_TRAVEL_S: f32 = 30.0;

#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub due: u64,
    /// A bit for each part that it is for.
    pub parts: u16,
    pub event: Event,
}

pub(super) struct Arrivals {
    /// The last to arrive comes first.
    waiting: Vec<Arrival>,
    /// Each part's last event is due at this sample. No later one may overtake it, or a note would never end.
    latest: [u64; PartId::COUNT],
}

impl Arrivals {
    pub(super) fn new() -> Self {
        Self { waiting: Vec::with_capacity(CAPACITY), latest: [0; PartId::COUNT] }
    }

    pub(super) fn clear(&mut self) {
        self.waiting.clear();
        self.latest = [0; PartId::COUNT];
    }

    pub(super) fn events(&self) -> impl ExactSizeIterator<Item = &Event> {
        self.waiting.iter().map(|arrival| &arrival.event)
    }

    /// Takes an event that would reach each part at its own sample. Returns the parts for which there is no room.
    pub(super) fn send(&mut self, event: Event, dues: impl Iterator<Item = u64>) -> u16 {
        let is_start = matches!(event, Event::Hit(_) | Event::NoteOn(_));
        let mut own = [None; PartId::COUNT];
        for ((own, latest), due) in own.iter_mut().zip(&mut self.latest).zip(dues) {
            if !matches!(event, Event::Hit(_)) {
                *latest = due.max(*latest);
            }
            *own = Some(if matches!(event, Event::Hit(_)) { due } else { *latest });
        }
        let mut refused = 0;
        while let Some(due) = own.iter().flatten().next().copied() {
            let parts = (0..)
                .zip(&mut own)
                .map(|(index, own)| u16::from(own.take_if(|own| *own == due).is_some()) << index)
                .sum();
            // Half the room is kept for what ends the notes that are on their way.
            if self.waiting.len() < if is_start { CAPACITY / 2 } else { CAPACITY } {
                self.waiting.insert(
                    self.waiting.partition_point(|other| other.due > due),
                    Arrival { due, parts, event },
                );
            } else if !is_start {
                refused |= parts;
            }
        }
        refused
    }

    /// Forgets the notes and hits that are meant.
    pub(super) fn forget_starts(&mut self, channel: Option<u8>) {
        self.waiting.retain(|arrival| match arrival.event {
            Event::NoteOn(note) => channel.is_some_and(|channel| channel != note.channel),
            Event::Hit(_) => false,
            _ => true,
        });
    }

    /// Lets all that is on its way arrive now.
    pub(super) fn hurry(&mut self) {
        self.waiting.iter_mut().for_each(|arrival| arrival.due = 0);
        self.latest = [0; PartId::COUNT];
    }

    pub(super) fn take_due(&mut self, now: u64) -> Option<Arrival> {
        self.waiting.pop_if(|arrival| arrival.due <= now)
    }

    pub(super) fn next_due(&self) -> Option<u64> {
        self.waiting.last().map(|arrival| arrival.due)
    }
}
