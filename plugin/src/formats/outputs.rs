//! The outputs after the first, of which a host may take any or none.
//!
//! The framework needs buffers for all of them, and reads past the host's list if that is shorter. So each that is
//! missing gets a spare one, and the plugin is told to leave it silent.

#![expect(unsafe_code, reason = "the buffers are the host's pointers")]

use std::sync::atomic::{AtomicU8, Ordering};

use atomic_refcell::AtomicRefCell;
use fracas_dsp::Config;

use crate::host::HostLink;

/// There is room for blocks of this length, even if the host has promised shorter ones.
const LEAST_ROOM: usize = 1 << 14;

/// One output, as a format describes it.
pub(super) trait Port: Copy {
    fn stereo(channels: *mut *mut f32) -> Self;

    /// How many channels it has, and where they are listed.
    fn channels(&self) -> (usize, *mut *mut f32);

    /// Whether it has a buffer for both sides. One that the host has switched off may have none.
    ///
    /// # Safety
    /// Its list is null, or as long as it says.
    unsafe fn is_whole(&self) -> bool {
        let (count, list) = self.channels();
        // SAFETY: as the caller promises.
        count == 2 && !list.is_null() && unsafe { !(*list).is_null() && !(*list.add(1)).is_null() }
    }
}

pub(super) struct FurtherOutputs {
    /// A bit for each output that the host has switched on.
    active: AtomicU8,
    spare: AtomicRefCell<[[Vec<f32>; 2]; Config::MAX_OUTPUTS]>,
}

impl FurtherOutputs {
    pub(super) fn new(are_active: bool) -> Self {
        Self {
            active: AtomicU8::new(if are_active { u8::MAX } else { 1 }),
            spare: Default::default(),
        }
    }

    /// Returns whether there is such an output.
    pub(super) fn set_active(&self, index: usize, is_active: bool) -> bool {
        match (index < Config::MAX_OUTPUTS, is_active) {
            (false, _) => return false,
            (true, true) => self.active.fetch_or(1 << index, Ordering::Relaxed),
            (true, false) => self.active.fetch_and(!(1 << index), Ordering::Relaxed),
        };
        true
    }

    /// Call it while no block is being processed.
    pub(super) fn make_room(&self, most_frames: usize) {
        if let Ok(mut spare) = self.spare.try_borrow_mut() {
            spare.as_flattened_mut().fill_with(|| Vec::with_capacity(most_frames.max(LEAST_ROOM)));
        }
    }

    /// Calls `process` with a list of all outputs in place of the host's, and with its length.
    ///
    /// # Safety
    /// `ports` is null or lists `count` outputs, each of which is null or lists its channels.
    pub(super) unsafe fn complete<P: Port, R>(
        &self,
        ports: *mut P,
        count: usize,
        frames: usize,
        link: &HostLink,
        process: impl FnOnce(*mut P, usize) -> R,
    ) -> R {
        let Some(mut spare) =
            self.spare.try_borrow_mut().ok().filter(|_| count > 0 && !ports.is_null())
        else {
            return process(std::ptr::null_mut(), 0);
        };
        // SAFETY: as the caller promises.
        let given = unsafe { std::slice::from_raw_parts(ports, count) };
        let has_room = frames <= spare[0][0].capacity();
        // Memory that has never been written costs nothing, so they grow only as long as the blocks.
        for channel in spare.as_flattened_mut().iter_mut().filter(|_| has_room) {
            channel.resize(frames.max(channel.len()), 0.0);
        }
        let mut channels = spare.each_mut().map(|output| output.each_mut().map(Vec::as_mut_ptr));
        let mut all = channels
            .each_mut()
            .map(|pair| P::stereo(if has_room { pair.as_mut_ptr() } else { std::ptr::null_mut() }));
        let mut usable = 0;
        for (index, (own, given)) in all.iter_mut().zip(given).enumerate() {
            // SAFETY: as the caller promises.
            if unsafe { given.is_whole() } {
                *own = *given;
                usable |= 1 << index;
            }
        }
        link.set_taken_outputs(usable & self.active.load(Ordering::Relaxed));
        process(all.as_mut_ptr(), all.len())
    }
}

/// The host's first input if it has buffers, and otherwise the first output, which is then made silent.
///
/// # Safety
/// `inputs` is null or lists `count` ports, and `outputs` is null or from [`FurtherOutputs::complete`]. Their buffers
/// have `frames`.
pub(super) unsafe fn input_or_silence<P: Port>(
    inputs: *const P,
    count: usize,
    outputs: *const P,
    frames: usize,
) -> Option<P> {
    // SAFETY: as the caller promises.
    unsafe {
        let given = inputs.as_ref().filter(|_| count > 0).filter(|input| input.is_whole());
        given.copied().or_else(|| {
            let output = *outputs.as_ref().filter(|output| output.is_whole())?;
            (0..2).for_each(|side| (*output.channels().1.add(side)).write_bytes(0, frames));
            Some(output)
        })
    }
}
