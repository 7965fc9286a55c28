//! The envelopes by which notes let the noise through.

use super::loudness;
use crate::modal::NEPERS_PER_T60;
use crate::patch::{Values, knobs};
use crate::{Note, Notes};

const MAX_NOTES: usize = 128;

/// An envelope ends here, 100 dB down.
const FLOOR: f64 = 1e-5;

/// The release of a note that is cut off.
const CUT_S: f32 = 0.005;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Attack,
    Decay,
    Release,
    Cut,
}

#[derive(Clone, Copy)]
struct Gate {
    note: Note,
    stage: Stage,
    level: f64,
    /// The sum of the level over the tick so far.
    area: f64,
    /// The sample of the tick that it has come to.
    position: usize,
}

impl Gate {
    fn is_held(&self) -> bool {
        matches!(self.stage, Stage::Attack | Stage::Decay)
    }

    fn amplitude(&self) -> f32 {
        self.level as f32 * loudness(self.note.velocity)
    }

    fn advance(&mut self, to: usize, knobs: &Values, sample_rate_hz: f64) {
        let mut samples = (to - self.position) as f64;
        self.position = to;
        if self.stage == Stage::Attack {
            let attack = f64::from(knobs.get(knobs::ATTACK)) * sample_rate_hz;
            let to_peak = (1.0 - self.level) * attack;
            let (rising, level) = if to_peak <= samples {
                (to_peak, 1.0)
            } else {
                (samples, self.level + samples / attack)
            };
            self.area += rising * (self.level + level) / 2.0;
            self.level = level;
            samples -= rising;
            if level < 1.0 {
                return;
            }
            self.stage = Stage::Decay;
        }
        let (target, t60_s) = match self.stage {
            Stage::Attack | Stage::Decay => {
                (f64::from(knobs.get(knobs::SUSTAIN)), knobs.get(knobs::DECAY))
            }
            Stage::Release => (0.0, knobs.get(knobs::RELEASE)),
            Stage::Cut => (0.0, CUT_S),
        };
        let time_constant = (f64::from(t60_s / NEPERS_PER_T60) * sample_rate_hz).max(1e-3);
        let fall = (self.level - target) * -(-samples / time_constant).exp_m1();
        self.area += target * samples + fall * time_constant;
        self.level -= fall;
        if (self.level - target).abs() < FLOOR {
            self.level = target;
        }
    }
}

pub(crate) struct Gates {
    gates: Vec<Gate>,
    sample_rate_hz: f64,
    tick: usize,
}

impl Gates {
    pub(crate) fn new(sample_rate_hz: f64, tick: usize) -> Self {
        Self { gates: Vec::with_capacity(MAX_NOTES), sample_rate_hz, tick }
    }

    pub(crate) fn clear(&mut self) {
        self.gates.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.gates.iter().all(|gate| gate.level == 0.0 && gate.stage != Stage::Attack)
    }

    /// How long a released note goes on.
    pub(crate) fn tail_s(knobs: &Values) -> f32 {
        knobs.get(knobs::RELEASE) * -FLOOR.ln() as f32 / NEPERS_PER_T60
    }

    /// With no gate free, the quietest released note gives way, or else the quietest held one.
    pub(crate) fn open(&mut self, note: Note, position: usize) {
        if loudness(note.velocity) == 0.0 {
            return;
        }
        if self.gates.len() == MAX_NOTES {
            let worth = |gate: &Gate| {
                (gate.is_held(), gate.stage == Stage::Attack, gate.amplitude().to_bits())
            };
            if let Some((least, _)) =
                self.gates.iter().enumerate().min_by_key(|(_, gate)| worth(gate))
            {
                self.gates.remove(least);
            }
        }
        self.gates.push(Gate { note, stage: Stage::Attack, level: 0.0, area: 0.0, position });
    }

    pub(crate) fn release(&mut self, notes: Notes, position: usize, knobs: &Values) {
        for gate in
            self.gates.iter_mut().filter(|gate| gate.is_held() && notes.contains(&gate.note))
        {
            gate.advance(position, knobs, self.sample_rate_hz);
            gate.stage = Stage::Release;
        }
    }

    pub(crate) fn cut_all(&mut self, position: usize, knobs: &Values) {
        for gate in &mut self.gates {
            gate.advance(position, knobs, self.sample_rate_hz);
            gate.stage = Stage::Cut;
        }
    }

    /// Ends the tick, and gives the notes' summed power over it.
    pub(crate) fn take_power(&mut self, knobs: &Values) -> f32 {
        let mut power = 0.0;
        self.gates.retain_mut(|gate| {
            gate.advance(self.tick, knobs, self.sample_rate_hz);
            power +=
                (gate.area / self.tick as f64 * f64::from(loudness(gate.note.velocity))).powi(2);
            (gate.area, gate.position) = (0.0, 0);
            gate.is_held() || gate.level > 0.0
        });
        if power > 1e-18 { power as f32 } else { 0.0 }
    }
}
