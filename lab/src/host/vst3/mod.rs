//! A small VST3 host, for what DawDreamer cannot be made to do or cannot see.

#![expect(unsafe_code, reason = "VST3 is a COM interface")]

mod objects;

use std::ffi::c_void;
use std::path::Path;
use std::ptr;

use anyhow::{Context, Result, ensure};
use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use super::guard::real_time;
use super::{MAX_BLOCK, Notice};
use objects::{Changes, Events, Handler, Queue, Stream};

/// The controller numbers that VST3 gives to a channel's pressure and its pitch wheel.
const PRESSURE: u8 = 128;
const BEND: u8 = 129;

/// What the host says with a block.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    /// MIDI 1.0 messages, in order, each with its sample.
    pub midi: &'a [(usize, [u8; 3])],
    /// A parameter's id, a sample, and the parameter's travel.
    pub automation: &'a [(u32, usize, f64)],
    /// Whether the parameters' queues are listed backwards. The format allows any order.
    pub is_reversed: bool,
    /// Whether the transport runs.
    pub is_playing: bool,
    /// Whether the block is part of an export.
    pub is_export: bool,
}

/// One active instance of a plugin.
pub struct Host {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    handler: ComWrapper<Handler>,
    /// The audio inputs that the plugin has by default.
    pub inputs: i32,
}

fn check(result: tresult, call: &str) -> Result<()> {
    ensure!(result == kResultOk, "{call} failed with {result}");
    Ok(())
}

/// It is valid for as long as the object lives.
fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().map_or(ptr::null_mut(), |object| object.as_ptr())
}

impl Host {
    /// Starts one of the plugins in the library that lies within a bundle.
    pub fn start(library: &Path, index: i32, sample_rate: f64) -> Result<Self> {
        let handler = ComWrapper::new(Handler::default());
        // SAFETY: the library is the one that this workspace builds. It is never unloaded, and it is called in the
        // order that the format prescribes, with pointers to what lives for the length of each call.
        unsafe {
            let library = Box::leak(Box::new(Library::new(library)?));
            let factory =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
            let factory = ComPtr::from_raw(factory()).context("there is no factory")?;
            let (mut class, mut instance): (PClassInfo, *mut c_void) = std::mem::zeroed();
            check(factory.getClassInfo(index, &mut class), "getClassInfo")?;
            let created = factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut instance,
            );
            check(created, "createInstance")?;
            let component =
                ComPtr::<IComponent>::from_raw(instance.cast()).context("there is no instance")?;
            let controller = component.cast::<IEditController>().context("it has no controller")?;
            let processor = component.cast::<IAudioProcessor>().context("it has no processor")?;
            check(component.initialize(ptr::null_mut()), "initialize")?;
            controller.setComponentHandler(pointer(&handler));
            let mut setup = ProcessSetup {
                processMode: ProcessModes_::kRealtime as _,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
                maxSamplesPerBlock: MAX_BLOCK as _,
                sampleRate: sample_rate,
            };
            check(processor.setupProcessing(&mut setup), "setupProcessing")?;
            check(component.setActive(1), "setActive")?;
            check(real_time(|| processor.setProcessing(1))?, "setProcessing")?;
            let inputs =
                component.getBusCount(MediaTypes_::kAudio as _, BusDirections_::kInput as _);
            Ok(Self { component, processor, handler, inputs })
        }
    }

    /// Loads a state, which is JSON.
    pub fn restore(&self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream::new(state));
        // SAFETY: the stream outlives the call.
        check(unsafe { self.component.setState(pointer(&stream)) }, "setState")
    }

    /// The latency that the plugin reports, in samples.
    pub fn latency(&self) -> u32 {
        // SAFETY: the instance lives.
        unsafe { self.processor.getLatencySamples() }
    }

    /// What the plugin has told the host since the last call.
    pub fn notices(&self) -> Vec<Notice> {
        self.handler.notices.take()
    }

    /// Switches one of the outputs on.
    pub fn take_output(&self, index: i32) -> Result<()> {
        // SAFETY: the instance lives.
        check(
            unsafe {
                self.component.activateBus(
                    MediaTypes_::kAudio as _,
                    BusDirections_::kOutput as _,
                    index,
                    1,
                )
            },
            "activateBus",
        )
    }

    /// The left channel of one block, which is as long as the input.
    pub fn render(&self, block: Block, input: &[f32]) -> Result<Vec<f32>> {
        let [first] = self.render_outputs(block, input)?;
        Ok(first)
    }

    /// The same, from so many of the outputs.
    pub fn render_outputs<const N: usize>(
        &self,
        block: Block,
        input: &[f32],
    ) -> Result<[Vec<f32>; N]> {
        let (changes, events) = self.translate(block)?;
        let changes = ComWrapper::new(changes);
        let events = ComWrapper::new(events);
        let stereo = |()| [input.to_vec(), input.to_vec()];
        let (mut heard, mut audio) = (stereo(()), [(); N].map(stereo));
        let pointers =
            |channels: &mut [Vec<f32>; 2]| channels.each_mut().map(|channel| channel.as_mut_ptr());
        let (mut input_channels, mut output_channels) =
            (pointers(&mut heard), audio.each_mut().map(pointers));
        let bus = |channels: &mut [*mut f32; 2]| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let mut inputs = bus(&mut input_channels);
        let mut outputs = output_channels.each_mut().map(bus);
        // SAFETY: it is plain numbers.
        let mut context: ProcessContext = unsafe { std::mem::zeroed() };
        context.state =
            if block.is_playing { ProcessContext_::StatesAndFlags_::kPlaying as _ } else { 0 };
        let mode = if block.is_export { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        let mut data = ProcessData {
            processMode: mode as _,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            numSamples: input.len() as _,
            numInputs: self.inputs,
            numOutputs: N as _,
            inputs: &mut inputs,
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: pointer(&events),
            outputEvents: ptr::null_mut(),
            processContext: &mut context,
        };
        // SAFETY: all that `data` points to outlives the call.
        check(real_time(|| unsafe { self.processor.process(&mut data) })?, "process")?;
        Ok(audio.map(|[left, _]| left))
    }

    /// Every parameter's id, its default and its present travel.
    pub fn parameters(&self) -> Result<Vec<(u32, f64, f64)>> {
        let controller =
            self.component.cast::<IEditController>().context("it has no controller")?;
        // SAFETY: the instance lives, and a parameter's description is plain numbers.
        unsafe {
            let describe = |index| {
                let mut info: ParameterInfo = std::mem::zeroed();
                check(controller.getParameterInfo(index, &mut info), "getParameterInfo")?;
                Ok((info.id, info.defaultNormalizedValue, controller.getParamNormalized(info.id)))
            };
            (0..controller.getParameterCount()).map(describe).collect()
        }
    }

    /// Notes become events, and all else becomes points of parameters.
    fn translate(&self, block: Block) -> Result<(Changes, Events)> {
        let mut points = Vec::new();
        let mut events = Events::default();
        for &(sample, [status, first, second]) in block.midi {
            let (number, travel) = match status >> 4 {
                0x8 | 0x9 => {
                    events.push_note(sample, [status, first, second]);
                    continue;
                }
                0xD => (PRESSURE, f64::from(first) / 127.0),
                0xE => (BEND, (f64::from(second) * 128.0 + f64::from(first)) / 16_383.0),
                _ => (first, f64::from(second) / 127.0),
            };
            points.push((self.controller_id(status & 15, number)?, sample, travel));
        }
        let mut queues = Vec::<Queue>::new();
        for &(id, sample, travel) in points.iter().chain(block.automation) {
            match queues.iter_mut().find(|queue| queue.id == id) {
                Some(queue) => queue.points.push((sample, travel)),
                None => queues.push(Queue { id, points: vec![(sample, travel)] }),
            }
        }
        if block.is_reversed {
            queues.reverse();
        }
        Ok((Changes(queues.into_iter().map(ComWrapper::new).collect()), events))
    }

    fn controller_id(&self, channel: u8, number: u8) -> Result<u32> {
        let mapping = self.component.cast::<IMidiMapping>().context("it maps no controllers")?;
        let mut id = 0;
        // SAFETY: the instance lives.
        let result = unsafe {
            mapping.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
        };
        check(result, "getMidiControllerAssignment").map(|()| id)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: the instance lives, and is used no more.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
