//! The objects that a VST3 host hands to a plugin. They can only be read.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use crate::host::Notice;

#[derive(Default)]
pub(super) struct Handler {
    pub notices: RefCell<Vec<Notice>>,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        let is_latency = flags == RestartFlags_::kLatencyChanged;
        self.notices.borrow_mut().push(if is_latency {
            Notice::LatencyChanged
        } else {
            Notice::Restart
        });
        kResultOk
    }
}

/// One parameter's points in a block: each a sample and a travel.
pub(super) struct Queue {
    pub id: ParamID,
    pub points: Vec<(usize, f64)>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.len() as _
    }

    unsafe fn getPoint(
        &self,
        index: int32,
        sample: *mut int32,
        travel: *mut ParamValue,
    ) -> tresult {
        let Some(point) = self.points.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the plugin passes room for both.
        unsafe {
            sample.write(point.0 as _);
            travel.write(point.1);
        }
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub(super) struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as _
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0.get(index as usize).map_or(ptr::null_mut(), super::pointer)
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

#[derive(Default)]
pub(super) struct Events(Vec<Event>);

impl Events {
    pub(super) fn push_note(&mut self, sample: usize, [status, key, velocity]: [u8; 3]) {
        let channel = i16::from(status & 15);
        let pitch = key.into();
        let velocity = f32::from(velocity) / 127.0;
        let (kind, note) = if status >> 4 == 0x9 {
            let note = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
            (Event_::EventTypes_::kNoteOnEvent, Event__type0 { noteOn: note })
        } else {
            let note = NoteOffEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0 };
            (Event_::EventTypes_::kNoteOffEvent, Event__type0 { noteOff: note })
        };
        self.0.push(Event {
            busIndex: 0,
            sampleOffset: sample as _,
            ppqPosition: 0.0,
            flags: 0,
            r#type: kind as _,
            __field0: note,
        });
    }
}

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as _
    }

    unsafe fn getEvent(&self, index: int32, out: *mut Event) -> tresult {
        let Some(event) = self.0.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the plugin passes room for it.
        unsafe { out.write(*event) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

pub(super) struct Stream {
    bytes: Vec<u8>,
    position: Cell<usize>,
}

impl Stream {
    pub(super) fn new(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), position: Cell::new(0) }
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, out: *mut c_void, wanted: int32, read: *mut int32) -> tresult {
        let rest = &self.bytes[self.position.get()..];
        let count = rest.len().min(wanted as usize);
        self.position.set(self.position.get() + count);
        // SAFETY: the plugin passes room for as many bytes as it wants, and for the count.
        unsafe {
            ptr::copy_nonoverlapping(rest.as_ptr(), out.cast(), count);
            read.write(count as _);
        }
        kResultOk
    }

    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        let origins = [0, self.position.get(), self.bytes.len()];
        let Some(origin) = origins.get(mode as usize) else { return kInvalidArgument };
        self.position.set(origin.saturating_add_signed(offset as isize).min(self.bytes.len()));
        // SAFETY: it is the plugin's own pointer.
        unsafe { self.tell(position) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        // SAFETY: the plugin passes room for it, or null.
        if let Some(position) = unsafe { position.as_mut() } {
            *position = self.position.get() as _;
        }
        kResultOk
    }
}
