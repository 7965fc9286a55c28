//! Objects that react: to a mallet, a bow, wires, each other, and their own energy.
//!
//! A body lasts between strikes, and has a running state. While nothing touches it, its modes ring freely, and only
//! tension and [`bloom`] act on them, once a tick or a frame. While something does, its strongest modes are stepped
//! sample by sample together with the contacts: a mallet's [`head`], a [`bow`], [`wires`] and [`links`].
//!
//! Each contact meets the body at a *port*, which is a weight for each mode. An impulse J there changes the port's
//! speed v by J times its *mobility* M, the sum of the squared weights, and the energy by J·v + M·J²/2. So each
//! contact is one equation for J, and none but the head and the bow can add energy.

mod bloom;
mod body;
mod bow;
mod bowing;
mod commands;
mod head;
mod lanes;
mod links;
#[cfg(test)]
mod tests;
mod wires;

pub(crate) use commands::{BodyControl, BodyKey, BodyMode, BodyRequest, BodySettings, Stroke};

use crate::base::{BASE_FRAME, BASE_TICK, Config, FRAME_TICKS, Owner, cost};
use crate::bus::{Buses, Route};
use crate::engines::shared::Steering;
use crate::math::Random;
use crate::math::simd::*;
use body::Body;
use lanes::Lanes;
use links::Links;

/// Past either of these, the quietest bodies are cut. There is a quarter as much room again for those that fade.
const MOST_BODIES: usize = 64;
const MOST_GROUPS: usize = 1536;

const MOST_MODES_PER_BODY: usize = 4096;

/// Under a limit, no body takes so much that fewer than these would fit.
const LEAST_BODIES: usize = 4;

/// A ringing group takes so many bins in a frame.
const GROUP_FRAME: usize =
    BASE_FRAME * cost::BODY_GROUP_SAMPLE + FRAME_TICKS * cost::BODY_GROUP_TICK;

pub(crate) struct BodyBank {
    /// They lie in the order of their groups.
    bodies: Vec<Body>,
    groups: Vec<Lanes>,
    links: Links,
    /// The bank may take so many bins in a frame.
    limit: usize,
    /// These bins have been taken since they were last asked for.
    work: usize,
    /// This holds a tick for each body, and `sums` a tick of partial sums.
    samples: Vec<f32>,
    sums: Aligned,
    random: Random,
    config: Config,
}

impl BodyBank {
    pub(crate) fn new(config: &Config) -> Self {
        let bodies = MOST_BODIES * 5 / 4;
        Self {
            bodies: Vec::with_capacity(bodies),
            groups: Vec::with_capacity(MOST_GROUPS * 5 / 4),
            links: Links::new(),
            limit: usize::MAX,
            work: 0,
            samples: vec![0.0; bodies * config.tick_samples()],
            sums: Aligned::zeros(config.tick_samples() * LANES),
            random: Random::default(),
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self, seed: u64) {
        self.bodies.clear();
        self.groups.clear();
        self.links.clear();
        self.work = 0;
        self.random = Random::new(seed, 2);
    }

    /// The quietest bodies give way to this, from the end of the tick.
    pub(crate) fn set_limit(&mut self, bins: usize) {
        self.limit = bins;
    }

    pub(crate) fn len(&self) -> usize {
        self.bodies.len()
    }

    pub(crate) fn modes(&self) -> usize {
        self.bodies.iter().map(|body| body.modes.min(body.ringing_groups * LANES)).sum()
    }

    /// What each call of [`process`](Self::process) takes, however short it is.
    pub(crate) fn call_work(&self) -> usize {
        self.bodies.len() * cost::VOICE_CALL + self.groups.len() * cost::PAIR_CALL / 2
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Gives the body with the request's key these modes, the strongest first, or makes one. Returns false if there is
    /// no room for it.
    pub(crate) fn play(
        &mut self,
        modes: impl ExactSizeIterator<Item = BodyMode>,
        request: &BodyRequest,
    ) -> bool {
        let whole = modes.len().min(MOST_MODES_PER_BODY);
        let known = self
            .bodies
            .iter()
            .position(|body| body.key == request.key && !body.is_cut && body.modes <= whole);
        // An older note on the same key has given the body up to the newer one.
        if known.is_some_and(|index| {
            self.bodies[index].owner.note > request.owner.note && request.stroke.is_none()
        }) {
            return true;
        }
        let Some(index) = known.or_else(|| self.add(whole, request)) else { return false };
        let body = &mut self.bodies[index];
        body.write(
            &mut self.groups[body.groups.clone()],
            modes.take(body.modes),
            request,
            &self.config,
        );
        self.work += cost::STRIKE + 3 * body.modes * cost::VOICING;
        true
    }

    pub(crate) fn is_owned(&self, key: BodyKey, owner: Owner) -> bool {
        self.bodies.iter().any(|body| body.key == key && body.owner == owner && !body.is_cut)
    }

    fn add(&mut self, modes: usize, request: &BodyRequest) -> Option<usize> {
        let affordable = (self.limit / GROUP_FRAME / LEAST_BODIES).max(1);
        let count = modes.div_ceil(LANES).min(affordable);
        self.make_room(1, count);
        let groups = self.groups.len()..self.groups.len() + count;
        if count == 0
            || groups.end > self.groups.capacity()
            || self.bodies.len() == self.bodies.capacity()
        {
            return None;
        }
        self.groups.resize(groups.end, Lanes::default());
        let random = Random::new(self.random.bits(), 0);
        self.bodies.push(Body::new(groups, modes.min(count * LANES), request, random));
        Some(self.bodies.len() - 1)
    }

    /// Cuts the quietest bodies, and bowed ones last, until so many more fit. One always stays.
    fn make_room(&mut self, bodies: usize, groups: usize) {
        loop {
            let playing = self.bodies.iter().enumerate().filter(|(_, body)| !body.is_cut);
            let count = playing.clone().count() + bodies;
            let used = playing.clone().map(|(_, body)| body.groups.len()).sum::<usize>() + groups;
            let bins = playing.clone().map(|(_, body)| frame_work(body)).sum::<usize>()
                + groups * GROUP_FRAME;
            if count <= 1 || (count <= MOST_BODIES && used <= MOST_GROUPS && bins <= self.limit) {
                return;
            }
            self.work += count * cost::VOICE_SEARCH;
            let least =
                playing.min_by_key(|(_, body)| (body.bow.is_on(), body.loudness().to_bits()));
            let Some((index, _)) = least else { return };
            self.cut(index);
        }
    }

    fn cut(&mut self, index: usize) {
        let body = &mut self.bodies[index];
        body.is_cut = true;
        body.tune(&mut self.groups[body.groups.clone()], &self.config);
    }

    /// Follows the notes, for those owners that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering>) {
        for body in &mut self.bodies {
            if let Some(new) = steering(body.owner).filter(|new| *new != body.steering) {
                body.steering = new;
                body.is_cut |= new.damping_per_s >= Steering::CUT_PER_S;
                body.tune(&mut self.groups[body.groups.clone()], &self.config);
                self.work += body.groups.len() * cost::BODY_GROUP_TICK;
            }
        }
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool) {
        for index in 0..self.bodies.len() {
            if is_meant(self.bodies[index].owner) {
                self.cut(index);
            }
        }
    }

    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.bodies.iter_mut().map(|body| {
            let loudness = body.loudness();
            (&mut body.route, loudness)
        })
    }

    /// The power that the bloom has brought to each hertz at the top of a body's modes.
    pub(crate) fn top_density(&self, key: BodyKey) -> f32 {
        let body = self.bodies.iter().find(|body| body.key == key && !body.is_cut);
        body.map_or(0.0, |body| body.bloom.top_density / 2.0 / self.config.sample_rate_hz as f32)
    }

    /// Adds to the buses.
    pub(crate) fn process(&mut self, buses: &mut Buses) {
        let count = buses.len();
        let tick = self.config.tick_samples();
        for (body, samples) in self.bodies.iter().zip(self.samples.chunks_mut(tick)) {
            let groups = &mut self.groups[body.groups.clone()];
            let free =
                groups.get_mut(body.touched_groups()..body.ringing_groups).unwrap_or_default();
            run!(self.config.simd, lanes::ring(free, count, &mut self.sums, samples));
        }
        if self.bodies.iter().any(|body| body.is_touched) {
            run!(self.config.simd, self => touch(count));
        }
        for (body, samples) in self.bodies.iter_mut().zip(self.samples.chunks_mut(tick)) {
            body.radiate(&mut samples[..count]);
            buses.absorb(&body.route, &mut body.air, &mut samples[..count]);
            buses.mix(body.route.feeds, &samples[..count]);
        }
    }

    /// Adds so many samples of the touched modes. All bodies go in step, since a link feeds each from the others.
    #[inline(always)]
    fn touch<S: Simd>(&mut self, simd: S, count: usize) {
        let tick = self.config.tick_samples();
        for offset in 0..count {
            for (body, samples) in self.bodies.iter_mut().zip(self.samples.chunks_mut(tick)) {
                if body.is_touched {
                    let groups = &mut self.groups[body.groups.clone()];
                    let (heard, speeds) = lanes::step(simd, groups, &body.ports, body.impulses);
                    body.speeds = speeds;
                    samples[offset] += heard + body.touch();
                }
            }
            self.links.exchange(&mut self.bodies);
        }
    }

    /// Frees what has died, and follows each body's owner over the next tick.
    pub(crate) fn end_tick(&mut self, progress: f32, control: impl Fn(Owner) -> BodyControl) {
        let mut used = 0;
        self.bodies.retain_mut(|body| {
            self.work += frame_work(body) / FRAME_TICKS;
            body.doppler = body.route.travel_at(progress).doppler;
            body.end_tick(&mut self.groups[body.groups.clone()], control(body.owner), &self.config);
            if !std::mem::take(&mut body.is_new) && body.has_ended() {
                return false;
            }
            if used != body.groups.start {
                self.groups.copy_within(body.groups.clone(), used);
            }
            body.groups = used..used + body.groups.len();
            used = body.groups.end;
            true
        });
        self.groups.truncate(used);
        self.work += self.call_work() + self.links.len() * BASE_TICK * cost::LINK_SAMPLE;
        self.make_room(0, 0);
        self.links.connect(&self.bodies, self.config.sample_rate_hz as f32);
    }
}

fn frame_work(body: &Body) -> usize {
    let contacts = if body.is_touched { cost::CONTACTS_SAMPLE } else { 0 };
    body.ringing_groups * GROUP_FRAME
        + BASE_FRAME * (body.touched_groups() * cost::TOUCHED_GROUP_SAMPLE + contacts)
}
