//! Plays an [`Instrument`] on an audio thread, and steers it from other threads.
//!
//! [`connect`] gives a [`Renderer`] for the audio thread and a [`Controller`] for the others. Wait-free queues join
//! them: patches and events go one way, and meters come back. The renderer never allocates, frees, locks or waits.
//!
//! ```
//! use fracas_dsp::{Config, Event, Note, Patch};
//!
//! let (mut controller, mut renderer) = fracas_runtime::connect(&Patch::default(), &Config::new(48_000.0), 0)?;
//! controller.events.send(Event::NoteOn(Note::new(60.0, 1.0)));
//!
//! // On the audio thread:
//! let [mut left, mut right] = [[0.0; 2048]; 2];
//! renderer.update(|_, _, _| ());
//! renderer.begin(&mut left, &mut right).finish();
//! assert!(left[2047] != 0.0);
//! # Ok::<(), fracas_dsp::Error>(())
//! ```

#![forbid(unsafe_code)]

mod fade;
mod meters;
mod patches;
mod renderer;

use fracas_dsp::{Config, Error, Event, Instrument, Patch};
use rtrb::{Producer, RingBuffer};

pub use meters::{Meters, Report};
pub use patches::PatchSender;
pub use renderer::{Block, Outputs, Renderer};

/// So many events can wait for the next block, and so many more for each emitter that may run.
const EVENTS: usize = 4096;
const EMITTER_EVENTS: usize = 4;

/// The other threads' ends of the queues. Each may go to a thread of its own.
pub struct Controller {
    /// Changes the sound.
    pub patches: PatchSender,
    /// Plays it.
    pub events: EventSender,
    /// Shows what is heard, while the renderer [is metered](Renderer::is_metered).
    pub meters: Meters,
}

/// Sends events that act at the start of the next block.
pub struct EventSender(Producer<Event>);

impl EventSender {
    /// Returns false if the queue is full, and the event is dropped.
    pub fn send(&mut self, event: Event) -> bool {
        self.0.push(event).is_ok()
    }

    /// How many more events the queue can take now.
    pub fn room(&self) -> usize {
        self.0.slots()
    }
}

/// Builds an instrument, and the queues to it. `sound` numbers its patch, as in [`PatchSender::send`].
pub fn connect(
    patch: &Patch,
    config: &Config,
    sound: u64,
) -> Result<(Controller, Renderer), Error> {
    let instrument = Instrument::new(patch, config)?;
    let (patches, updates) = patches::pair(instrument.preparer());
    let (event_sender, events) = RingBuffer::new(EVENTS + EMITTER_EVENTS * config.max_emitters);
    let (tap, meters) = meters::pair(config.sample_rate_hz);
    let controller = Controller { patches, events: EventSender(event_sender), meters };
    Ok((controller, Renderer::new(instrument, sound, updates, events, tap, config.sample_rate_hz)))
}
