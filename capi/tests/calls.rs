//! The functions as C would call them, with good and bad arguments.

#![expect(unsafe_code, reason = "it calls the C interface")]
#![expect(clippy::undocumented_unsafe_blocks, reason = "every pointer here is null or valid")]

use std::ffi::{CStr, c_int};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use fracas::*;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const BELL: &CStr =
    c"format = 1\n[knobs]\nrelease = 0.01\ndamping = 1\n[[object]]\nmodes = [[440, 1, 0.05]]";

const HIT: FracasHit = FracasHit {
    size: size_of::<FracasHit>(),
    note: 60.0,
    velocity: 1.0,
    part: 0,
    position: [0.0; 3],
};
const EMITTER: FracasEmitter = FracasEmitter {
    size: size_of::<FracasEmitter>(),
    note: 60.0,
    velocity: 1.0,
    part: 0,
    position: [0.0; 3],
    speed: 1.0,
    gain: 1.0,
};
const CONTACT: FracasContact = FracasContact {
    size: size_of::<FracasContact>(),
    mass_kg: 1.0,
    other_mass_kg: 0.0,
    closing_m_per_s: 5.0,
    sliding_m_per_s: 0.0,
    rolling_m_per_s: 0.0,
    reserved: 0,
};

struct Owned(*mut Fracas);

unsafe impl Sync for Owned {}

impl Owned {
    fn new(max_emitters: u32) -> Self {
        let config = FracasConfig {
            size: size_of::<FracasConfig>(),
            sample_rate_hz: 48_000.0,
            max_strikes: 0,
            max_modes: 0,
            max_emitters,
            max_heard_emitters: 0,
        };
        let mut fracas = null_mut();
        assert_eq!(unsafe { fracas_new_with(BELL.as_ptr(), &config, &mut fracas) }, FRACAS_OK);
        Self(fracas)
    }

    fn process(&self, left: &mut [f32; 4800]) -> c_int {
        unsafe { fracas_process(self.0, left.as_mut_ptr(), [0.0; 4800].as_mut_ptr(), 4800) }
    }

    /// The peak of the next 0.1 s.
    fn peak(&self) -> f32 {
        let mut left = [f32::NAN; 4800];
        assert_eq!(assert_no_alloc(|| self.process(&mut left)), FRACAS_OK);
        assert!(violation_count() == 0 && left.iter().all(|sample| sample.is_finite()));
        left.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    fn start(&self, emitter: FracasEmitter) -> (c_int, u64) {
        let mut id = 77;
        (unsafe { fracas_emitter_start(self.0, &emitter, &mut id) }, id)
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        unsafe { fracas_free(self.0) }
    }
}

#[track_caller]
fn assert_refused(code: c_int, wanted: c_int, words: &str) {
    let message = unsafe { CStr::from_ptr(fracas_last_error()) }.to_str().unwrap();
    assert!(code == wanted && message.contains(words), "{code}: {message}");
}

#[test]
fn a_bad_patch_or_rate_gives_no_instrument_and_says_why() {
    let new = |patch: *const _, rate_hz| {
        let mut out = std::ptr::dangling_mut();
        let code = unsafe { fracas_new(patch, rate_hz, &mut out) };
        assert!(out.is_null());
        code
    };
    assert_refused(new(null(), 48e3), FRACAS_ERROR_NULL, "patch_toml is null");
    assert_refused(new(c"a = \xFF".as_ptr(), 48e3), FRACAS_ERROR_VALUE, "UTF-8 from byte 4");
    assert_refused(new(c"format = 1\n[knobs".as_ptr(), 48e3), FRACAS_ERROR_PATCH, "line 2");
    assert_refused(new(c"format = 99".as_ptr(), 48e3), FRACAS_ERROR_NEWER_PATCH, "99");
    assert_refused(new(BELL.as_ptr(), f64::NAN), FRACAS_ERROR_VALUE, "sample rate is NaN");
    assert_refused(
        unsafe { fracas_new(BELL.as_ptr(), 48e3, null_mut()) },
        FRACAS_ERROR_NULL,
        "out",
    );
    let without_config = unsafe { fracas_new_with(BELL.as_ptr(), null(), &mut null_mut()) };
    assert_refused(without_config, FRACAS_ERROR_NULL, "config");
}

#[test]
fn every_function_refuses_a_null_instrument() {
    let none = null_mut();
    let [mut left, mut right] = [[1.0; 4]; 2];
    let place = [0.0, 1.0, 0.0].as_ptr();
    let codes = unsafe {
        fracas_free(none);
        [
            fracas_load(none, BELL.as_ptr()),
            fracas_latency(none, &mut 0),
            fracas_process(none, left.as_mut_ptr(), right.as_mut_ptr(), 4),
            fracas_set(none, c"size".as_ptr(), 1.0),
            fracas_hit(none, 60.0, 1.0),
            fracas_hit_at(none, &HIT),
            fracas_note_on(none, 60.0, 1.0),
            fracas_note_off(none, 60.0),
            fracas_midi(none, 0x90, 60, 1),
            fracas_silence(none),
            fracas_move_listener(none, place, place, place),
            fracas_emitter_start(none, &EMITTER, &mut 0),
            fracas_emitter_move(none, 1, place),
            fracas_emitter_steer(none, 1, 1.0, 1.0),
            fracas_emitter_offset(none, 1, c"size".as_ptr(), 0.0),
            fracas_emitter_contact(none, 1, &CONTACT),
            fracas_emitter_stop(none, 1),
        ]
    };
    codes
        .into_iter()
        .for_each(|code| assert_refused(code, FRACAS_ERROR_NULL, "instrument is null"));
    assert_eq!([left, right], [[0.0; 4]; 2]);
}

#[test]
fn bad_arguments_are_named_and_change_nothing() {
    const VALUE: c_int = FRACAS_ERROR_VALUE;
    let owned = Owned::new(0);
    let fracas = owned.0;
    let (_, id) = owned.start(FracasEmitter { speed: 0.0, ..EMITTER });
    let [ahead, nowhere] = [&[0.0, 1.0, 0.0], &[0.0, f32::NAN, 0.0]].map(|place| place.as_ptr());
    let mut buffer = [0.0; 8];
    let buffer = buffer.as_mut_ptr();
    unsafe {
        assert_refused(fracas_set(fracas, null(), 1.0), FRACAS_ERROR_NULL, "knob_id");
        assert_refused(fracas_set(fracas, c"sise".as_ptr(), 1.0), FRACAS_ERROR_KNOB, "\"size\"");
        assert_refused(fracas_set(fracas, c"size".as_ptr(), f32::NAN), VALUE, "size is NaN");
        assert_refused(fracas_set(fracas, c"volume".as_ptr(), 99.0), VALUE, "must be from");
        assert_refused(fracas_set(fracas, c"part2.size".as_ptr(), 1.0), VALUE, "no part 2");
        assert_refused(fracas_hit(fracas, f32::NAN, 1.0), VALUE, "note is NaN");
        assert_refused(fracas_hit(fracas, 60.0, 100.0), VALUE, "velocity is 100");
        assert_refused(fracas_hit_at(fracas, null()), FRACAS_ERROR_NULL, "hit");
        assert_refused(
            fracas_hit_at(fracas, &FracasHit { size: 0, ..HIT }),
            VALUE,
            "hit.size is 0",
        );
        assert_refused(fracas_hit_at(fracas, &FracasHit { part: 2, ..HIT }), VALUE, "no part 2");
        assert_refused(fracas_note_on(fracas, 60.0, f32::NAN), VALUE, "velocity");
        assert_refused(fracas_note_off(fracas, -1.0), VALUE, "note");
        assert_refused(fracas_midi(fracas, 0x90, 200, 1), VALUE, "MIDI");
        assert_refused(fracas_move_listener(fracas, nowhere, ahead, ahead), VALUE, "position");
        assert_refused(fracas_move_listener(fracas, ahead, ahead, ahead), VALUE, "two directions");
        assert_refused(fracas_move_listener(fracas, ahead, ahead, null()), FRACAS_ERROR_NULL, "up");
        assert_refused(fracas_latency(fracas, null_mut()), FRACAS_ERROR_NULL, "frames");
        assert_refused(fracas_load(fracas, c"[".as_ptr()), FRACAS_ERROR_PATCH, "line 1");
        assert_refused(fracas_process(fracas, null_mut(), buffer, 1), FRACAS_ERROR_NULL, "left");
        assert_refused(fracas_process(fracas, buffer, buffer.add(3), 4), VALUE, "overlap");
        assert_refused(fracas_emitter_start(fracas, &EMITTER, null_mut()), FRACAS_ERROR_NULL, "id");
        assert_eq!(owned.start(FracasEmitter { gain: f32::NAN, ..EMITTER }), (VALUE, 0));
        assert_refused(fracas_emitter_move(fracas, id, nowhere), VALUE, "position is NaN");
        assert_refused(fracas_emitter_steer(fracas, id, 5.0, 1.0), VALUE, "speed is 5");
        let shared = fracas_emitter_offset(fracas, id, c"macro_1".as_ptr(), 0.5);
        assert_refused(shared, FRACAS_ERROR_KNOB, "fracas_set");
        let weightless = FracasContact { mass_kg: 0.0, ..CONTACT };
        assert_refused(fracas_emitter_contact(fracas, id, &weightless), VALUE, "mass_kg");
        assert_eq!(owned.peak(), 0.0);
        assert_eq!(fracas_emitter_contact(fracas, id, &CONTACT), FRACAS_OK);
    }
    assert!(owned.peak() > 0.01);
}

#[test]
fn knobs_notes_and_patches_act_at_the_next_block() {
    let owned = Owned::new(0);
    let after = |code| {
        assert_eq!(code, FRACAS_OK);
        owned.peak();
        owned.peak()
    };
    let quick = c"format = 1\n[settings]\nnoise_engine = 'direct'";
    let mut latencies = [0; 2];
    unsafe {
        let full = after(fracas_note_on(owned.0, 60.0, 1.0));
        let lowered = after(fracas_set(owned.0, c"volume".as_ptr(), -20.0));
        assert!(full > 0.1 && (0.07..0.14).contains(&(lowered / full)));
        assert_eq!(after(fracas_note_off(owned.0, 60.0)), 0.0);
        assert!(after(fracas_midi(owned.0, 0x90, 60, 127)) > 0.01);
        fracas_latency(owned.0, &mut latencies[0]);
        assert!(after(fracas_load(owned.0, quick.as_ptr())) > 0.1);
        fracas_latency(owned.0, &mut latencies[1]);
        assert_eq!(after(fracas_silence(owned.0)), 0.0);
    }
    assert_eq!(latencies, [224, 96]);
}

#[test]
fn a_stale_id_is_harmless_and_full_tables_and_queues_say_so() {
    let owned = Owned::new(1);
    let (_, old) = owned.start(EMITTER);
    assert_refused(owned.start(EMITTER).0, FRACAS_ERROR_FULL, "max_emitters");
    unsafe {
        assert_eq!(fracas_emitter_stop(owned.0, old), FRACAS_OK);
        let (code, new) = owned.start(EMITTER);
        assert!(code == FRACAS_OK && new != old && Owned::new(1).start(EMITTER).1 != old);
        for stale in [0, old, u64::MAX] {
            assert_eq!(fracas_emitter_steer(owned.0, stale, 0.0, 0.0), FRACAS_OK);
            assert_eq!(fracas_emitter_stop(owned.0, stale), FRACAS_OK);
        }
        let turn = |_| fracas_set(owned.0, c"size".as_ptr(), 1.0);
        let code = (0..100_000).map(turn).find(|code| *code != FRACAS_OK);
        assert_refused(code.unwrap(), FRACAS_ERROR_FULL, "waiting");
        assert_eq!(fracas_note_off(owned.0, 60.0), FRACAS_OK);
        owned.peak();
        assert!(owned.peak() > 0.1 && turn(0) == FRACAS_OK);
    }
}

#[test]
fn two_game_threads_and_two_audio_threads_may_call_at_once() {
    let owned = &Owned::new(0);
    let has_met = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(move || {
                while !has_met.load(Ordering::Relaxed) {
                    match owned.process(&mut [0.0; 4800]) {
                        FRACAS_OK => {}
                        FRACAS_ERROR_BUSY => has_met.store(true, Ordering::Relaxed),
                        code => panic!("{code}"),
                    }
                }
            });
            scope.spawn(move || {
                for round in 0..300 {
                    let (code, id) = owned.start(EMITTER);
                    assert_eq!([code, unsafe { fracas_emitter_stop(owned.0, id) }], [FRACAS_OK; 2]);
                    assert!(
                        round % 100 != 0
                            || unsafe { fracas_load(owned.0, BELL.as_ptr()) } == FRACAS_OK
                    );
                }
            });
        }
    });
    assert!((0..20).map(|_| owned.peak()).any(|peak| peak == 0.0));
}
