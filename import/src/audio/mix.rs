//! Any number of channels as one.

use std::f32::consts::FRAC_2_PI;

use crate::Remarks;

/// A channel that is less like the loudest than this would cancel it, and is turned over.
const OPPOSITE: f64 = -0.8;

/// A channel with less than this part of the loudest one's power is unused.
const UNUSED: f64 = 1e-4;

/// Two channels whose difference has less than this part of their power differ only by their dither.
const SAME: f64 = 1e-6;

fn product(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(*a) * f64::from(*b)).sum()
}

/// The two channels of a stereo file, unless they are the same, or one is unused.
pub(super) fn sides(channels: &[Vec<f32>]) -> Option<[Vec<f32>; 2]> {
    let [left, right] = channels else { return None };
    let [a, b] = [left, right].map(|side| product(side, side));
    let difference = a + b - 2.0 * product(left, right);
    (a.min(b) >= UNUSED * a.max(b) && difference > SAME * (a + b))
        .then(|| [left, right].map(|side| without_dc(side)))
}

fn without_dc(channel: &[f32]) -> Vec<f32> {
    let mean = channel.iter().map(|&sample| f64::from(sample)).sum::<f64>() / channel.len() as f64;
    channel.iter().map(|sample| sample - mean as f32).collect()
}

/// The mix, without DC and at the mean power of the channels; and how wide they were, from 0 to 1.
pub(super) fn down(channels: Vec<Vec<f32>>, remarks: &mut Remarks) -> (Vec<f32>, f32) {
    let mut channels: Vec<_> = channels
        .into_iter()
        .map(|channel| without_dc(&channel))
        .map(|channel| (product(&channel, &channel).max(1e-30), channel))
        .collect();
    channels.sort_by(|a, b| b.0.total_cmp(&a.0));
    let loudest_energy = channels[0].0;
    channels.retain(|(energy, _)| *energy >= UNUSED * loudest_energy);
    let mut mix = vec![0.0; channels[0].1.len()];
    let mut least_likeness = 1.0_f64;
    for (energy, channel) in &channels {
        let likeness = product(channel, &channels[0].1) / (energy * loudest_energy).sqrt();
        let sign = if likeness < OPPOSITE { -1.0 } else { 1.0 };
        if sign < 0.0 {
            remarks.add("A channel is in opposite phase, and was turned over.");
        }
        least_likeness = least_likeness.min(likeness * f64::from(sign));
        mix.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += sign * sample);
    }
    let wanted = channels.iter().map(|(energy, _)| energy).sum::<f64>() / channels.len() as f64;
    let gain = (wanted / product(&mix, &mix).max(1e-30)).sqrt().min(1.0) as f32;
    mix.iter_mut().for_each(|sample| *sample *= gain);
    (mix, (least_likeness.clamp(0.0, 1.0) as f32).acos() * FRAC_2_PI)
}
