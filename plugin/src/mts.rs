//! A client of MTS-ESP, ODDSound's way for one master plugin to tune all others.
//!
//! The tuning lies in a shared library that the master's installer puts in a fixed place. We load it ourselves, as
//! the published client is C++, which the builds for other systems would then need a compiler and headers for.

#![expect(unsafe_code, reason = "MTS-ESP is a C interface")]

use std::ffi::c_char;
use std::path::PathBuf;

use fracas_dsp::Event;
use libloading::Library;

/// Names the library, where it is not in its usual place.
const LIBRARY_VARIABLE: &str = "FRACAS_MTS_LIBRARY";

const KEYS: usize = 128;

pub(crate) struct Client {
    has_master: unsafe extern "C" fn() -> bool,
    tuning_table: unsafe extern "C" fn() -> *const f64,
    should_filter_note: unsafe extern "C" fn(c_char, c_char) -> bool,
    deregister: unsafe extern "C" fn(),
    /// The instrument has been tuned to these frequencies. Zero stands for no master.
    sent_hz: [f64; KEYS],
    _library: Library,
}

fn library_path() -> Option<PathBuf> {
    match std::env::var_os(LIBRARY_VARIABLE) {
        Some(path) => Some(path.into()),
        None if cfg!(windows) => {
            Some(PathBuf::from(std::env::var_os("CommonProgramFiles")?).join(r"MTS-ESP\LIBMTS.dll"))
        }
        None if cfg!(target_os = "macos") => {
            Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into())
        }
        None => Some("/usr/local/lib/libMTS.so".into()),
    }
}

impl Client {
    /// `None` if MTS-ESP is not installed.
    pub(crate) fn connect() -> Option<Self> {
        let path = library_path().filter(|path| path.is_file())?;
        // SAFETY: the library is MTS-ESP's, whose functions have these types, and it lives as long as they do.
        unsafe {
            let library = Library::new(path).ok()?;
            let register = *library.get::<unsafe extern "C" fn()>(b"MTS_RegisterClient").ok()?;
            let has_master = *library.get(b"MTS_HasMaster").ok()?;
            let tuning_table = *library.get(b"MTS_GetTuningTable").ok()?;
            let should_filter_note = *library.get(b"MTS_ShouldFilterNote").ok()?;
            let deregister = *library.get(b"MTS_DeregisterClient").ok()?;
            register();
            Some(Self {
                has_master,
                tuning_table,
                should_filter_note,
                deregister,
                sent_hz: [0.0; KEYS],
                _library: library,
            })
        }
    }

    /// Tells of each key whose tuning has changed since the last call.
    pub(crate) fn follow(&mut self, mut tell: impl FnMut(Event)) {
        // SAFETY: both are made for the audio thread. The table has an entry for each key, which the master may
        // write at any time.
        let table =
            unsafe { if (self.has_master)() { (self.tuning_table)() } else { std::ptr::null() } };
        for (key, sent_hz) in (0_u8..).zip(&mut self.sent_hz) {
            // SAFETY: as above.
            let read = || unsafe { table.add(key.into()).read_volatile() };
            let hz = if table.is_null() { 0.0 } else { read() };
            let hz = if hz.is_normal() { hz.max(0.0) } else { 0.0 };
            if std::mem::replace(sent_hz, hz) != hz {
                let pitch = if hz > 0.0 { 69.0 + 12.0 * (hz / 440.0).log2() } else { key.into() };
                tell(Event::Retune { key, semitones: (pitch - f64::from(key)) as f32 });
            }
        }
    }

    /// Whether this is a note on a key that the master's scale leaves out.
    pub(crate) fn leaves_out(&self, event: &Event) -> bool {
        // SAFETY: both are made for the audio thread, and the key and the channel are within MIDI's ranges.
        matches!(event, Event::NoteOn(note) if unsafe {
            (self.has_master)() && (self.should_filter_note)((note.key() & 127) as c_char, (note.channel & 15) as c_char)
        })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: it was registered, and the library is still loaded.
        unsafe { (self.deregister)() };
    }
}
