//! One object that lasts between strikes, and all that touches it.

use std::f32::consts::{FRAC_PI_2, LOG2_E, PI};
use std::ops::Range;

use super::bloom::{self, Bloom};
use super::bow::{Bow, EXTRA_CREEP};
use super::bowing::{Bowing, Pitch};
use super::commands::{BodyControl, BodyKey, BodyMode, BodyRequest, Stroke};
use super::head::Head;
use super::lanes::{self, Lanes, PortLanes, Ports, Tuning};
use super::wires::Wires;
use crate::base::{Config, FRAME_TICKS, Owner};
use crate::bus::{AirMemory, Route};
use crate::engines::shared::{AUDIBLE_HALVINGS, GLIDE_NEPERS, HIGHEST_TURNS, Steering, can_sound};
use crate::math::simd::*;
use crate::math::{Random, flush_below};
use crate::model::Mode;

/// Only the strongest 128 modes are touched. The others would cost much and push back little.
const TOUCHED_GROUPS: usize = 8;

/// At full tension, the hardest hit raises every frequency by this part. No more energy raises it by more than twice that.
const FULL_TENSION: f32 = 0.41;

/// At full weight, a mallet's head has this part of the mass that it meets.
const HEAVIEST_HEAD: f32 = 0.7;
const LIGHTEST_HEAD: f32 = 0.01;

/// A head may land again for this long.
const HEAD_REACH_S: f32 = 0.02;

/// At full rest, the mallet takes so much of its port's speed in a second.
const FULL_REST_PER_S: f32 = 1500.0;

/// A bow drags the object to one side. That offset is taken out below this frequency.
const OFFSET_HZ: f32 = 12.0;

pub(super) struct Body {
    /// This is its place among the bank's groups. Of those, so many still ring.
    pub groups: Range<usize>,
    pub ringing_groups: usize,
    pub modes: usize,
    pub key: BodyKey,
    pub owner: Owner,
    pub route: Route,
    /// This is its route's shift over the present tick.
    pub doppler: f32,
    pub air: AirMemory,
    pub steering: Steering,
    pub control: BodyControl,
    /// It has not yet lasted for a whole tick, so no link has reached it.
    pub is_new: bool,
    pub is_cut: bool,
    /// Whether anything touches it during this tick.
    pub is_touched: bool,
    /// This is the sum of its modes' squared amplitudes, that after an ideal strike, and that after the last mallet's hardest.
    pub power: f32,
    ideal_power: f32,
    full_power: f32,
    /// It is heard with this gain.
    radiation: f32,
    /// It ends at this power.
    floor: f32,
    pub pitch: Pitch,
    /// The last stroke glides by so many octaves, and has faded by so many nepers.
    glide_octaves: f32,
    faded: f32,
    tuning: Tuning,
    pub ports: [PortLanes; TOUCHED_GROUPS],
    /// An impulse of one at each port changes the speeds of all three by these.
    mobilities: Ports<Ports<f32>>,
    /// The hardest hit gives the touched modes this amplitude.
    touched_amplitude: f32,
    pub speeds: Ports<f32>,
    /// The modes get these with the next sample.
    pub impulses: Ports<f32>,
    pub head: Option<Head>,
    pub bow: Bow,
    /// The resting mallet takes this part of its port's speed at each sample.
    rest: f32,
    wires: Wires,
    pub bloom: Bloom,
    /// The bloom takes its next step in so many ticks. With `None`, it has left the poles as they were.
    ticks_to_bloom: Option<usize>,
    /// This follows the offset, once the body has been pitch.
    offset: f32,
    offset_rate: f32,
    random: Random,
}

impl Body {
    pub(super) fn new(
        groups: Range<usize>,
        modes: usize,
        request: &BodyRequest,
        random: Random,
    ) -> Self {
        Self {
            ringing_groups: groups.len(),
            groups,
            modes,
            key: request.key,
            owner: request.owner,
            route: request.route,
            doppler: request.route.travel.end.doppler,
            air: AirMemory::EMPTY,
            steering: request.steering,
            control: BodyControl::default(),
            is_new: true,
            is_cut: false,
            is_touched: false,
            power: 0.0,
            ideal_power: 0.0,
            full_power: 0.0,
            radiation: request.radiation,
            floor: 0.0,
            pitch: Pitch::default(),
            glide_octaves: 0.0,
            faded: 0.0,
            tuning: Tuning::default(),
            ports: Default::default(),
            mobilities: Ports::default(),
            touched_amplitude: 0.0,
            speeds: Ports::default(),
            impulses: Ports::default(),
            head: None,
            bow: Bow::default(),
            rest: 0.0,
            wires: Wires::default(),
            bloom: Bloom::default(),
            ticks_to_bloom: None,
            offset: 0.0,
            offset_rate: 0.0,
            random,
        }
    }

    /// Its amplitude at the listener.
    pub(super) fn loudness(&self) -> f32 {
        self.radiation * (self.power * self.route.power_gain()).sqrt()
    }

    /// So many of its groups are stepped together with the contacts during this tick.
    pub(super) fn touched_groups(&self) -> usize {
        if self.is_touched { self.groups.len().min(TOUCHED_GROUPS) } else { 0 }
    }

    pub(super) fn has_ended(&self) -> bool {
        let waits = self.control.is_held && self.control.settings.coupling > 0.0;
        let is_played = self.head.is_some() || self.bow.is_on() || (waits && !self.is_cut);
        self.ringing_groups == 0 && !is_played && !self.wires.is_heard() && self.offset == 0.0
    }

    /// Takes on these modes, and the stroke if there is one. What rings keeps its amplitudes and phases.
    pub(super) fn write(
        &mut self,
        groups: &mut [Lanes],
        modes: impl Iterator<Item = BodyMode>,
        request: &BodyRequest,
        config: &Config,
    ) {
        self.apply_impulses(groups);
        let rate_hz = config.sample_rate_hz as f32;
        self.owner = request.owner;
        self.route.origin = request.route.origin;
        self.steering = request.steering;
        self.control.settings = request.settings;
        if let Some(stroke) = request.stroke {
            self.glide_octaves = stroke.glide_semitones / 12.0;
            self.faded = 0.0;
        }
        self.pitch.strongest_turns = request.strongest_hz / rate_hz;
        self.pitch.harmonic_turns = request.harmonic_hz.map(|hz| hz / rate_hz);
        self.ports = Default::default();
        self.ideal_power = 0.0;
        let head = request.stroke.filter(|stroke| stroke.weight > 0.0);
        let mut stroke_power = 0.0;
        for (index, BodyMode { mode, far_gain, stroke_gain }) in modes.enumerate() {
            let lanes = &mut groups[index / LANES];
            let lane = index % LANES;
            let turns = (mode.frequency_hz / config.sample_rate_hz) as f32;
            let is_usable = (1e-9..HIGHEST_TURNS).contains(&turns)
                && can_sound(&Mode { gain: 1.0, ..mode })
                && mode.gain.abs() < 1e6;
            lanes.turns.0[lane] = if is_usable { turns } else { HIGHEST_TURNS };
            if !is_usable {
                continue;
            }
            lanes.decay.0[lane] = mode.decay_per_s * LOG2_E / rate_hz;
            if index == 0 {
                self.pitch.strongest_decay = mode.decay_per_s / rate_hz;
            }
            self.ideal_power += mode.gain * mode.gain;
            stroke_power += stroke_gain * stroke_gain;
            let (im, re) = (mode.phase_rad - FRAC_PI_2).sin_cos();
            let bow_shape = self.pitch.bow_shape(turns, mode.gain);
            if let Some(ports) = self.ports.get_mut(index / LANES) {
                ports.axis[0].0[lane] = re;
                ports.axis[1].0[lane] = im;
                ports.shapes.mallet.0[lane] = mode.gain;
                ports.shapes.bow.0[lane] = bow_shape;
                // Wires and joints are too wide to feel the highest modes.
                ports.shapes.far.0[lane] =
                    far_gain / (1.0 + (turns / self.pitch.strongest_turns / 6.0).powi(2));
            }
            if head.is_none() || index / LANES >= TOUCHED_GROUPS {
                lanes.state[0].0[lane] += stroke_gain * re;
                lanes.state[1].0[lane] += stroke_gain * im;
            }
        }
        // A soft mallet leaves out most of an ideal strike's energy, and its hardest hit must still bloom.
        match request.stroke {
            Some(Stroke { strength, .. }) if stroke_power > 1e-24 => {
                self.full_power = stroke_power / (strength * strength)
            }
            _ if self.full_power == 0.0 => self.full_power = self.ideal_power,
            _ => {}
        }
        self.scale_ports();
        self.pitch.strongest_share = self.ports[0].shapes.bow.0[0].powi(2);
        self.bloom = Bloom::new(groups);
        self.stop_bloom(groups);
        self.ringing_groups = groups.len();
        self.power = self.power.max(stroke_power);
        self.floor = self.floor.max(stroke_power * (-2.0 * AUDIBLE_HALVINGS).exp2());
        if let Some(Stroke { weight, strength, contact_s, .. }) = head
            && strength * self.touched_amplitude > 1e-9
        {
            let mass = (HEAVIEST_HEAD * weight).max(LIGHTEST_HEAD);
            self.head = Some(Head::new(
                mass,
                strength * self.touched_amplitude,
                contact_s * rate_hz,
                HEAD_REACH_S * rate_hz,
            ));
            self.is_touched = true;
        }
        self.tuning = Tuning::default();
        self.tune(groups, config);
    }

    /// Gives every port a mobility of one, except a string's bow, and works out how each moves the others.
    fn scale_ports(&mut self) {
        type Shape = fn(&mut PortLanes) -> &mut Block;
        let shapes: [Shape; 3] =
            [|it| &mut it.shapes.mallet, |it| &mut it.shapes.bow, |it| &mut it.shapes.far];
        let product = |ports: &mut [PortLanes], a: Shape, b: Shape| -> f32 {
            let of_group = |ports: &mut PortLanes| {
                a(ports).0.into_iter().zip(b(ports).0).map(|(a, b)| a * b).sum::<f32>()
            };
            ports.iter_mut().map(of_group).sum()
        };
        let mut lengths = shapes.map(|shape| product(&mut self.ports, shape, shape).sqrt());
        let [mallet_length, bow_length, far_length] = &mut lengths;
        // With this sign, a partner begins in phase with what sets it ringing, and does not cancel it.
        *far_length =
            far_length.copysign(self.ports[0].shapes.far.0[0] * self.ports[0].shapes.mallet.0[0]);
        self.touched_amplitude = *mallet_length;
        if self.pitch.harmonic_turns.is_some() {
            *bow_length = 1.0;
        }
        for (shape, length) in shapes.into_iter().zip(lengths) {
            let scaled = |value: f32| {
                if length.abs() > 1e-9 && value.abs() > 1e-6 * length.abs() {
                    value / length
                } else {
                    0.0
                }
            };
            for ports in &mut self.ports {
                shape(ports).0 = shape(ports).0.map(scaled);
            }
        }
        let [mallet, bow, far] = shapes.map(|pushed| {
            let [mallet, bow, far] = shapes.map(|moved| product(&mut self.ports, pushed, moved));
            Ports { mallet, bow, far }
        });
        self.mobilities = Ports { mallet, bow, far };
    }

    fn apply_impulses(&mut self, groups: &mut [Lanes]) {
        if self.is_touched {
            lanes::push(groups, &self.ports, std::mem::take(&mut self.impulses));
        }
    }

    /// Lets each contact in turn act on the ports' speeds. Returns a sample of the wires' clicks.
    #[inline(always)]
    pub(super) fn touch(&mut self) -> f32 {
        self.impulses = Ports::default();
        self.impulses.mallet = match &mut self.head {
            Some(head) => head.touch(self.speeds.mallet, self.mobilities.mallet.mallet),
            None => -self.rest * self.speeds.mallet,
        };
        self.speeds.bow += self.impulses.mallet * self.mobilities.mallet.bow;
        self.speeds.far += self.impulses.mallet * self.mobilities.mallet.far;
        if self.bow.is_on() && self.mobilities.bow.bow > 0.0 {
            self.impulses.bow =
                self.bow.touch(self.speeds.bow, self.mobilities.bow.bow, &mut self.random);
            self.speeds.far += self.impulses.bow * self.mobilities.bow.far;
        }
        self.impulses.far = self.wires.touch(self.speeds.far);
        self.speeds.far += self.impulses.far;
        self.wires.sample(&mut self.random)
    }

    /// Turns its motion into what is heard.
    pub(super) fn radiate(&mut self, samples: &mut [f32]) {
        if self.radiation != 1.0 {
            samples.iter_mut().for_each(|sample| *sample *= self.radiation);
        }
        if self.offset_rate > 0.0 {
            for sample in samples {
                *sample -= self.offset;
                self.offset += self.offset_rate * *sample;
            }
        }
    }

    /// Measures what rings, and follows the laws and the owner over the next tick.
    pub(super) fn end_tick(&mut self, groups: &mut [Lanes], control: BodyControl, config: &Config) {
        self.apply_impulses(groups);
        let ringing = self.ringing_groups.max(self.touched_groups());
        let (power, heard) =
            run!(config.simd, lanes::settle(&mut groups[..ringing], self.floor.max(1e-20)));
        self.power = power;
        self.floor = self.floor.max(power * (-2.0 * AUDIBLE_HALVINGS).exp2());
        self.control = match (self.is_cut, self.key.is_played) {
            (true, _) => BodyControl::default(),
            (false, true) => control,
            (false, false) => BodyControl { bow_amplitude: 0.0, is_key_down: false, ..control },
        };
        self.faded += self.pitch.strongest_decay * config.tick_samples() as f32;
        // A group that has died away may be the next one that the bloom fills.
        let blooms = self.control.settings.bloom > 0.0 && self.power > 1e-4 * self.full_power;
        self.ringing_groups = if blooms { groups.len() } else { heard };
        self.set_contacts(groups, config);
        if !blooms {
            self.stop_bloom(groups);
        } else if self.ticks_to_bloom.is_none_or(|ticks| ticks == 0) {
            let step = bloom::Step {
                amount: self.control.settings.bloom,
                full_power: self.full_power,
                frame_samples: config.frame_samples() as f32,
                sample_rate_hz: config.sample_rate_hz as f32,
                is_touched: self.is_touched,
            };
            self.bloom.step(groups, &step, &mut self.random);
            self.ticks_to_bloom = Some(FRAME_TICKS);
            self.tuning = Tuning::default();
        }
        self.ticks_to_bloom = self.ticks_to_bloom.map(|ticks| ticks - 1);
        self.tune(groups, config);
    }

    fn set_contacts(&mut self, groups: &mut [Lanes], config: &Config) {
        let settings = self.control.settings;
        let rate_hz = config.sample_rate_hz as f32;
        self.head.take_if(|head| head.is_done() || self.is_cut);
        self.rest = -(-FULL_REST_PER_S * self.control.rest().powi(3) / rate_hz).exp_m1();
        let ratio = self.steering.ratio;
        let swing = self.touched_amplitude * (self.full_power / self.ideal_power.max(1e-30)).sqrt();
        self.wires.set(&settings, swing, self.pitch.strongest_turns * ratio, rate_hz);

        let mut bowing = Bowing::default();
        if self.control.bow_amplitude > 0.0 {
            let creep = run!(config.simd, lanes::creep(groups, &self.ports));
            bowing = self.pitch.bowing(
                &self.control,
                ratio,
                creep + EXTRA_CREEP * self.mobilities.bow.bow,
                rate_hz,
            );
        }
        let speed = bowing.speed * self.ideal_power.sqrt();
        self.bow.move_to(speed, bowing.grip * speed, config.tick_samples());
        if self.bow.is_on() {
            self.offset_rate = (2.0 * PI * OFFSET_HZ / rate_hz).min(0.1);
        }
        if self.is_cut {
            self.wires.cut();
            if self.offset != 0.0 {
                self.offset_rate = (Steering::CUT_PER_S / rate_hz).min(0.5);
            }
        }
        if self.offset * self.offset <= self.floor.max(1e-20) && self.ringing_groups == 0 {
            self.offset = 0.0;
        }

        let was_touched = self.is_touched;
        self.is_touched = self.head.is_some()
            || self.rest > 0.0
            || self.bow.is_on()
            || self.wires.is_on()
            || settings.coupling > 0.0;
        if self.is_touched && !was_touched {
            self.stop_bloom(groups);
        }
    }

    fn stop_bloom(&mut self, groups: &mut [Lanes]) {
        if self.ticks_to_bloom.take().is_some() {
            for lanes in groups {
                lanes.growth = Block::default();
                lanes.jitter = Block::default();
            }
            self.bloom.top_density = 0.0;
            self.tuning = Tuning::default();
        }
    }

    fn glide_ratio(&self) -> f32 {
        if self.glide_octaves > 0.0 {
            1.0 + (self.glide_octaves.exp2() - 1.0) * (self.faded / GLIDE_NEPERS).min(2.0)
        } else {
            (-self.glide_octaves * (-2.0 * self.faded.min(20.0)).exp()).exp2()
        }
    }

    /// Works out the poles anew, unless nothing has changed that could be heard.
    pub(super) fn tune(&mut self, groups: &mut [Lanes], config: &Config) {
        let halvings = |per_s: f32| per_s * LOG2_E / config.sample_rate_hz as f32;
        let stretch = FULL_TENSION
            * self.control.settings.tension
            * (self.power / self.full_power.max(1e-30)).min(2.0);
        let mut tuning = Tuning {
            ratio: self.steering.ratio
                * self.doppler
                * (1.0 + flush_below(stretch, 1e-5))
                * self.glide_ratio(),
            damping: halvings(if self.is_cut {
                Steering::CUT_PER_S
            } else {
                self.steering.damping_per_s + self.control.hand_damping_per_s()
            }),
            treble_damping: 0.0,
            cut: halvings(Steering::CUT_PER_S),
            fastest: 32.0 / config.tick_samples() as f32,
        };
        if self.bow.is_on() {
            self.pitch.add_bow_losses(
                self.steering.ratio,
                self.control.settings.bow_pressure,
                &mut tuning,
            );
        }
        if tuning != self.tuning {
            self.tuning = tuning;
            run!(config.simd, lanes::tune(groups, tuning));
        }
    }
}
