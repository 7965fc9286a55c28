//! A body's modes side by side, and their kernels.
//!
//! A mode of unit mass is one complex number, which its pole turns and shrinks at each sample. Its real part is heard,
//! and its squared length is twice its energy.

use crate::engines::shared::{HIGHEST_TURNS, SLOWEST_DECAY, flushed, pole};
use crate::math::simd::*;

/// Sixteen modes. Unused lanes have no state.
#[derive(Clone, Copy, Default)]
pub(super) struct Lanes {
    pub state: [Block; 2],
    pub pole: [Block; 2],
    /// These are the turns and the halvings of a sample, before any bend or damping.
    pub turns: Block,
    pub decay: Block,
    /// The bloom adds these turns to a sample, and takes these halvings off.
    pub jitter: Block,
    pub growth: Block,
    pub bloom_band: [u8; LANES],
}

/// A value for each of the points at which a body can be touched.
#[derive(Clone, Copy, Default)]
pub(super) struct Ports<T> {
    pub mallet: T,
    pub bow: T,
    /// The wires lie here, and so does the link to other bodies.
    pub far: T,
}

/// How sixteen modes move at the ports.
#[derive(Clone, Copy, Default)]
pub(super) struct PortLanes {
    /// A push moves each mode's state in this direction. It has a length of one, and holds a recording's phase.
    pub axis: [Block; 2],
    pub shapes: Ports<Block>,
}

/// What turns modes into poles. Decays are in halvings a sample.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Tuning {
    pub ratio: f32,
    pub damping: f32,
    /// The bow's hair adds this times the square of a mode's turns.
    pub treble_damping: f32,
    /// A mode past the highest frequency dies at this rate.
    pub cut: f32,
    /// No subnormal can arise within a tick at this decay.
    pub fastest: f32,
}

#[inline(always)]
pub(super) fn tune<S: Simd>(simd: S, groups: &mut [Lanes], tuning: Tuning) {
    for lanes in groups {
        for at in parts::<S>() {
            let turns = load(simd, &lanes.turns.0, at) * tuning.ratio;
            let own =
                load(simd, &lanes.decay.0, at).max(SLOWEST_DECAY) - load(simd, &lanes.growth.0, at);
            let damped = (turns * turns).mul_add(tuning.treble_damping, own + tuning.damping);
            let decay = turns.simd_lt(HIGHEST_TURNS).select(damped, splat(simd, tuning.cut));
            let turns = turns + load(simd, &lanes.jitter.0, at);
            pole(simd, turns, decay.min(tuning.fastest)).store(&mut lanes.pole, at);
        }
    }
}

/// Overwrites the start of `out` with so many samples of modes that nothing touches. That and `sums` hold a tick.
#[inline(always)]
pub(super) fn ring<S: Simd>(
    simd: S,
    groups: &mut [Lanes],
    count: usize,
    sums: &mut [f32],
    out: &mut [f32],
) {
    let sums = &mut sums[..count.next_multiple_of(width::<S>()) * width::<S>()];
    sums.fill(0.0);
    // Each recursion waits for its last step, so it takes four of them to keep the processor busy.
    let (fours, rest) = groups.as_chunks_mut::<4>();
    for four in fours {
        ring_together(simd, four, &mut sums[..count * width::<S>()]);
    }
    for one in rest.as_chunks_mut::<1>().0 {
        ring_together(simd, one, &mut sums[..count * width::<S>()]);
    }
    sum_each(simd, sums, out);
}

#[inline(always)]
fn ring_together<S: Simd, const N: usize>(simd: S, groups: &mut [Lanes; N], sums: &mut [f32]) {
    for at in parts::<S>() {
        let mut states = [Complex::zero(simd); N];
        let mut poles = states;
        for ((state, pole), lanes) in states.iter_mut().zip(&mut poles).zip(&*groups) {
            *state = Complex::load(simd, &lanes.state, at);
            *pole = Complex::load(simd, &lanes.pole, at);
        }
        for sum in sums.chunks_exact_mut(width::<S>()) {
            let mut total = load(simd, sum, 0);
            for (state, pole) in states.iter_mut().zip(poles) {
                total += state.re;
                *state = state.times(pole);
            }
            store(total, sum, 0);
        }
        for (state, lanes) in states.into_iter().zip(&mut *groups) {
            state.store(&mut lanes.state, at);
        }
    }
}

/// Gives the modes these impulses and moves them on by a sample. Returns what is heard, and then each port's speed.
#[inline(always)]
pub(super) fn step<S: Simd>(
    simd: S,
    groups: &mut [Lanes],
    ports: &[PortLanes],
    impulses: Ports<f32>,
) -> (f32, Ports<f32>) {
    let [mut heard, mut at_mallet, mut at_bow, mut at_far] = [splat(simd, 0.0); 4];
    for (lanes, ports) in groups.iter_mut().zip(ports) {
        for at in parts::<S>() {
            let axis = Complex::load(simd, &ports.axis, at);
            let mallet = load(simd, &ports.shapes.mallet.0, at);
            let bow = load(simd, &ports.shapes.bow.0, at);
            let far = load(simd, &ports.shapes.far.0, at);
            let push =
                mallet.mul_add(impulses.mallet, bow.mul_add(impulses.bow, far * impulses.far));
            let pushed = Complex::load(simd, &lanes.state, at).plus_scaled(axis, push);
            let state = pushed.times(Complex::load(simd, &lanes.pole, at));
            state.store(&mut lanes.state, at);
            let speed = state.re.mul_add(axis.re, state.im * axis.im);
            heard += pushed.re;
            at_mallet = speed.mul_add(mallet, at_mallet);
            at_bow = speed.mul_add(bow, at_bow);
            at_far = speed.mul_add(far, at_far);
        }
    }
    let speeds = Ports {
        mallet: at_mallet.reduce_sum(),
        bow: at_bow.reduce_sum(),
        far: at_far.reduce_sum(),
    };
    (heard.reduce_sum(), speeds)
}

/// The speed at which the bow's port gives way to a steady impulse of one in each sample. That is due to the decays.
#[inline(always)]
pub(super) fn creep<S: Simd>(simd: S, groups: &[Lanes], ports: &[PortLanes]) -> f32 {
    let mut sum = splat(simd, 0.0);
    for (lanes, ports) in groups.iter().zip(ports) {
        for at in parts::<S>() {
            let Complex { re, im } = Complex::load(simd, &lanes.pole, at);
            let shape = load(simd, &ports.shapes.bow.0, at);
            let lost = (-re.mul_add(re, im * im) + 1.0).max(0.0);
            sum += shape * shape * lost / ((re - 1.0) * (re - 1.0) + im * im).max(1e-12);
        }
    }
    sum.reduce_sum() / 2.0
}

/// Gives the modes these impulses, at once.
pub(super) fn push(groups: &mut [Lanes], ports: &[PortLanes], impulses: Ports<f32>) {
    for (lanes, PortLanes { axis, shapes }) in groups.iter_mut().zip(ports) {
        for (state, axis) in lanes.state.iter_mut().zip(axis) {
            for lane in 0..LANES {
                let push = shapes.mallet.0[lane] * impulses.mallet
                    + shapes.bow.0[lane] * impulses.bow
                    + shapes.far.0[lane] * impulses.far;
                state.0[lane] += axis.0[lane] * push;
            }
        }
    }
}

/// Sets decayed state to zero. Returns the power, and how many groups reach to the last one above `floor`.
#[inline(always)]
pub(super) fn settle<S: Simd>(simd: S, groups: &mut [Lanes], floor: f32) -> (f32, usize) {
    let mut total = 0.0;
    let mut heard = 0;
    for (count, lanes) in (1_usize..).zip(groups) {
        let mut powers: Floats<S> = splat(simd, 0.0);
        for at in parts::<S>() {
            let Complex { re, im } = Complex::load(simd, &lanes.state, at);
            let state = Complex::<S> { re: flushed(simd, re), im: flushed(simd, im) };
            state.store(&mut lanes.state, at);
            powers = state.re.mul_add(state.re, state.im.mul_add(state.im, powers));
        }
        let power: f32 = powers.reduce_sum();
        total += power;
        if power > floor {
            heard = count;
        }
    }
    (total, heard)
}
