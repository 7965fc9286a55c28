//! The list of voices, and how far it has been summed.

use super::voice::Voice;
use crate::space::Route;

pub(super) struct Voices {
    /// Those before `summed` are in the next frame already. All are in the playing one.
    list: Vec<Voice>,
    summed: usize,
    /// The bits of each voice's loudness, apart from the voices so that a search for the quietest is fast.
    loudness: Vec<i32>,
    unsummed_modes: usize,
    capacity: usize,
}

impl Voices {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            list: Vec::with_capacity(capacity),
            summed: 0,
            loudness: Vec::with_capacity(capacity),
            unsummed_modes: 0,
            capacity,
        }
    }

    pub(super) fn clear(&mut self) {
        self.list.clear();
        self.loudness.clear();
        (self.summed, self.unsummed_modes) = (0, 0);
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.list.len() == self.capacity
    }

    pub(super) fn unsummed_modes(&self) -> usize {
        self.unsummed_modes
    }

    /// `power` is the sum of its modes' squared amplitudes. The list must not be full.
    pub(super) fn add(&mut self, voice: Voice, power: f32) {
        self.unsummed_modes += voice.chain.modes;
        self.loudness.push(loudness(&voice, power));
        self.list.push(voice);
    }

    pub(super) fn get(&self, index: usize) -> &Voice {
        &self.list[index]
    }

    /// Each with its voice's amplitude at the listener.
    pub(super) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        let amplitudes = self.loudness.iter().map(|&bits| f32::from_bits(bits as u32).sqrt());
        self.list.iter_mut().map(|voice| &mut voice.route).zip(amplitudes)
    }

    pub(super) fn quietest(&self) -> Option<usize> {
        let least = self.loudness.iter().copied().min()?;
        self.loudness.iter().position(|&loudness| loudness == least)
    }

    /// Also says whether the voice was summed.
    pub(super) fn remove(&mut self, mut index: usize) -> (Voice, bool) {
        let was_summed = index < self.summed;
        if was_summed {
            self.summed -= 1;
            self.list.swap(index, self.summed);
            self.loudness.swap(index, self.summed);
            index = self.summed;
        } else {
            self.unsummed_modes -= self.list[index].chain.modes;
        }
        self.loudness.swap_remove(index);
        (self.list.swap_remove(index), was_summed)
    }

    /// Hands the next voice to `sum`, which returns its power, or `None` if it has ended.
    pub(super) fn sum_next(&mut self, sum: impl FnOnce(&mut Voice) -> Option<f32>) {
        let voice = &mut self.list[self.summed];
        self.unsummed_modes -= voice.chain.modes;
        if let Some(power) = sum(voice) {
            self.loudness[self.summed] = loudness(voice, power);
            self.summed += 1;
        } else {
            self.list.swap_remove(self.summed);
            self.loudness.swap_remove(self.summed);
        }
    }

    /// Begins a frame in which none of the voices, which have so many modes, is summed.
    pub(super) fn begin_frame(&mut self, modes: usize) -> &mut [Voice] {
        (self.summed, self.unsummed_modes) = (0, modes);
        &mut self.list
    }
}

fn loudness(voice: &Voice, power: f32) -> i32 {
    (power * voice.route.power_gain()).to_bits() as i32
}
