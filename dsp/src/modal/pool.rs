//! The voices, and when each of them is summed.

use super::mixer::{Fade, Mixer, Placement};
use super::store::{Chain, Store};
use super::{ModalWindow, Mode, Strike};
use crate::{Config, Error};

/// Ticks over which a stolen voice fades: 5 ms.
const FADE_TICKS: u64 = 4;

/// One ringing strike.
#[derive(Clone, Copy)]
struct Voice {
    chain: Chain,
    placement: Placement,
    window: ModalWindow,
    /// The sum of its modes' squared amplitudes, when it was last summed.
    power: f32,
}

impl Voice {
    fn loudness(&self) -> f32 {
        let [left, right] = self.placement.gains;
        self.power * (left * left + right * right)
    }
}

/// A fixed number of ringing strikes, in stereo, without latency.
///
/// ```
/// use fracas_dsp::{Config, ImpactPool, Mode, Strike};
///
/// let mut pool = ImpactPool::new(&Config::new(48_000.0))?;
/// let bar = [Mode::with_t60(440.0, 0.5, 1.0), Mode::with_t60(1213.0, 0.2, 0.4)];
/// pool.strike(bar, Strike::default());
/// let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
/// pool.process(&mut left, &mut right);
/// # assert!(left[1] > 0.0);
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
pub struct ImpactPool {
    /// Those before `summed` are in the next frame already. All are in the playing one.
    voices: Vec<Voice>,
    summed: usize,
    /// The modes of the voices from `summed` on.
    unsummed_modes: usize,
    max_strikes: usize,
    store: Store,
    mixer: Mixer,
    now: u64,
    tick: u64,
}

impl ImpactPool {
    /// Further modes of a strike are ignored.
    pub const MAX_MODES_PER_STRIKE: usize = 65_536;

    /// Designs the window and takes all memory.
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            voices: Vec::with_capacity(config.max_strikes),
            summed: 0,
            unsummed_modes: 0,
            max_strikes: config.max_strikes,
            store: Store::new(config),
            mixer: Mixer::new(config),
            now: 0,
            tick: config.tick() as u64,
        })
    }

    /// Starts these modes at the next sample. If the pool is full, the quietest strikes fade out to
    /// make room. Modes that cannot sound (not finite, growing, or past Nyquist) are left out.
    pub fn strike(&mut self, modes: impl IntoIterator<Item = Mode>, strike: Strike) {
        let gains =
            strike.gains.map(|gain| if (1e-9..1e9).contains(&gain.abs()) { gain } else { 0.0 });
        let power = self.store.stage(modes.into_iter());
        if power == 0.0 || gains == [0.0; 2] {
            return;
        }
        while self.voices.len() == self.max_strikes || !self.store.has_room_for_staged() {
            let loudness = self.voices.iter().map(Voice::loudness).enumerate();
            let Some((quietest, _)) = loudness.min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            self.fade_out(quietest);
        }
        let (chain, placement) = (self.store.link_staged(), Placement { born: self.now, gains });
        let onset = self.now..self.mixer.next_frame().start;
        self.mixer.add_samples(self.store.groups(&chain), placement, onset, Fade::None);
        self.unsummed_modes += chain.modes;
        self.voices.push(Voice { chain, placement, window: strike.window, power });
    }

    /// Overwrites both channels, as far as the shorter one reaches, with the next samples.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            let count = (length - done).min((self.tick - self.now % self.tick) as usize);
            left[done..][..count].copy_from_slice(&self.mixer.samples(0, self.now)[..count]);
            right[done..][..count].copy_from_slice(&self.mixer.samples(1, self.now)[..count]);
            done += count;
            self.now += count as u64;
            if self.now.is_multiple_of(self.tick) {
                self.sum_share();
            }
        }
    }

    /// Fades every strike out within 5 ms.
    pub fn silence(&mut self) {
        while let Some(last) = self.voices.len().checked_sub(1) {
            self.fade_out(last);
        }
    }

    /// Makes the pool equal to a new one.
    pub fn reset(&mut self) {
        self.voices.clear();
        self.store.clear();
        self.mixer.clear();
        (self.summed, self.unsummed_modes, self.now) = (0, 0, 0);
    }

    /// The strikes that are ringing.
    pub fn strikes(&self) -> usize {
        self.voices.len()
    }

    /// The modes that are being computed.
    pub fn modes(&self) -> usize {
        self.store.modes
    }

    /// Whether the output stays zero until the next strike.
    pub(crate) fn is_silent(&self) -> bool {
        self.voices.is_empty() && self.mixer.is_silent_from(self.now)
    }

    /// Sums one tick's share of the next frame, so that no block pays for a whole one.
    fn sum_share(&mut self) {
        let next = self.mixer.next_frame().start;
        let ticks_left = ((next - self.now) / self.tick) as usize;
        let leave = self.unsummed_modes * ticks_left / (ticks_left + 1);
        while self.unsummed_modes > leave {
            let voice = &mut self.voices[self.summed];
            self.unsummed_modes -= voice.chain.modes;
            self.store.release_ended(&mut voice.chain, (next - voice.placement.born) as f32);
            if voice.chain.is_empty() {
                self.voices.swap_remove(self.summed);
            } else {
                voice.power =
                    add_to_next_frame(&mut self.mixer, &self.store, voice, voice.placement);
                self.summed += 1;
            }
        }
        if ticks_left == 0 {
            self.mixer.advance();
            (self.summed, self.unsummed_modes) = (0, self.store.modes);
        }
    }

    /// Takes back all that a voice has added from now on, and adds a short fade in its place. The
    /// voice is then gone, so its memory is free at once.
    fn fade_out(&mut self, index: usize) {
        let voice = self.voices[index];
        if index < self.summed {
            add_to_next_frame(&mut self.mixer, &self.store, &voice, voice.placement.negated());
            self.summed -= 1;
            self.voices.swap(index, self.summed);
            self.voices.swap_remove(self.summed);
        } else {
            self.unsummed_modes -= voice.chain.modes;
            self.voices.swap_remove(index);
        }
        let groups = self.store.groups(&voice.chain);
        let rest_of_frame = self.now..self.mixer.next_frame().start;
        self.mixer.add_samples(
            groups.clone(),
            voice.placement.negated(),
            rest_of_frame,
            Fade::None,
        );
        self.mixer.add_samples(
            groups,
            voice.placement,
            self.now..self.now + FADE_TICKS * self.tick,
            Fade::Out,
        );
        self.store.release(voice.chain);
    }
}

/// Returns the voice's power.
fn add_to_next_frame(mixer: &mut Mixer, store: &Store, voice: &Voice, placement: Placement) -> f32 {
    let (in_time, in_frequency) = store.groups(&voice.chain).split(match voice.window {
        ModalWindow::Optimal => voice.chain.fast_groups,
        ModalWindow::Exact => usize::MAX,
    });
    let mut power = 0.0;
    if !in_time.is_empty() {
        power += mixer.add_samples(in_time, placement, mixer.next_frame(), Fade::None);
    }
    if !in_frequency.is_empty() {
        power += mixer.add_bins(in_frequency, placement);
    }
    power
}
