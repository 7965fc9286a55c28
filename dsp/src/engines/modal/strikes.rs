//! The list of strikes, and how far it has been summed.

use super::strike::RingingStrike;
use crate::bus::Route;

pub(super) struct RingingStrikes {
    /// Those before `summed` are in the next frame already. All are in the playing one.
    list: Vec<RingingStrike>,
    summed: usize,
    /// The bits of each strike's loudness, apart from the strikes so that a search for the quietest is fast.
    loudness: Vec<i32>,
    unsummed_modes: usize,
    capacity: usize,
}

impl RingingStrikes {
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
        self.summed = 0;
        self.unsummed_modes = 0;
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
    pub(super) fn add(&mut self, strike: RingingStrike, power: f32) {
        self.unsummed_modes += strike.list.modes;
        self.loudness.push(loudness(&strike, power));
        self.list.push(strike);
    }

    pub(super) fn get(&self, index: usize) -> &RingingStrike {
        &self.list[index]
    }

    pub(super) fn all_mut(&mut self) -> &mut [RingingStrike] {
        &mut self.list
    }

    /// Each with its strike's amplitude at the listener.
    pub(super) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        let amplitudes = self.loudness.iter().map(|&bits| f32::from_bits(bits as u32).sqrt());
        self.list.iter_mut().map(|strike| &mut strike.route).zip(amplitudes)
    }

    pub(super) fn quietest(&self) -> Option<usize> {
        let least = self.loudness.iter().copied().min()?;
        self.loudness.iter().position(|&loudness| loudness == least)
    }

    /// Also says whether the strike was summed.
    pub(super) fn remove(&mut self, mut index: usize) -> (RingingStrike, bool) {
        let was_summed = index < self.summed;
        if was_summed {
            self.summed -= 1;
            self.list.swap(index, self.summed);
            self.loudness.swap(index, self.summed);
            index = self.summed;
        } else {
            self.unsummed_modes -= self.list[index].list.modes;
        }
        self.loudness.swap_remove(index);
        (self.list.swap_remove(index), was_summed)
    }

    pub(super) fn summed(&self) -> usize {
        self.summed
    }

    /// Counts the next strike as summed, or removes it if `update` leaves it no modes.
    pub(super) fn take_next(&mut self, update: impl FnOnce(&mut RingingStrike)) {
        let strike = &mut self.list[self.summed];
        self.unsummed_modes -= strike.list.modes;
        update(strike);
        if strike.list.is_empty() {
            self.list.swap_remove(self.summed);
            self.loudness.swap_remove(self.summed);
        } else {
            self.summed += 1;
        }
    }

    pub(super) fn taken_from(&self, first: usize) -> &[RingingStrike] {
        &self.list[first..self.summed]
    }

    /// Asks for the power of each of those, with its index among them.
    pub(super) fn set_powers(
        &mut self,
        first: usize,
        mut power: impl FnMut(usize, &RingingStrike) -> f32,
    ) {
        for (index, strike) in self.list[first..self.summed].iter().enumerate() {
            self.loudness[first + index] = loudness(strike, power(index, strike));
        }
    }

    /// Begins a frame in which none of the strikes, which have so many modes, is summed.
    pub(super) fn begin_frame(&mut self, modes: usize) -> &mut [RingingStrike] {
        self.summed = 0;
        self.unsummed_modes = modes;
        &mut self.list
    }
}

fn loudness(strike: &RingingStrike, power: f32) -> i32 {
    (power * strike.route.power_gain()).to_bits() as i32
}
