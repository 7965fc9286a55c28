//! The audio thread's side.

use std::time::Instant;

use fracas_dsp::{Config, Event, Instrument};
use rtrb::Consumer;

use crate::fade::Fade;
use crate::meters::MeterTap;
use crate::patches::PatchUpdates;

/// An instrument, with its ends of the queues.
pub struct Renderer {
    /// Whether a block's channels first hold audio, which drives the objects.
    pub has_input: bool,
    /// Whether each block is passed on to the [`Meters`](crate::Meters).
    pub is_metered: bool,
    instrument: Instrument,
    /// The number of the sound that is playing.
    sound: u64,
    updates: PatchUpdates,
    events: Consumer<Event>,
    tap: MeterTap,
    fade: Fade,
}

impl Renderer {
    pub(crate) fn new(
        instrument: Instrument,
        sound: u64,
        updates: PatchUpdates,
        events: Consumer<Event>,
        tap: MeterTap,
        sample_rate_hz: f64,
    ) -> Self {
        let fade = Fade::new(sample_rate_hz);
        Self { has_input: false, is_metered: false, instrument, sound, updates, events, tap, fade }
    }

    /// The instrument, to ask it for its latency, its tail or its knobs.
    pub fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    /// Takes in the newest patch. Call it before each block.
    ///
    /// Whoever keeps the knobs elsewhere, as a plugin's host does, turns them in `set_knobs`. That is given the number
    /// of the sound and whether a patch has just come, and comes before a new sound starts.
    pub fn update(&mut self, set_knobs: impl FnOnce(&mut Instrument, u64, bool)) {
        let mut is_new_sound = false;
        let is_new_patch = self.updates.update();
        if is_new_patch && let Some(update) = self.updates.output_buffer_mut() {
            is_new_sound = update.sound != self.sound;
            self.sound = update.sound;
            if is_new_sound {
                self.fade.catch(&mut self.instrument);
            }
            self.instrument.load(&mut update.patch);
        }
        set_knobs(&mut self.instrument, self.sound, is_new_patch);
        if is_new_sound {
            self.instrument.reset();
        }
    }

    /// Cuts off all sound, and makes the instrument equal to a new one.
    pub fn reset(&mut self) {
        self.fade.reset();
        self.instrument.reset();
    }

    /// Fades out what is sounding, and [restarts](Instrument::restart) the instrument.
    pub fn restart(&mut self) {
        self.fade.catch(&mut self.instrument);
        self.instrument.restart();
    }

    /// Begins to fill a block with all outputs together, and takes the events that have been sent. Both channels are
    /// equally long.
    pub fn begin<'a>(&'a mut self, left: &'a mut [f32], right: &'a mut [f32]) -> Block<'a> {
        let mut outputs = Outputs::default();
        outputs[0] = [left, right];
        self.begin_outputs(outputs)
    }

    /// The same for each of the outputs. One whose channels are empty sounds on the first.
    pub fn begin_outputs<'a>(&'a mut self, outputs: Outputs<'a>) -> Block<'a> {
        // Only those that are here already are taken, so that a busy sender cannot hold up the block.
        for _ in 0..self.events.slots() {
            if let Ok(event) = self.events.pop() {
                self.instrument.handle(event);
            }
        }
        let began = self.is_metered.then(Instant::now);
        Block { renderer: self, outputs, done: 0, began }
    }
}

/// A left and a right channel for each output.
pub type Outputs<'a> = [[&'a mut [f32]; 2]; Config::MAX_OUTPUTS];

/// A block that is being filled.
pub struct Block<'a> {
    renderer: &'a mut Renderer,
    outputs: Outputs<'a>,
    /// So many samples are filled.
    done: usize,
    /// The time is taken only for the meters.
    began: Option<Instant>,
}

impl Block<'_> {
    /// Acts on an event at its sample in the block. Events come in order.
    pub fn play(&mut self, sample: usize, event: Event) {
        self.fill(sample);
        self.renderer.instrument.handle(event);
    }

    /// Fills the rest. Returns whether the meters have anything new.
    pub fn finish(mut self) -> bool {
        self.fill(usize::MAX);
        let Self { renderer, mut outputs, began, .. } = self;
        renderer.fade.add_to(&mut outputs);
        began.is_some_and(|began| renderer.tap.report(began, &mut renderer.instrument, &outputs))
    }

    fn fill(&mut self, until: usize) {
        let span = self.done..until.clamp(self.done, self.outputs[0][0].len());
        self.done = span.end;
        let mut parts = self.outputs.each_mut().map(|output| {
            output.each_mut().map(|channel| channel.get_mut(span.clone()).unwrap_or_default())
        });
        self.renderer.instrument.process_outputs(&mut parts, self.renderer.has_input);
    }
}
