//! A VST3 instance: the framework's own, with a few of its calls looked at on their way.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::controllers;
use crate::formats::outputs::{FurtherOutputs, Port, input_or_silence};
use crate::host::{HostLink, Notifier};

#[derive(Default)]
struct Vst3Host(Mutex<Option<ComPtr<IComponentHandler>>>);

impl Vst3Host {
    fn slot(&self) -> MutexGuard<'_, Option<ComPtr<IComponentHandler>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        self.slot().clone()
    }
}

impl Notifier for Vst3Host {
    fn project_changed(&self) {
        if let Some(handler) = self.handler().and_then(|it| it.cast::<IComponentHandler2>()) {
            // SAFETY: we hold a reference to the handler.
            unsafe { handler.setDirty(1) };
        }
    }

    fn latency_changed(&self) {
        if let Some(handler) = self.handler() {
            // SAFETY: we hold a reference to the handler.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }
}

pub(super) struct Instance<P: Vst3Plugin> {
    framework: Wrapper<P>,
    host: Arc<Vst3Host>,
    link: Arc<HostLink>,
    outputs: FurtherOutputs,
}

impl<P: Vst3Plugin> Instance<P> {
    pub(super) fn new() -> Self {
        if cfg!(target_os = "linux") {
            keep_worker::<P>();
        }
        let host = Arc::new(Vst3Host::default());
        let link = HostLink::new(host.clone());
        Self { framework: link.lend(Wrapper::new), host, link, outputs: FurtherOutputs::new(false) }
    }
}

/// On Linux, the framework has a thread for news that no open editor can take. That thread dies if an editor opens or an
/// instance goes while automation plays. Nothing of ours needs it, but the last instance to go would find it dead, and
/// abort the host. So one instance of each plugin, which is never activated, stays for good.
fn keep_worker<P: Vst3Plugin>() {
    static KEPT: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if !kept.contains(&P::NAME) {
        kept.push(P::NAME);
        std::mem::forget(Wrapper::<P>::new());
    }
}

impl<P: Vst3Plugin> Class for Instance<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

/// Writes methods of an interface that the framework answers by itself.
macro_rules! forward {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: it is the host's own call.
            unsafe { $interface::$method(&self.framework, $($argument),*) }
        }
    )+};
}

impl<P: Vst3Plugin> IPluginBaseTrait for Instance<P> {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
    }

    unsafe fn terminate(&self) -> tresult {
        // SAFETY: it is the host's own call, after which we must hold nothing of the host's.
        unsafe {
            self.setComponentHandler(std::ptr::null_mut());
            self.framework.terminate()
        }
    }
}

fn is_audio_output(media: MediaType, direction: BusDirection) -> bool {
    i64::from(media) == i64::from(MediaTypes_::kAudio)
        && i64::from(direction) == i64::from(BusDirections_::kOutput)
}

impl Port for AudioBusBuffers {
    fn stereo(channels: *mut *mut f32) -> Self {
        Self {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels },
        }
    }

    fn channels(&self) -> (usize, *mut *mut f32) {
        // SAFETY: either field of the union is a pointer.
        (self.numChannels as usize, unsafe { self.__field0.channelBuffers32 })
    }
}

impl<P: Vst3Plugin> IComponentTrait for Instance<P> {
    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        // SAFETY: it is the host's own call.
        let result = unsafe { self.framework.setActive(is_active) };
        self.link.notify();
        result
    }

    /// Every output is offered as on by default, since DawDreamer gives no room to one that is switched on later.
    /// It counts only once the host has switched it on.
    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        is_active: TBool,
    ) -> tresult {
        if is_audio_output(media, direction) {
            self.outputs.set_active(index as usize, is_active != 0);
        }
        // SAFETY: it is the host's own call.
        unsafe { self.framework.activateBus(media, direction, index, is_active) }
    }

    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, out: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }
}

impl<P: Vst3Plugin> IEditControllerTrait for Instance<P> {
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes its handler, or null.
        unsafe {
            *self.host.slot() = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.framework.setComponentHandler(handler)
        }
    }

    unsafe fn getParameterInfo(&self, index: int32, out: *mut ParameterInfo) -> tresult {
        // SAFETY: it is the host's own call, and the framework has filled `out` if it succeeds.
        unsafe {
            let result = self.framework.getParameterInfo(index, out);
            if result == kResultOk
                && let Some(rest) = controllers::rest((*out).id)
            {
                (*out).defaultNormalizedValue = rest;
            }
            result
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: it is the host's own call.
        controllers::rest(id).unwrap_or_else(|| unsafe { self.framework.getParamNormalized(id) })
    }

    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, travel: ParamValue, out: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, out: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, travel: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        setParamNormalized(id: ParamID, travel: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Instance<P> {
    unsafe fn getLatencySamples(&self) -> uint32 {
        self.link.latency_samples()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.link.tail_samples()
    }

    /// The framework refuses a null list, which a host may well give for no inputs.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let mut none = 0;
        let inputs = if input_count == 0 { &raw mut none } else { inputs };
        // SAFETY: it is the host's own call.
        unsafe { self.framework.setBusArrangements(inputs, input_count, outputs, output_count) }
    }

    /// Each block says whether it is part of an export. Some hosts say so nowhere else.
    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes its block, and it is the host's own call.
        unsafe {
            let Some(&block) = data.as_ref() else { return kInvalidArgument };
            self.link
                .set_export(i64::from(block.processMode) == i64::from(ProcessModes_::kOffline));
            let [count, frames] =
                [block.numOutputs, block.numSamples].map(|number| number.max(0) as usize);
            self.outputs.complete(block.outputs, count, frames, &self.link, |outputs, count| {
                let inputs = block.numInputs.max(0) as usize;
                let mut input = input_or_silence(block.inputs, inputs, outputs, frames);
                self.framework.process(&mut ProcessData {
                    numInputs: input.is_some().into(),
                    inputs: input.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut),
                    outputs,
                    numOutputs: count as int32,
                    ..block
                })
            })
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes its setup, and it is the host's own call.
        unsafe {
            self.outputs.make_room(
                setup.as_ref().map_or(0, |setup| setup.maxSamplesPerBlock.max(0) as usize),
            );
            self.framework.setupProcessing(setup)
        }
    }

    forward! { IAudioProcessorTrait:
        getBusArrangement(direction: BusDirection, index: int32, out: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(is_processing: TBool) -> tresult;
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Instance<P> {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, out: *mut ParamID) -> tresult;
    }
}

impl<P: Vst3Plugin> INoteExpressionControllerTrait for Instance<P> {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionInfo(bus: int32, channel: int16, index: int32, out: *mut NoteExpressionTypeInfo) -> tresult;
        getNoteExpressionStringByValue(bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, out: *mut String128) -> tresult;
        getNoteExpressionValueByString(bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, out: *mut NoteExpressionValue) -> tresult;
    }
}

impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Instance<P> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl<P: Vst3Plugin> IUnitInfoTrait for Instance<P> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, out: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, out: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, out: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, out: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, key: int16, out: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, out: *mut UnitID) -> tresult;
        setUnitProgramData(id: int32, index: int32, stream: *mut IBStream) -> tresult;
    }
}
