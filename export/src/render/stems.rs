//! A patch's parts, each alone, so that they add up to its mix.
//!
//! The parts of an output share their noise, so the mix is not the sum of the parts as they are played alone: their
//! noise has its power, but other samples. So the difference is dealt out to the parts, at each time and frequency by
//! their shares of the noise there. Each keeps its own level, and a part with no noise gets none. A part's noise is told
//! from the rest by playing it twice. What the limiter changes goes to the parts that are loud.

use anyhow::Result;
use fracas_dsp::Patch;

use super::player::{Performance, Player, Stereo};
use super::stft::Stft;

/// A part's noise is measured over so many bins to either side, and keeps this much from one frame to the next.
const REACH_BINS: usize = 3;
const MEMORY: f32 = 0.5;

/// A part's whole power counts for this much beside that of its noise.
const WHOLE_POWER: f32 = 1e-6;

/// At 48 kHz. It is scaled with the rate.
const FRAME_S: f64 = 1024.0 / 48_000.0;

pub(super) struct Stems<'a> {
    /// Each part is played alone twice, with different noise.
    solos: Vec<[Player<'a>; 2]>,
    sides: [Side; 2],
    stft: Stft,
    pub hop: usize,
}

/// The last frame of one channel.
#[derive(Clone)]
struct Side {
    mix: Vec<f32>,
    parts: Vec<PartFrame>,
}

#[derive(Clone)]
struct PartFrame {
    solos: [Vec<f32>; 2],
    power: Vec<f32>,
    /// Its share of the difference.
    correction: Vec<f32>,
}

/// Moves a frame on by half its length.
fn advance(frame: &mut Vec<f32>, new: &[f32]) {
    let size = frame.len();
    frame.drain(..size / 2);
    frame.extend(new);
    frame.resize(size, 0.0);
}

impl<'a> Stems<'a> {
    pub(super) fn new(patch: &Patch, performance: Performance<'a>) -> Result<Self> {
        let solo = |part, noise| {
            let mut player = Player::new(patch, performance)?;
            player.instrument.solo(part, noise);
            anyhow::Ok(player)
        };
        let size = performance.frame_at(FRAME_S).next_power_of_two();
        let frame = vec![0.0; size];
        let part = PartFrame {
            solos: [frame.clone(), frame.clone()],
            power: vec![0.0; size / 2 + 1],
            correction: frame.clone(),
        };
        let side = Side { mix: frame, parts: vec![part; patch.part_count()] };
        Ok(Self {
            solos: (0..patch.part_count())
                .map(|part| Ok([solo(part, 0)?, solo(part, 1)?]))
                .collect::<Result<_>>()?,
            sides: [side.clone(), side],
            stft: Stft::new(size),
            hop: size / 2,
        })
    }

    /// Takes the next hop of the mix. Returns the hop before it: of the mix, and then of each part.
    pub(super) fn separate(&mut self, mix: &Stereo) -> Vec<Stereo> {
        for (index, players) in self.solos.iter_mut().enumerate() {
            for (take, player) in players.iter_mut().enumerate() {
                let mut new = Stereo::default();
                player.read(self.hop, std::slice::from_mut(&mut new));
                self.sides
                    .iter_mut()
                    .zip(&new)
                    .for_each(|(side, new)| advance(&mut side.parts[index].solos[take], new));
            }
        }
        let [left, right] = [0, 1].map(|side| {
            advance(&mut self.sides[side].mix, &mix[side]);
            self.sides[side].separate(&self.stft)
        });
        left.into_iter().zip(right).map(Stereo::from).collect()
    }
}

impl Side {
    fn separate(&mut self, stft: &Stft) -> Vec<Vec<f32>> {
        let solo_sum = |n: usize| self.parts.iter().map(|part| part.solos[0][n]).sum::<f32>();
        let difference =
            stft.analyse(self.mix.iter().enumerate().map(|(n, mix)| mix - solo_sum(n)));
        self.parts.iter_mut().for_each(|part| part.measure(stft));
        let totals: Vec<f32> = (0..difference.len())
            .map(|bin| self.parts.iter().map(|part| part.power[bin]).sum())
            .collect();
        let hop = self.mix.len() / 2;
        let stems = self.parts.iter_mut().map(|part| {
            advance(&mut part.correction, &[]);
            let share = |((bin, power), total): ((_, &f32), &f32)| bin * (power / total);
            stft.add(
                difference.iter().zip(&part.power).zip(&totals).map(share).collect(),
                &mut part.correction,
            );
            part.solos[0][..hop]
                .iter()
                .zip(&part.correction)
                .map(|(solo, correction)| solo + correction)
                .collect()
        });
        std::iter::once(self.mix[..hop].to_vec()).chain(stems).collect()
    }
}

impl PartFrame {
    fn measure(&mut self, stft: &Stft) {
        let [first, second] = self.solos.each_ref().map(|solo| stft.analyse(solo.iter().copied()));
        let powers: Vec<_> = first
            .iter()
            .zip(second)
            .map(|(first, second)| (first - second).norm_sqr() + WHOLE_POWER * first.norm_sqr())
            .collect();
        for (bin, power) in self.power.iter_mut().enumerate() {
            let near: f32 =
                powers[bin.saturating_sub(REACH_BINS)..].iter().take(2 * REACH_BINS + 1).sum();
            *power = (MEMORY * *power + near).max(1e-30);
        }
    }
}
