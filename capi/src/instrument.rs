//! An instrument's life, and its samples.

use std::collections::HashSet;
use std::ffi::{c_char, c_int};
use std::sync::{Mutex, MutexGuard, PoisonError};

use atomic_refcell::AtomicRefCell;
use fracas_dsp::{Config, Event, Patch};
use fracas_runtime::{Controller, EventSender, PatchSender, Renderer};

use crate::arguments::{self, invalid, null};
use crate::error::*;

/// One instrument.
pub struct Fracas {
    control: Mutex<Control>,
    /// Preparing a patch takes long, and holds only this lock.
    patches: Mutex<PatchSender>,
    renderer: AtomicRefCell<SoleRenderer>,
}

/// Lets the renderer lie in a struct that threads share.
struct SoleRenderer(Renderer);

// SAFETY: it is only ever reached by `try_borrow_mut`, so no two threads have it at once.
unsafe impl Sync for SoleRenderer where Renderer: Send {}

/// What the game's threads know of it.
pub(crate) struct Control {
    events: EventSender,
    parts: usize,
    latency_frames: usize,
    /// The ids of the emitters that are running.
    pub emitters: HashSet<u64>,
    pub max_emitters: usize,
}

impl Control {
    /// Part of the queue is kept for what ends a sound, so that none is left hanging while the audio is paused.
    pub(crate) fn send(&mut self, event: Event) -> Outcome {
        const NOTE_OFFS: usize = 1024;
        let is_end =
            matches!(event, Event::NoteOff(_) | Event::StopEmitter(_) | Event::AllSoundOff);
        let has_room = is_end || self.events.room() > self.max_emitters + NOTE_OFFS;
        (has_room && self.events.send(event)).then_some(()).ok_or_else(|| {
            Failure::new(FRACAS_ERROR_FULL, "too many calls are waiting for fracas_process")
        })
    }

    /// The index of a part that is counted from 1, or none for 0.
    pub(crate) fn part(&self, number: u32) -> Outcome<Option<usize>> {
        if number as usize > self.parts {
            return Err(invalid(format!(
                "there is no part {number}; the patch has {}",
                self.parts
            )));
        }
        Ok((number as usize).checked_sub(1))
    }
}

impl Fracas {
    fn new(patch: &Patch, config: &Config) -> Outcome<Self> {
        let (Controller { patches, events, .. }, renderer) =
            fracas_runtime::connect(patch, config, 0)?;
        let control = Control {
            events,
            parts: patch.part_count(),
            latency_frames: renderer.instrument().latency_samples(),
            emitters: HashSet::new(),
            max_emitters: config.max_emitters,
        };
        Ok(Self {
            control: control.into(),
            patches: patches.into(),
            renderer: SoleRenderer(renderer).into(),
        })
    }

    fn control(&self) -> MutexGuard<'_, Control> {
        self.control.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs the body of a function that a game's thread calls.
///
/// # Safety
/// The pointer is null, or a living instrument.
pub(crate) unsafe fn steer(
    fracas: *const Fracas,
    body: impl FnOnce(&mut Control) -> Outcome,
) -> c_int {
    // SAFETY: as the caller promises.
    guard(|| body(&mut unsafe { fracas.as_ref() }.ok_or_else(|| null("the instrument"))?.control()))
}

/// # Safety
/// As for [`arguments::text`].
unsafe fn patch(toml: *const c_char) -> Outcome<Patch> {
    // SAFETY: as the caller promises.
    Patch::from_toml(unsafe { arguments::text("patch_toml", toml) }?).map_err(Failure::of_patch)
}

/// What is fixed for an instrument's life. A limit of 0 stands for its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FracasConfig {
    /// sizeof(FracasConfig).
    pub size: usize,
    /// From 1,000 to 768,000.
    pub sample_rate_hz: f64,
    /// Strikes that can ring at once: 2,048 by default.
    pub max_strikes: u32,
    /// Modes that can ring at once: 131,072 by default.
    pub max_modes: u32,
    /// Emitters that can run at once: 4,096 by default, and at most 65,536.
    pub max_emitters: u32,
    /// The loudest so many of them are heard: 32 by default, and at most 96.
    pub max_heard_emitters: u32,
}

/// Makes an instrument from the text of a patch file, with the default limits. It can take 0.2 s. On an error, *out is
/// null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_new(
    patch_toml: *const c_char,
    sample_rate_hz: f64,
    out: *mut *mut Fracas,
) -> c_int {
    let config = FracasConfig {
        size: size_of::<FracasConfig>(),
        sample_rate_hz,
        max_strikes: 0,
        max_modes: 0,
        max_emitters: 0,
        max_heard_emitters: 0,
    };
    // SAFETY: the caller's pointers are null or valid.
    unsafe { fracas_new_with(patch_toml, &config, out) }
}

/// The same with limits of your own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_new_with(
    patch_toml: *const c_char,
    config: *const FracasConfig,
    out: *mut *mut Fracas,
) -> c_int {
    guard(|| {
        if out.is_null() {
            return Err(null("out"));
        }
        // SAFETY: the caller's pointers are null or valid.
        let (given, patch) = unsafe {
            out.write(std::ptr::null_mut());
            (arguments::sized("config", config)?, patch(patch_toml)?)
        };
        let mut config = Config::new(given.sample_rate_hz);
        for (limit, given) in [
            (&mut config.max_strikes, given.max_strikes),
            (&mut config.max_modes, given.max_modes),
            (&mut config.max_emitters, given.max_emitters),
            (&mut config.max_heard_emitters, given.max_heard_emitters),
        ] {
            *limit = if given == 0 { *limit } else { given as usize };
        }
        let fracas = Box::new(Fracas::new(&patch, &config)?);
        // SAFETY: as above.
        unsafe { out.write(Box::into_raw(fracas)) };
        Ok(())
    })
}

/// The release of this library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn fracas_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Ends an instrument. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_free(fracas: *mut Fracas) {
    guard(|| {
        // SAFETY: it is from `fracas_new_with`, and the caller has done with it.
        drop((!fracas.is_null()).then(|| unsafe { Box::from_raw(fracas) }));
        Ok(())
    });
}

/// Plays another patch, with its own knobs, from the next fracas_process. It comes before any calls that are still
/// waiting, so those act on the new patch. Notes go on, emitters fade in anew, and what rings rings out. It can take
/// 0.2 s, and holds up no other function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_load(fracas: *mut Fracas, patch_toml: *const c_char) -> c_int {
    guard(|| {
        // SAFETY: the caller's pointers are null or valid.
        let (fracas, patch) =
            unsafe { (fracas.as_ref().ok_or_else(|| null("the instrument"))?, patch(patch_toml)?) };
        let mut patches = fracas.patches.lock().unwrap_or_else(PoisonError::into_inner);
        let latency_frames = patches.send(&patch, 0).map_err(Failure::of_patch)?;
        let mut control = fracas.control();
        control.parts = patch.part_count();
        control.latency_frames = latency_frames;
        Ok(())
    })
}

/// Writes how many frames lie between the start of the fracas_process at which a call acts, and its sound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_latency(fracas: *mut Fracas, frames: *mut usize) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        steer(fracas, |control| {
            (!frames.is_null())
                .then(|| frames.write(control.latency_frames))
                .ok_or_else(|| null("frames"))
        })
    }
}

/// Overwrites two separate buffers with the next frames. The sound does not depend on how many are asked for at once.
/// If only the instrument is at fault, they are filled with silence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_process(
    fracas: *mut Fracas,
    left: *mut f32,
    right: *mut f32,
    frames: usize,
) -> c_int {
    // These messages are literals, so that not even an error allocates.
    guard(|| {
        if left.is_null() || right.is_null() {
            return Err(Failure::new(FRACAS_ERROR_NULL, "left or right is null"));
        }
        if left.addr().abs_diff(right.addr()) / size_of::<f32>() < frames {
            return Err(Failure::new(FRACAS_ERROR_VALUE, "left and right overlap"));
        }
        // SAFETY: the caller's pointers are null or valid, and the buffers lie apart. They are written before they are
        // read.
        let (fracas, [left, right]) = unsafe {
            let channels = [left, right].map(|channel| {
                channel.write_bytes(0, frames);
                std::slice::from_raw_parts_mut(channel, frames)
            });
            (fracas.as_ref(), channels)
        };
        let fracas = fracas.ok_or(Failure::new(FRACAS_ERROR_NULL, "the instrument is null"))?;
        let busy = |_| Failure::new(FRACAS_ERROR_BUSY, "another thread is in fracas_process");
        let SoleRenderer(renderer) = &mut *fracas.renderer.try_borrow_mut().map_err(busy)?;
        renderer.update(|_, _, _| ());
        renderer.begin(left, right).finish();
        Ok(())
    })
}
