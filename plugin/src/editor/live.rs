//! The sound as it plays: its peaks, its spectrum and its strikes.

use std::collections::VecDeque;
use std::f32::consts::PI;

use egui::Ui;
use fracas_dsp::{Knob, Landing, PartPowers, Patch};
use fracas_runtime::Report;
use realfft::RealFftPlanner;

use crate::shared::Shared;

/// The spectrum is over about this time.
const WINDOW_S: f64 = 0.08;

/// Meter and spectrum sink at these rates, down to the floor.
const METER_DB_PER_S: f32 = 40.0;
const SPECTRUM_DB_PER_S: f32 = 90.0;
pub(super) const FLOOR_DB: f32 = -80.0;

/// Strikes are shown for this long, and at most so many.
pub(super) const TRAIL_S: f64 = 3.0;
const MOST_LANDINGS: usize = 3000;

pub(super) struct Live {
    pub report: Report,
    pub peaks_db: [f32; 2],
    /// On the scale of the band knobs: flat noise at 0 dB lies at 0.
    pub spectrum_db: Vec<f32>,
    pub sample_rate_hz: f64,
    /// Each with its time.
    pub landings: VecDeque<(f64, Landing)>,
    /// The indices of the part and of the object that were last struck.
    pub last_struck: Option<[usize; 2]>,
    pub now_s: f64,
    /// Each part's powers, which sink as the meter does.
    pub parts: [PartPowers; Patch::MAX_PARTS],
    /// The chosen part's knobs under their modulation. It is empty in silence.
    knobs: Vec<f32>,
    planner: RealFftPlanner<f32>,
    samples: VecDeque<[f32; 2]>,
    /// When the last ones came.
    heard_s: f64,
}

/// How far a power fills a part's meter, from 0 at −66 dB to 1 at −6 dB.
pub(super) fn meter_share(power: f32) -> f32 {
    ((10.0 * power.log10() + 66.0) / 60.0).clamp(0.0, 1.0)
}

impl Default for Live {
    fn default() -> Self {
        Self {
            report: Report::default(),
            peaks_db: [FLOOR_DB; 2],
            spectrum_db: Vec::new(),
            sample_rate_hz: 48_000.0,
            landings: VecDeque::new(),
            last_struck: None,
            now_s: 0.0,
            parts: Default::default(),
            knobs: Vec::new(),
            planner: RealFftPlanner::new(),
            samples: VecDeque::new(),
            heard_s: 0.0,
        }
    }
}

impl Live {
    /// Asks for another frame only while something still moves.
    pub(super) fn update(&mut self, ui: &Ui, shared: &Shared, part: usize) {
        let now_s = ui.input(|input| input.time);
        let step_s = (now_s - std::mem::replace(&mut self.now_s, now_s)).abs() as f32;
        let had = self.samples.len();
        if let Some(meters) = &mut shared.document().meters {
            self.report = meters.report();
            self.sample_rate_hz = meters.sample_rate_hz();
            self.samples.extend(meters.take_samples());
            if self.samples.len() > had {
                meters.knobs_of(part).clone_into(&mut self.knobs);
            }
            let dated = |(clock_s, landing): (f64, _)| {
                (now_s - (self.report.clock_s - clock_s).max(0.0), landing)
            };
            self.landings.extend(meters.take_landings().map(dated));
        }
        for (channel, peak_db) in self.peaks_db.iter_mut().enumerate() {
            let peak =
                self.samples.range(had..).fold(0.0, |peak, sample| sample[channel].abs().max(peak));
            *peak_db = (*peak_db - METER_DB_PER_S * step_s).max(20.0 * peak.log10()).max(FLOOR_DB);
        }
        self.follow_parts(step_s, self.samples.len() > had);
        if self.samples.len() > had {
            self.heard_s = now_s;
            self.analyse(step_s);
        } else if (now_s - self.heard_s).abs() > 0.15 {
            self.samples.clear();
            self.knobs.clear();
            self.spectrum_db
                .iter_mut()
                .for_each(|db| *db = (*db - SPECTRUM_DB_PER_S * step_s).max(FLOOR_DB));
        }
        if let Some((_, landing)) = self.landings.back() {
            self.last_struck = Some([landing.part, landing.object]);
        }
        self.landings.retain(|(time_s, _)| (0.0..TRAIL_S).contains(&(now_s - time_s)));
        self.landings.drain(..self.landings.len().saturating_sub(MOST_LANDINGS));
        if !self.landings.is_empty()
            || !self.knobs.is_empty()
            || self.parts.iter().any(|powers| powers.total() > 0.0)
            || self.peaks_db.iter().chain(&self.spectrum_db).any(|db| *db > FLOOR_DB)
        {
            ui.ctx().request_repaint_after_secs(1.0 / 30.0);
        }
    }

    fn follow_parts(&mut self, step_s: f32, is_new: bool) {
        let fall = 10_f32.powf(-METER_DB_PER_S * step_s / 10.0);
        let floor = 10_f32.powf(FLOOR_DB / 10.0);
        let follow = |shown: f32, reported: f32| {
            let power = (fall * shown).max(if is_new { reported } else { 0.0 });
            if power > floor { power } else { 0.0 }
        };
        for (shown, reported) in self.parts.iter_mut().zip(self.report.parts) {
            *shown = PartPowers {
                modes: follow(shown.modes, reported.modes),
                samples: follow(shown.samples, reported.samples),
                noise: follow(shown.noise, reported.noise),
                whistles: follow(shown.whistles, reported.whistles),
                bubbles: follow(shown.bubbles, reported.bubbles),
                tracks: follow(shown.tracks, reported.tracks),
            };
        }
    }

    /// One of the chosen part's knobs as its newest note hears it, while anything sounds.
    pub(super) fn modulated(&self, knob: Knob) -> Option<f32> {
        self.knobs.get(knob.index()).copied()
    }

    fn analyse(&mut self, step_s: f32) {
        /// The power of flat noise in one hertz, at 0 dB.
        const UNIT_DENSITY: f32 = 0.01 / 24_000.0;
        let size = ((WINDOW_S * self.sample_rate_hz) as usize).next_power_of_two();
        self.samples.drain(..self.samples.len().saturating_sub(size));
        let plan = self.planner.plan_fft_forward(size);
        let mut powers = vec![0.0; size / 2 + 1];
        for channel in 0..2 {
            let mut input = plan.make_input_vec();
            let mut bins = plan.make_output_vec();
            for ((n, input), sample) in
                input.iter_mut().enumerate().rev().zip(self.samples.iter().rev())
            {
                *input = sample[channel] * (PI * n as f32 / size as f32).sin().powi(2);
            }
            _ = plan.process(&mut input, &mut bins);
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let scale = 1.0 / (0.375 * size as f32 * self.sample_rate_hz as f32 * UNIT_DENSITY);
        self.spectrum_db.resize(powers.len(), FLOOR_DB);
        for (db, power) in self.spectrum_db.iter_mut().zip(powers) {
            let before = 10_f32.powf(*db / 10.0);
            let now = power * scale;
            let mean = before + (now - before) * (25.0 * step_s).min(1.0);
            *db = (10.0 * mean.log10()).max(FLOOR_DB);
        }
    }

    /// The mean level between two frequencies.
    pub(super) fn level_db(&self, [from_hz, to_hz]: [f32; 2]) -> f32 {
        let per_hz =
            2.0 * self.spectrum_db.len().saturating_sub(1) as f32 / self.sample_rate_hz as f32;
        let [from, to] = [from_hz, to_hz].map(|hz| hz * per_hz);
        let Some(bins) = self.spectrum_db.get(from as usize..=(to as usize).max(from as usize + 1))
        else {
            return FLOOR_DB;
        };
        if let [below, above] = bins {
            return below + (above - below) * from.fract();
        }
        10.0 * (bins.iter().map(|db| 10_f32.powf(db / 10.0)).sum::<f32>() / bins.len() as f32)
            .log10()
    }
}
