//! Noise that has a place. It adds in power into one `direct` bank for each direction, so its cost does not grow
//! with the number of sources. The directions are the clusters, or in stereo fixed steps from left to right.

use std::f32::consts::FRAC_PI_2;

use crate::base::{Config, Error};
use crate::bus::{Buses, CLUSTERS, Feed, ROOM_BUS};
use crate::engines::noise::{BANDS, BandLevels, NoiseBank};
use crate::math::{Edges, Stereo, derive, pan_gains};
use crate::model::NoiseEngine;

/// In stereo there are so many steps, and one bank more. One of them lies in the middle.
const STEPS: usize = CLUSTERS - 2;

#[derive(Clone)]
struct Direction {
    bank: NoiseBank,
    powers: BandLevels,
    /// This much power has been added in all, and the room wants this much of it.
    power: f32,
    room_power: f32,
    is_cluster: bool,
    /// The present tick, if it is heard, and its gain into the room at both ends.
    samples: Vec<f32>,
    is_heard: bool,
    sends: Edges<f32>,
}

pub(in crate::rack) struct Directions {
    all: Vec<Direction>,
    /// The present tick of those that are not clusters.
    stereo: Vec<Stereo<f32>>,
    heard: usize,
    /// Whether any has powers for the next tick.
    is_fed: bool,
}

impl Directions {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let direction = Direction {
            bank: NoiseBank::new(config, NoiseEngine::Direct, 0)?,
            powers: [0.0; BANDS],
            power: 0.0,
            room_power: 0.0,
            is_cluster: false,
            samples: vec![0.0; config.tick_samples()],
            is_heard: false,
            sends: Edges::both(0.0),
        };
        Ok(Self {
            all: vec![direction; CLUSTERS],
            stereo: vec![Stereo::SILENT; config.tick_samples()],
            heard: 0,
            is_fed: false,
        })
    }

    pub(super) fn reset(&mut self, seed: u64) {
        for (index, direction) in (100..).zip(&mut self.all) {
            direction.bank.reset(derive(seed, index));
            direction.is_heard = false;
        }
        self.heard = 0;
    }

    /// How many banks sound.
    pub(in crate::rack) fn len(&self) -> usize {
        self.heard
    }

    /// Adds powers of the tick that has ended, along a feed to the first output. `total` is their sum.
    pub(super) fn add(&mut self, powers: &BandLevels, total: f32, feed: Feed, share: f32) {
        let place = feed.gains.right.atan2(feed.gains.left) / FRAC_PI_2 * STEPS as f32;
        let place = if (place - place.round()).abs() < 0.01 { place.round() } else { place };
        let shares = match feed.cluster() {
            Some(cluster) => [(cluster, 1.0), (cluster, 0.0)],
            None => [(place as usize, 1.0 - place.fract()), (place as usize + 1, place.fract())],
        };
        for (index, own) in shares {
            let factor = share * own * feed.gains.power();
            let Some(direction) = self.all.get_mut(index).filter(|_| factor * total > 1e-24) else {
                continue;
            };
            direction.powers.iter_mut().zip(powers).for_each(|(sum, power)| *sum += factor * power);
            direction.power += factor * total;
            self.is_fed = true;
            direction.room_power += share * own * feed.send * feed.send * total;
            direction.is_cluster = feed.cluster().is_some();
        }
    }

    /// Makes the next tick from all that has been added.
    pub(super) fn render(&mut self) {
        if !std::mem::take(&mut self.is_fed) && self.heard == 0 {
            return;
        }
        self.heard = 0;
        for (index, direction) in self.all.iter_mut().enumerate() {
            let was_heard = std::mem::replace(
                &mut direction.is_heard,
                direction.power > 0.0 || !direction.bank.is_silent(),
            );
            if !direction.is_heard {
                continue;
            }
            let send = if direction.power > 0.0 {
                (direction.room_power / direction.power).sqrt()
            } else {
                direction.sends.end
            };
            direction.sends =
                Edges { start: if was_heard { direction.sends.end } else { send }, end: send };
            let levels = std::mem::replace(&mut direction.powers, [0.0; BANDS]).map(f32::sqrt);
            direction.samples.copy_from_slice(direction.bank.process(&levels));
            direction.power = 0.0;
            direction.room_power = 0.0;
            if self.heard == 0 {
                self.stereo.fill(Stereo::SILENT);
            }
            self.heard += 1;
            if !direction.is_cluster {
                let gains = pan_gains(2.0 * index as f32 / STEPS as f32 - 1.0);
                self.stereo
                    .iter_mut()
                    .zip(&direction.samples)
                    .for_each(|(sum, sample)| *sum += gains * *sample);
            }
        }
    }

    /// Adds to the clusters and to the room, from an offset in the tick.
    pub(super) fn process(&self, buses: &mut Buses, offset: usize) {
        for (index, direction) in
            self.all.iter().enumerate().filter(|(_, direction)| direction.is_heard).take(self.heard)
        {
            let samples = &direction.samples[offset..][..buses.len()];
            if direction.is_cluster {
                buses.mix(
                    Edges::both(Feed::new(Some(index), Stereo { left: 1.0, right: 0.0 })),
                    samples,
                );
            }
            let Edges { start, end } = direction.sends;
            if start + end > 0.0 {
                let step = (end - start) / direction.samples.len() as f32;
                (offset..)
                    .zip(buses.bus(ROOM_BUS).left.iter_mut().zip(samples))
                    .for_each(|(t, (out, sample))| *out += (start + step * t as f32) * sample);
            }
        }
    }

    /// The tick for the first output, if there is one, and how many samples that lags behind.
    pub(in crate::rack) fn stereo(&self) -> Option<(&[Stereo<f32>], usize)> {
        (self.heard > 0).then(|| (self.stereo.as_slice(), self.all[0].bank.latency_samples()))
    }
}
