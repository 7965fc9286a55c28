//! Short bursts of noise: crackles, and the clicks of strikes.
//!
//! Bursts add in power, and those that decay alike can be kept as one sum. So any number of them costs
//! the same to play.

use super::{TwoTicks, first_means};
use crate::base::ChannelId;
use crate::bus::Faders;
use crate::knobs::{BAND_KNOBS, KnobBands, band_octaves};
use crate::math::{NEPERS_PER_T60, Random, Reserved, Stereo, flush_below};

const LENGTHS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) enum BurstLength {
    Short,
    Middling,
    Long,
}

impl BurstLength {
    const ALL: [Self; LENGTHS] = [Self::Short, Self::Middling, Self::Long];

    /// The factor on the decay time.
    pub(crate) fn factor(self) -> f32 {
        match self {
            Self::Short => 0.35,
            Self::Middling => 1.0,
            Self::Long => 3.0,
        }
    }
}

/// Power densities below this are zero.
const FLOOR: f32 = 1e-13;

pub(crate) struct Burst {
    /// These are its RMS amplitudes at the start, before the fader.
    pub amplitudes: Stereo<f32>,
    /// Its spectrum is a hill around this frequency, so many octaves wide.
    pub centre_hz: f32,
    pub octaves: f32,
    /// The most that it differs from that from band to band, in doublings of power.
    pub ripple: f32,
    pub length: BurstLength,
    pub channel: ChannelId,
}

/// Power over that of flat noise with an RMS of one, for each channel.
type Densities = Stereo<KnobBands>;

/// The bursts of one MIDI channel, or of one emitter.
#[derive(Clone, Default)]
struct Sum {
    lengths: [TwoTicks<Densities>; LENGTHS],
    is_heard: bool,
}

pub(crate) struct Bursts {
    sums: Reserved<Sum>,
    /// Each band knob's octaves over 1 kHz, and its part of flat noise's power.
    octaves: KnobBands,
    shares: KnobBands,
    /// The last decay time that was asked for, and the factors on each length's densities from tick to tick.
    falls: (f32, [KnobBands; LENGTHS]),
    tick_s: f32,
}

impl Bursts {
    /// With a sum for each channel.
    pub(crate) fn new(tick_s: f32) -> Self {
        Self::with_sums(ChannelId::COUNT, tick_s)
    }

    pub(super) fn with_sums(count: usize, tick_s: f32) -> Self {
        let octaves = band_octaves();
        let centre_hz = |band: usize| 1000.0 * octaves[band.min(BAND_KNOBS - 1)].exp2();
        let shares = std::array::from_fn(|band| {
            (centre_hz(band + 1) - centre_hz(band.saturating_sub(1))) / 48_000.0
        });
        let falls = (f32::NAN, Default::default());
        Self { sums: Reserved::new(count), octaves, shares, falls, tick_s }
    }

    pub(crate) fn clear(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        self.meant(is_meant).for_each(|sum| *sum = Sum::default());
    }

    pub(super) fn reset(&mut self) {
        self.sums.clear();
    }

    pub(super) fn clear_sum(&mut self, index: usize) {
        self.sums.get_mut(index).into_iter().for_each(|sum| *sum = Sum::default());
    }

    /// They end with the present tick.
    pub(crate) fn cut(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        for TwoTicks { next, .. } in self.meant(is_meant).flat_map(|sum| &mut sum.lengths) {
            *next = Densities::default();
        }
    }

    fn meant(&mut self, is_meant: impl Fn(ChannelId) -> bool) -> impl Iterator<Item = &mut Sum> {
        let sums = ChannelId::all().into_iter().zip(self.sums.iter_mut());
        sums.filter_map(move |(channel, sum)| is_meant(channel).then_some(sum))
    }

    pub(crate) fn is_silent(&self) -> bool {
        !self.sums.iter().any(|sum| sum.is_heard)
    }

    /// Starts a burst with this part of the tick `remaining`. Middling bursts fall by 60 dB in `t60_s`.
    pub(crate) fn add(&mut self, burst: &Burst, t60_s: f32, remaining: f32, random: &mut Random) {
        self.add_to(burst.channel.index(), burst, t60_s, remaining, random);
    }

    /// The same, to the sum with this index.
    pub(super) fn add_to(
        &mut self,
        index: usize,
        burst: &Burst,
        t60_s: f32,
        remaining: f32,
        random: &mut Random,
    ) {
        let centre = (burst.centre_hz / 1000.0).log2();
        let hill = self.octaves.map(|octave| {
            let distance = (octave - centre) / burst.octaves;
            // Its skirts fall by 6 dB an octave below, and ever faster above.
            let skirt = if distance < 0.0 { 2.0 } else { 2.5 + 0.5 * (octave - centre) };
            (skirt * burst.octaves * (1.0 - distance.hypot(1.0)) + burst.ripple * random.signed())
                .max(-40.0)
                .exp2()
        });
        let power: f32 = hill.iter().zip(self.shares).map(|(hill, share)| hill * share).sum();
        let decay = self.decay(burst.length, t60_s);
        let means = first_means(decay, remaining);
        let sum = &mut self.sums.filled()[index];
        for (densities, mean) in sum.lengths[burst.length as usize].each_mut().zip(means) {
            for (bands, amplitude) in densities.each_mut().zip(burst.amplitudes) {
                let factor = flush_below((amplitude * mean).powi(2) / power.max(1e-6), FLOOR);
                for (band, hill) in bands.iter_mut().zip(hill) {
                    *band += factor * hill;
                }
            }
        }
        sum.is_heard = true;
    }

    /// Ends the tick, and adds their densities over it, times `factor`.
    pub(crate) fn take(&mut self, t60_s: f32, factor: f32, faders: &Faders, out: &mut Densities) {
        if self.is_silent() {
            return;
        }
        for (index, sides) in faders.powers().into_iter().enumerate() {
            self.take_sum(index, t60_s, sides * factor, out);
        }
    }

    /// The same for one sum. Returns whether it had any.
    pub(super) fn take_sum(
        &mut self,
        index: usize,
        t60_s: f32,
        factors: Stereo<f32>,
        out: &mut Densities,
    ) -> bool {
        if !self.sums.get(index).is_some_and(|sum| sum.is_heard) {
            return false;
        }
        if self.falls.0 != t60_s {
            let falls = BurstLength::ALL.map(|length| {
                let decay = self.decay(length, t60_s);
                // As in any room, the high bands die first.
                self.octaves.map(|octave| (-2.0 * decay * (1.0 + 0.15 * octave.max(0.0))).exp())
            });
            self.falls = (t60_s, falls);
        }
        self.sums[index].take(&self.falls.1, factors, out);
        true
    }

    /// The decay in nepers a tick.
    fn decay(&self, length: BurstLength, t60_s: f32) -> f32 {
        (NEPERS_PER_T60 * self.tick_s / (t60_s * length.factor())).min(10.0)
    }
}

impl Sum {
    fn take(&mut self, falls: &[KnobBands; LENGTHS], factors: Stereo<f32>, out: &mut Densities) {
        let mut bits = 0;
        for (TwoTicks { present, next }, falls) in self.lengths.iter_mut().zip(falls) {
            for (((out, present), next), factor) in
                out.each_mut().zip(present.each_mut()).zip(next.each_mut()).zip(factors)
            {
                for band in 0..BAND_KNOBS {
                    out[band] += factor * present[band];
                    present[band] = flush_below(next[band], FLOOR);
                    next[band] = present[band] * falls[band];
                    bits |= present[band].to_bits();
                }
            }
        }
        self.is_heard = bits != 0;
    }
}
