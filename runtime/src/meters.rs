//! The sound as it plays, on its way to whoever draws it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use fracas_dsp::{Activity, Instrument, Knob, Landing, PartPowers, Patch};
use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, TripleBuffer};

use crate::Outputs;

/// So many samples and strikes can wait to be drawn. Further ones are dropped.
const SAMPLES: usize = 1 << 15;
const LANDINGS: usize = 1024;

/// The load is the mean over this much audio.
const LOAD_S: f64 = 0.25;

/// The parts and the knobs are looked at once in this much audio.
const LOOK_S: f64 = 0.015;

/// What the instrument was doing at the end of a block.
#[derive(Clone, Copy, Default)]
pub struct Report {
    /// How much rings.
    pub activity: Activity,
    /// The part of real time that the audio takes to make.
    pub load: f32,
    /// The seconds of audio that have been reported.
    pub clock_s: f64,
    /// About how loud each part's layers are.
    #[doc(hidden)]
    pub parts: [PartPowers; Patch::MAX_PARTS],
}

/// The drawing thread's end.
pub struct Meters {
    samples: Consumer<[f32; 2]>,
    landings: Consumer<(f64, Landing)>,
    reports: Output<Report>,
    knobs: Output<Vec<f32>>,
    watched_part: Arc<AtomicUsize>,
    sample_rate_hz: f64,
}

impl Meters {
    /// The newest report.
    pub fn report(&mut self) -> Report {
        *self.reports.read()
    }

    /// Each knob of a part under its modulation, in the order of [`Knob::all`]. Those of another part than the last
    /// come a moment later.
    pub fn knobs_of(&mut self, part: usize) -> &[f32] {
        self.watched_part.store(part, Ordering::Relaxed);
        self.knobs.read()
    }

    /// The left and right samples since the last call.
    pub fn take_samples(&mut self) -> impl Iterator<Item = [f32; 2]> {
        std::iter::from_fn(|| self.samples.pop().ok())
    }

    /// The strikes since the last call, each with the time of its block on the clock of the reports.
    pub fn take_landings(&mut self) -> impl Iterator<Item = (f64, Landing)> {
        std::iter::from_fn(|| self.landings.pop().ok())
    }

    /// The rate of the samples.
    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }
}

/// The audio thread's end.
pub(crate) struct MeterTap {
    samples: Producer<[f32; 2]>,
    landings: Producer<(f64, Landing)>,
    reports: Input<Report>,
    knobs: Input<Vec<f32>>,
    watched_part: Arc<AtomicUsize>,
    /// The clock stood here when the parts and the knobs were last looked at.
    looked_s: f64,
    sample_rate_hz: f64,
    /// These have passed since the load was last worked out.
    work_s: f64,
    audio_s: f64,
    report: Report,
    was_silent: bool,
}

pub(crate) fn pair(sample_rate_hz: f64) -> (MeterTap, Meters) {
    let (sample_sender, samples) = RingBuffer::new(SAMPLES);
    let (landing_sender, landings) = RingBuffer::new(LANDINGS);
    let (report_sender, reports) = TripleBuffer::default().split();
    let defaults: Vec<_> = Knob::all().map(Knob::default_value).collect();
    let (knob_sender, knobs) = TripleBuffer::new(&defaults).split();
    let watched_part = Arc::new(AtomicUsize::new(0));
    let tap = MeterTap {
        knobs: knob_sender,
        watched_part: watched_part.clone(),
        looked_s: f64::MIN,
        samples: sample_sender,
        landings: landing_sender,
        reports: report_sender,
        sample_rate_hz,
        work_s: 0.0,
        audio_s: 0.0,
        report: Report::default(),
        was_silent: false,
    };
    (tap, Meters { samples, landings, reports, knobs, watched_part, sample_rate_hz })
}

impl MeterTap {
    /// Passes a block on, and returns true. Silence is passed on only once, so that an editor can rest.
    pub(crate) fn report(
        &mut self,
        began: Instant,
        instrument: &mut Instrument,
        outputs: &Outputs,
    ) -> bool {
        let mut mix = (0..outputs[0][0].len()).map(|frame| {
            [0, 1].map(|side| {
                outputs.iter().filter_map(|output| output[side].get(frame)).sum::<f32>()
            })
        });
        let is_silent = instrument.is_silent() && mix.clone().all(|frame| frame == [0.0; 2]);
        if std::mem::replace(&mut self.was_silent, is_silent) && is_silent {
            return false;
        }
        let block_s = mix.len() as f64 / self.sample_rate_hz;
        self.report.clock_s += block_s;
        self.report.activity = instrument.activity();
        self.work_s += began.elapsed().as_secs_f64();
        self.audio_s += block_s;
        if self.audio_s > LOAD_S || is_silent {
            self.report.load = if is_silent { 0.0 } else { (self.work_s / self.audio_s) as f32 };
            self.work_s = 0.0;
            self.audio_s = 0.0;
        }
        _ = mix.try_for_each(|frame| self.samples.push(frame));
        for landing in instrument.take_landings() {
            _ = self.landings.push((self.report.clock_s, landing));
        }
        if is_silent {
            self.report.parts = Default::default();
        } else if self.report.clock_s - self.looked_s > LOOK_S {
            self.look(instrument);
        }
        self.reports.write(self.report);
        true
    }

    fn look(&mut self, instrument: &mut Instrument) {
        self.looked_s = self.report.clock_s;
        self.report.parts = instrument.take_part_powers();
        let part = self.watched_part.load(Ordering::Relaxed);
        for (knob, value) in Knob::all().zip(self.knobs.input_buffer_mut()) {
            *value = instrument.modulated_knob(part, knob).unwrap_or(knob.default_value());
        }
        self.knobs.publish();
    }
}
