//! Modes that ring as narrow noise bands: the glass example of Marelli et al.

use super::{Powers, add_between};
use crate::Mode;
use crate::modal::{Steering, Tag};
use crate::noise::BANDS;
use crate::space::{ChannelId, Faders};

/// Blurred modes that can ring at once. When there is no room, the quietest quarter ends.
const MAX_LINES: usize = 8192;

/// A line ends 80 dB under its strike's strongest, in power.
const RANGE: f32 = 1e-8;

/// The decay of a line that is cut off, in nepers a tick.
const CUT_DECAY: f32 = 2.0;

#[derive(Clone, Copy)]
struct Line {
    /// Among the bands, as it was struck.
    position: f32,
    tag: Option<Tag>,
    channel: ChannelId,
    /// What its note multiplies its position and its fall by.
    bend: f32,
    damping: f32,
    pan: [f32; 2],
    /// In the present tick, and in the next.
    power: [f32; 2],
    /// The factor on its power from one whole tick to the next.
    fall: f32,
    floor: f32,
}

pub(crate) struct Blur {
    lines: Vec<Line>,
    spacing_hz: f64,
    tick_s: f32,
}

impl Blur {
    pub(crate) fn new(spacing_hz: f64, tick_s: f32) -> Self {
        Self { lines: Vec::with_capacity(MAX_LINES), spacing_hz, tick_s }
    }

    pub(crate) fn clear(&mut self) {
        self.lines.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.lines.is_empty()
    }

    pub(crate) fn modes(&self) -> usize {
        self.lines.len()
    }

    /// `left` is the part of the tick that is still to come.
    pub(crate) fn strike(
        &mut self,
        modes: impl Iterator<Item = Mode> + Clone,
        gains: [f32; 2],
        tag: Option<Tag>,
        channel: ChannelId,
        left: f32,
    ) {
        let strongest = modes.clone().map(|mode| mode.gain.abs()).fold(0.0, f32::max);
        let floor = (strongest * strongest * RANGE).max(1e-18);
        for mode in modes {
            let position = (mode.frequency_hz / self.spacing_hz) as f32;
            let power = mode.gain * mode.gain / 2.0;
            if !(position < (BANDS - 1) as f32 && power > floor && power < 1e12) {
                continue;
            }
            let decay = (mode.decay_per_s * self.tick_s).clamp(1e-7, 10.0);
            self.make_room();
            self.lines.push(Line {
                position,
                tag,
                channel,
                bend: 1.0,
                damping: 1.0,
                pan: gains.map(|gain| gain * gain),
                power: super::first_knots(decay, left).map(|mean| power * mean * mean),
                fall: (-2.0 * decay).exp(),
                floor,
            });
        }
    }

    fn make_room(&mut self) {
        if self.lines.len() == MAX_LINES {
            let loudness = |line: &Line| line.power[1] * (line.pan[0] + line.pan[1]);
            self.lines.select_nth_unstable_by(MAX_LINES * 3 / 4, |a, b| {
                loudness(b).total_cmp(&loudness(a))
            });
            self.lines.truncate(MAX_LINES * 3 / 4);
        }
    }

    /// Follows the notes, for those tags that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Tag) -> Option<Steering>) {
        for line in &mut self.lines {
            if let Some(Steering { ratio, damping_per_s }) = line.tag.and_then(&steering) {
                let decay = (damping_per_s * self.tick_s).min(CUT_DECAY);
                (line.bend, line.damping) = (ratio, (-2.0 * decay).exp());
            }
        }
    }

    pub(crate) fn cut(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        for line in self.lines.iter_mut().filter(|line| is_meant(line.channel)) {
            line.fall = line.fall.min((-2.0 * CUT_DECAY).exp());
        }
    }

    /// Ends the tick, and adds the lines' power over it, times `factor`.
    pub(crate) fn take_power(&mut self, factor: f32, faders: &Faders, powers: &mut Powers) {
        let factors = faders.powers().map(|sides| sides.map(|side| side * factor));
        self.lines.retain_mut(|line| {
            let [power, next] = line.power;
            let sides = powers.iter_mut().zip(line.pan).zip(factors[line.channel.index()]);
            for ((bands, pan), factor) in sides {
                add_between(bands, line.position * line.bend, power * factor * pan);
            }
            line.power = [next, next * line.fall * line.damping];
            next > line.floor
        });
    }
}
