//! The modes above an object's last one, as noise that decays in each band as they would.

use super::{TwoTicks, first_means};
use crate::base::{Owner, Tick};
use crate::bus::Faders;
use crate::engines::bodies::BodyKey;
use crate::engines::shared::Steering;
use crate::knobs::{BAND_KNOBS, KnobBands, band_octaves};
use crate::math::{Stereo, flush_below};
use crate::prepare::WashLaw;

/// Past this, the quietest gives way.
const MOST_WASHES: usize = 64;

/// A wash ends when its power has fallen by this factor, and a band's density when it is under the floor.
const AUDIBLE_RANGE: f32 = 1e-9;
const FLOOR: f32 = 1e-16;

/// A density of one is a power of one in so many hertz.
const FLAT_HZ: f32 = 24_000.0;

/// What the bloom brings to an object's last modes goes on above them, and falls by this power of the frequency.
const BLOOM_EXPONENT: f32 = -2.0;

pub(crate) struct WashStrike {
    /// This is at the pitch and the size that were struck.
    pub law: WashLaw,
    /// This is the `wash` knob.
    pub amount: f32,
    pub gain: f32,
    pub contact_s: f32,
}

struct Wash {
    owner: Owner,
    body: Option<BodyKey>,
    /// These are factors on the power at each ear.
    ears: Stereo<f32>,
    densities: TwoTicks<KnobBands>,
    /// The power of each band falls by so many nepers in a tick. That slows down as its faster modes die.
    rates: KnobBands,
    slowest_rates: KnobBands,
    decay_spread: f32,
    /// The densities that go with one at the top of a blooming body's modes.
    bloom_shape: KnobBands,
    is_cut: bool,
    /// The sum of the densities, now and at the most.
    level: f32,
    peak: f32,
}

pub(crate) struct Washes {
    washes: Vec<Wash>,
    centres_hz: KnobBands,
    tick_s: f32,
}

impl Washes {
    pub(crate) fn new(tick_s: f32) -> Self {
        Self {
            washes: Vec::with_capacity(MOST_WASHES),
            centres_hz: band_octaves().map(|octave| 1000.0 * octave.exp2()),
            tick_s,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.washes.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.washes.len()
    }

    pub(crate) fn cut(&mut self, is_meant: impl Fn(Owner) -> bool) {
        self.washes.iter_mut().for_each(|wash| wash.is_cut |= is_meant(wash.owner));
    }

    /// Starts a wash, or adds to the one that a body has already.
    pub(crate) fn strike(
        &mut self,
        strike: &WashStrike,
        ears: Stereo<f32>,
        owner: Owner,
        body: Option<BodyKey>,
        tick: Tick,
    ) {
        let WashStrike { law, amount, gain, contact_s } = *strike;
        let mut wash = Wash {
            owner,
            body,
            ears: ears.map(|gain| flush_below(gain * gain, 1e-12)),
            densities: TwoTicks::default(),
            rates: KnobBands::default(),
            slowest_rates: KnobBands::default(),
            decay_spread: law.decay_spread,
            bloom_shape: KnobBands::default(),
            is_cut: false,
            level: f32::MAX,
            peak: 0.0,
        };
        for (band, centre_hz) in self.centres_hz.into_iter().enumerate() {
            let over_top = centre_hz / law.top_hz;
            let share = FLAT_HZ * amount * amount * law.share(over_top);
            if share > 0.0 {
                let amplitude = gain / (1.0 + (centre_hz * contact_s).powi(2));
                let density = share
                    * amplitude
                    * amplitude
                    * law.density
                    * over_top.powf(law.density_exponent);
                let decay = (law.decay_at(over_top) * self.tick_s).clamp(1e-6, 5.0);
                let means = first_means(decay, tick.remaining);
                wash.densities.present[band] =
                    flush_below(density * means.present * means.present, FLOOR);
                wash.densities.next[band] = flush_below(density * means.next * means.next, FLOOR);
                wash.rates[band] = 2.0 * decay;
                wash.slowest_rates[band] = 2.0 * decay * law.slowest_share;
                wash.bloom_shape[band] = share * over_top.max(1.0).powf(BLOOM_EXPONENT);
            }
        }
        self.keep(wash);
    }

    fn keep(&mut self, mut wash: Wash) {
        let is_same = |old: &&mut Wash| wash.body.is_some() && old.body == wash.body && !old.is_cut;
        if let Some(old) = self.washes.iter_mut().find(is_same) {
            for (new, old) in wash.densities.each_mut().zip(old.densities) {
                new.iter_mut().zip(old).for_each(|(new, old)| *new += old);
            }
            *old = wash;
        } else if self.washes.len() < MOST_WASHES {
            self.washes.push(wash);
        } else if let Some(old) = self.washes.iter_mut().min_by_key(|old| old.level.to_bits()) {
            *old = wash;
        }
    }

    /// Ends the tick, and adds their densities over it, times `factor`. Each follows its owner's damping, and the power
    /// that the bloom has brought to each hertz at the top of its body.
    pub(crate) fn take(
        &mut self,
        factor: f32,
        faders: &Faders,
        damping_per_s: impl Fn(Owner) -> f32,
        bloom_density: impl Fn(BodyKey) -> f32,
        out: &mut Stereo<KnobBands>,
    ) {
        if self.washes.is_empty() {
            return;
        }
        let faders = faders.powers();
        self.washes.retain_mut(|wash| {
            let sides = faders[wash.owner.channel.index()];
            for ((out, side), ear) in out.each_mut().zip(sides).zip(wash.ears) {
                let factor = flush_below(factor * side * ear, 1e-15);
                out.iter_mut()
                    .zip(wash.densities.present)
                    .for_each(|(out, density)| *out += factor * density);
            }
            let damping_per_s =
                if wash.is_cut { Steering::CUT_PER_S } else { damping_per_s(wash.owner) };
            let bloom = wash.body.filter(|_| !wash.is_cut).map_or(0.0, &bloom_density);
            wash.advance((-2.0 * damping_per_s * self.tick_s).exp(), bloom);
            // A soft stroke has next to no highs until its body blooms.
            wash.level > AUDIBLE_RANGE * wash.peak || bloom > 0.0
        });
    }
}

impl Wash {
    fn advance(&mut self, damping: f32, bloom_density: f32) {
        let TwoTicks { present, next } = &mut self.densities;
        for band in 0..BAND_KNOBS {
            let rate = self.rates[band];
            present[band] =
                flush_below(next[band].max(bloom_density * self.bloom_shape[band]), FLOOR);
            next[band] = damping * present[band] / (1.0 + rate * (1.0 + rate / 2.0));
            // This is exact for decays with a gamma distribution.
            self.rates[band] =
                (rate / (1.0 + self.decay_spread * rate)).max(self.slowest_rates[band]);
        }
        self.level = present.iter().sum();
        self.peak = self.peak.max(self.level);
    }
}
