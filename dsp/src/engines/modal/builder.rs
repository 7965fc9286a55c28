//! A new strike's modes, converted and put in order before they are stored.

use std::f32::consts::LOG2_E;

use super::bins::{FASTEST_DECAY, LAYOUT};
use super::group_list::{Counts, Domains};
use crate::base::Config;
use crate::engines::shared::{AUDIBLE_HALVINGS, Group, can_sound};
use crate::math::simd::{LANES, rough_log2};
use crate::model::{MAX_MODES_PER_STRIKE, ModalWindow, Mode};

/// The part of a strike's energy that its estimate is taken from. The paper's three modes are too few
/// for a dense object.
pub(super) const STRONG_SHARE: f32 = 0.95;

/// Which modes come first in each domain.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ModeOrder {
    /// Those with the most energy, so that a budget can rest the last groups.
    Energy,
    /// Those that ring longest. A group's modes then end together, which saves a third of the work.
    Lifetime,
}

/// A group's phases are those of cosines.
const SINE: u32 = 3 << 30;
const STEPS_PER_RADIAN: f32 = 4_294_967_296.0 / std::f32::consts::TAU;

/// Set in the rank of a mode that goes to the frequency domain.
const SLOW: u32 = 1 << 31;

/// There are sixteen classes in each octave of lifetime, up to 2³² samples.
const LIFETIME_CLASSES: usize = 512;

/// Fewer modes are sorted faster by comparing them.
const LEAST_TO_COUNT: usize = 96;

/// A mode in the units of a [`Group`].
#[derive(Clone, Copy)]
pub(super) struct NewMode {
    /// Sorts the modes into the order of a list.
    rank: u32,
    step: u32,
    phase: u32,
    amplitude: f32,
    decay: f32,
}

impl NewMode {
    /// In proportion to eq. 15, for a mode that rings for more than a few periods.
    fn energy(&self) -> f32 {
        self.amplitude * self.amplitude / self.decay
    }

    /// Samples until the amplitude is two to the power of `floor`.
    fn lifetime(&self, floor: f32) -> f32 {
        (rough_log2(self.amplitude.abs()) - floor).max(0.0) / self.decay
    }

    /// Its rank by lifetime, made coarse: the float's exponent, and four bits more.
    fn class(&self) -> usize {
        const LONGEST: u32 = (!4_294_967_295.0_f32.to_bits() & !SLOW) >> 19;
        let class = ((self.rank & !SLOW) >> 19).saturating_sub(LONGEST) as usize;
        class.min(LIFETIME_CLASSES - 1) + usize::from(self.rank & SLOW != 0) * LIFETIME_CLASSES
    }

    pub(super) fn group(modes: &[Self]) -> Group {
        let mut group = Group::default();
        for (lane, mode) in modes.iter().enumerate().take(LANES) {
            group.step[lane] = mode.step;
            group.phase[lane] = mode.phase;
            group.amplitude.0[lane] = mode.amplitude;
            group.decay.0[lane] = mode.decay;
        }
        group
    }
}

pub(super) struct StrikeBuilder {
    modes: Vec<NewMode>,
    /// This holds a copy of them while they are sorted.
    unsorted: Vec<NewMode>,
    /// log₂ of the amplitude at which they end.
    floor: f32,
    max_modes: usize,
    sample_rate_hz: f64,
    /// In halvings a sample.
    fastest_decay: f32,
}

impl StrikeBuilder {
    pub(super) fn new(config: &Config) -> Self {
        let capacity = MAX_MODES_PER_STRIKE.min(2 * config.max_modes);
        Self {
            modes: Vec::with_capacity(capacity),
            unsorted: Vec::with_capacity(capacity),
            floor: 0.0,
            max_modes: config.max_modes,
            sample_rate_hz: config.sample_rate_hz,
            fastest_decay: FASTEST_DECAY / (LAYOUT.frame * config.scale()) as f32,
        }
    }

    /// Takes in a strike's modes, less those that cannot sound.
    pub(super) fn fill(
        &mut self,
        modes: impl Iterator<Item = Mode>,
        window: ModalWindow,
        order: ModeOrder,
    ) {
        let steps_per_hz = 2_f64.powi(32) / self.sample_rate_hz;
        let halvings_per_neper = LOG2_E / self.sample_rate_hz as f32;
        self.modes.clear();
        for mode in modes.take(MAX_MODES_PER_STRIKE) {
            let step = (mode.frequency_hz * steps_per_hz + 0.5) as u32;
            if (1..1 << 31).contains(&step) && can_sound(&mode) {
                if self.modes.len() == self.modes.capacity() {
                    self.keep_strongest();
                }
                let decay = (mode.decay_per_s * halvings_per_neper).clamp(1e-12, 1.0);
                let phase = SINE.wrapping_add((mode.phase_rad * STEPS_PER_RADIAN) as i64 as u32);
                self.modes.push(NewMode { rank: 0, step, phase, amplitude: mode.gain, decay });
            }
        }
        self.keep_strongest();
        let fastest_decay = match window {
            ModalWindow::Optimal => self.fastest_decay,
            ModalWindow::Exact => 0.0,
            _ => f32::INFINITY,
        };
        let strongest =
            self.modes.iter().map(|mode| mode.amplitude.abs().to_bits()).max().unwrap_or(0);
        let floor = rough_log2(f32::from_bits(strongest)) - AUDIBLE_HALVINGS;
        for mode in &mut self.modes {
            let worth =
                if order == ModeOrder::Energy { mode.energy() } else { mode.lifetime(floor) };
            mode.rank =
                (!worth.to_bits() & !SLOW) | if mode.decay <= fastest_decay { SLOW } else { 0 };
        }
        self.floor = floor;
        if order == ModeOrder::Lifetime && self.modes.len() >= LEAST_TO_COUNT {
            self.sort_roughly();
        } else {
            self.modes.sort_unstable_by_key(|mode| mode.rank);
        }
    }

    /// A counting sort by lifetimes to within 6 %, which is all that the groups need.
    fn sort_roughly(&mut self) {
        let mut starts = [0_u32; 2 * LIFETIME_CLASSES];
        self.modes.iter().for_each(|mode| starts[mode.class()] += 1);
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        self.unsorted.clone_from(&self.modes);
        for mode in &self.unsorted {
            let start = &mut starts[mode.class()];
            self.modes[*start as usize] = *mode;
            *start += 1;
        }
    }

    /// Lets the modes end at this amplitude, if they would otherwise ring on under it.
    pub(super) fn raise_floor(&mut self, amplitude: f32) {
        self.floor = self.floor.max(rough_log2(amplitude));
    }

    fn keep_strongest(&mut self) {
        if self.modes.len() > self.max_modes {
            self.modes
                .select_nth_unstable_by(self.max_modes, |a, b| b.energy().total_cmp(&a.energy()));
            self.modes.truncate(self.max_modes);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.modes.len()
    }

    /// The age at which the last of these new modes ends.
    pub(super) fn end(&self, modes: &[NewMode]) -> f32 {
        modes.iter().map(|mode| mode.lifetime(self.floor)).fold(0.0, f32::max)
    }

    /// The sum of the squared amplitudes.
    pub(super) fn power(&self) -> f32 {
        self.modes.iter().map(|mode| mode.amplitude * mode.amplitude).sum()
    }

    /// The two domains never share a group, as one slow mode would keep it in the time domain for long.
    pub(super) fn domains(&self) -> Domains<&[NewMode]> {
        let fast_modes = self.modes.partition_point(|mode| mode.rank & SLOW == 0);
        let (time, frequency) = self.modes.split_at(fast_modes);
        Domains { time, frequency }
    }

    pub(super) fn groups(&self) -> Counts {
        self.domains().map(|modes| modes.len().div_ceil(LANES))
    }

    /// How many groups of each domain hold [`STRONG_SHARE`] of its energy.
    pub(super) fn strong_groups(&self) -> Counts {
        let energy = |modes: &[NewMode]| modes.iter().map(NewMode::energy).sum::<f32>();
        self.domains().map(|modes| {
            let before_each = modes
                .chunks(LANES)
                .scan(0.0, |sum, group| Some(std::mem::replace(sum, *sum + energy(group))));
            let wanted = energy(modes) * STRONG_SHARE;
            before_each.take_while(|&before| before < wanted).count()
        })
    }
}
