//! What passes between the audio thread and an open editor: its keys one way, and the sound the other.

use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering};
use std::time::Instant;

use fracas_dsp::{Activity, Event, Instrument, Landing};
use nice_plug_egui::RepaintNotifier;
use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, TripleBuffer};

/// Samples, events and strikes that can wait for the other side. Further ones are dropped.
const SAMPLES: usize = 1 << 15;
const EVENTS: usize = 256;
const LANDINGS: usize = 1024;

/// The load is the mean over this much audio.
const LOAD_S: f64 = 0.25;

/// Whether the editor is open, and how to wake it.
#[derive(Clone, Default)]
pub(crate) struct Attention {
    /// A window may still be closing, on its own thread, when the next one opens.
    windows: Arc<AtomicIsize>,
    pub repaint: RepaintNotifier,
}

impl Attention {
    pub(crate) fn set_open(&self, is_open: bool) {
        self.windows.fetch_add(if is_open { 1 } else { -1 }, Ordering::Relaxed);
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Report {
    pub activity: Activity,
    /// The part of real time that the audio takes to make.
    pub load: f32,
    /// The seconds of audio that have been reported.
    pub clock_s: f64,
}

/// The audio thread's end.
pub(crate) struct Probe {
    attention: Attention,
    events: Consumer<Event>,
    samples: Producer<[f32; 2]>,
    landings: Producer<(f64, Landing)>,
    reports: Input<Report>,
    sample_rate_hz: f64,
    /// The seconds of work, and of audio, since the load was last worked out.
    spent_s: [f64; 2],
    load: f32,
    clock_s: f64,
    was_silent: bool,
}

/// The editor's end.
pub(crate) struct Monitor {
    pub events: Producer<Event>,
    pub samples: Consumer<[f32; 2]>,
    /// Each with the time of its block, on the clock of the reports.
    pub landings: Consumer<(f64, Landing)>,
    pub reports: Output<Report>,
    pub sample_rate_hz: f64,
}

pub(crate) fn pair(attention: Attention, sample_rate_hz: f64) -> (Probe, Monitor) {
    let (events, samples, landings) =
        (RingBuffer::new(EVENTS), RingBuffer::new(SAMPLES), RingBuffer::new(LANDINGS));
    let reports = TripleBuffer::default().split();
    let probe = Probe {
        attention,
        events: events.1,
        samples: samples.0,
        landings: landings.0,
        reports: reports.0,
        sample_rate_hz,
        spent_s: [0.0; 2],
        load: 0.0,
        clock_s: 0.0,
        was_silent: false,
    };
    (
        probe,
        Monitor {
            events: events.0,
            samples: samples.1,
            landings: landings.1,
            reports: reports.1,
            sample_rate_hz,
        },
    )
}

impl Probe {
    /// Plays the editor's keys. Returns the time, if the editor is open and wants a [`report`](Self::report).
    pub(crate) fn begin(&mut self, instrument: &mut Instrument) -> Option<Instant> {
        while let Ok(event) = self.events.pop() {
            instrument.handle(event);
        }
        (self.attention.windows.load(Ordering::Relaxed) > 0).then(Instant::now)
    }

    /// Passes a block on. Silence wakes the editor only once.
    pub(crate) fn report(
        &mut self,
        began: Instant,
        instrument: &mut Instrument,
        left: &[f32],
        right: &[f32],
    ) {
        let is_silent =
            instrument.is_silent() && left.iter().chain(right).all(|sample| *sample == 0.0);
        if std::mem::replace(&mut self.was_silent, is_silent) && is_silent {
            return;
        }
        let (block_s, [work_s, audio_s]) =
            (left.len() as f64 / self.sample_rate_hz, &mut self.spent_s);
        self.clock_s += block_s;
        (*work_s, *audio_s) = (*work_s + began.elapsed().as_secs_f64(), *audio_s + block_s);
        if *audio_s > LOAD_S || is_silent {
            self.load = if is_silent { 0.0 } else { (*work_s / *audio_s) as f32 };
            self.spent_s = [0.0; 2];
        }
        _ = left.iter().zip(right).try_for_each(|(left, right)| self.samples.push([*left, *right]));
        instrument
            .take_landings()
            .for_each(|landing| _ = self.landings.push((self.clock_s, landing)));
        self.reports.write(Report {
            activity: instrument.activity(),
            load: self.load,
            clock_s: self.clock_s,
        });
        self.attention.repaint.request_repaint();
    }
}
