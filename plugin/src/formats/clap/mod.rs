//! The CLAP entry and factory.

#![expect(unsafe_code, reason = "CLAP is a C interface")]

mod host;

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::audio_ports_activation::{
    CLAP_EXT_AUDIO_PORTS_ACTIVATION, CLAP_EXT_AUDIO_PORTS_ACTIVATION_COMPAT,
    clap_plugin_audio_ports_activation,
};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::outputs::{FurtherOutputs, Port, input_or_silence};
use crate::host::HostLink;
use crate::{Effect, Instrument};
use host::ClapHost;

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(plugin_descriptor),
    create_plugin: Some(create_plugin),
};

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

static PORTS_ACTIVATION: clap_plugin_audio_ports_activation = clap_plugin_audio_ports_activation {
    can_activate_while_processing: Some(can_activate_while_processing),
    set_active: Some(set_port_active),
};

static DESCRIPTORS: LazyLock<[PluginDescriptor; 2]> = LazyLock::new(|| {
    [PluginDescriptor::for_plugin::<Instrument>(), PluginDescriptor::for_plugin::<Effect>()]
});

extern "C" fn init(_: *const c_char) -> bool {
    super::start_logging()
}

extern "C" fn deinit() {}

/// # Safety
/// `id` is null or a C string.
unsafe fn is_id(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: as the caller promises.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    if unsafe { is_id(id, CLAP_PLUGIN_FACTORY_ID) } {
        ptr::from_ref(&FACTORY).cast()
    } else {
        ptr::null()
    }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    DESCRIPTORS.len() as u32
}

extern "C" fn plugin_descriptor(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    DESCRIPTORS.get(index as usize).map_or(ptr::null(), |it| it.clap_plugin_descriptor())
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a C string, and itself, which outlives the instance.
    unsafe {
        match DESCRIPTORS.iter().position(|descriptor| is_id(id, descriptor.clap_id())) {
            Some(0) if !host.is_null() => Instance::create::<Instrument>(host),
            Some(_) if !host.is_null() => Instance::create::<Effect>(host),
            _ => ptr::null(),
        }
    }
}

/// The framework's instance, with a few of its functions replaced. The others get our pointer, which serves them
/// as well, since they read only its `plugin_data`.
#[repr(C)]
struct Instance {
    /// It comes first, so that the host's pointer to it is one to the instance.
    plugin: clap_plugin,
    framework: clap_plugin,
    host: Arc<ClapHost>,
    link: Arc<HostLink>,
    outputs: FurtherOutputs,
    /// It stays the same from one activation to the next.
    latency_samples: AtomicU32,
}

impl Instance {
    /// # Safety
    /// `host` outlives the instance.
    unsafe fn create<P: ClapPlugin>(host: *const clap_host) -> *const clap_plugin {
        let notifier = Arc::new(ClapHost { host, is_active: false.into() });
        let link = HostLink::new(notifier.clone());
        // SAFETY: as the caller promises. The framework's `destroy` takes the reference back.
        let framework = unsafe {
            let wrapper = Arc::into_raw(link.lend(|| Wrapper::<P>::new(host)));
            *(*wrapper).clap_plugin.borrow()
        };
        let plugin = clap_plugin {
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            process: Some(process),
            get_extension: Some(get_extension),
            ..framework
        };
        let instance = Self {
            plugin,
            framework,
            host: notifier,
            link,
            outputs: FurtherOutputs::new(true),
            latency_samples: 0.into(),
        };
        Box::into_raw(Box::new(instance)).cast()
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the pointer is from `Instance::create`, and the host uses it no more.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        if let Some(destroy) = instance.framework.destroy {
            destroy(&instance.framework);
        }
    }
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    least: u32,
    most: u32,
) -> bool {
    // SAFETY: the pointer is from `Instance::create`.
    let Instance { framework, host, link, outputs, latency_samples, .. } =
        unsafe { &*plugin.cast() };
    outputs.make_room(most as usize);
    // SAFETY: it is the host's own call.
    if !framework.activate.is_some_and(|activate| unsafe { activate(plugin, rate_hz, least, most) })
    {
        return false;
    }
    link.take_latency_change();
    if latency_samples.swap(link.latency_samples(), Ordering::Relaxed) != link.latency_samples() {
        host.announce_latency();
    }
    host.is_active.store(true, Ordering::Relaxed);
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the pointer is from `Instance::create`, and it is the host's own call.
    unsafe {
        let Instance { framework, host, .. } = &*plugin.cast();
        host.is_active.store(false, Ordering::Relaxed);
        if let Some(deactivate) = framework.deactivate {
            deactivate(plugin);
        }
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the pointer is from `Instance::create`, and it is the host's own call.
    unsafe {
        if is_id(id, CLAP_EXT_LATENCY) {
            return ptr::from_ref(&LATENCY).cast();
        }
        if is_id(id, CLAP_EXT_TAIL) {
            return ptr::from_ref(&TAIL).cast();
        }
        if is_id(id, CLAP_EXT_AUDIO_PORTS_ACTIVATION)
            || is_id(id, CLAP_EXT_AUDIO_PORTS_ACTIVATION_COMPAT)
        {
            return ptr::from_ref(&PORTS_ACTIVATION).cast();
        }
        (*plugin.cast::<Instance>())
            .framework
            .get_extension
            .map_or(ptr::null(), |get| get(plugin, id))
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the pointer is from `Instance::create`.
    unsafe { &*plugin.cast::<Instance>() }.latency_samples.load(Ordering::Relaxed)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the pointer is from `Instance::create`.
    unsafe { &*plugin.cast::<Instance>() }.link.tail_samples()
}

impl Port for clap_audio_buffer {
    fn stereo(data32: *mut *mut f32) -> Self {
        Self { data32, data64: ptr::null_mut(), channel_count: 2, latency: 0, constant_mask: 0 }
    }

    fn channels(&self) -> (usize, *mut *mut f32) {
        (self.channel_count as usize, self.data32)
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the pointer is from `Instance::create`, and it is the host's own call with its own block.
    unsafe {
        let Instance { framework, host, link, outputs, .. } = &*plugin.cast();
        let (Some(process), Some(block)) = (framework.process, block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let [inputs, count, frames] =
            [block.audio_inputs_count, block.audio_outputs_count, block.frames_count]
                .map(|it| it as usize);
        let tail_before = link.tail_samples();
        let status =
            outputs.complete(block.audio_outputs, count, frames, link, |audio_outputs, count| {
                let input = input_or_silence(block.audio_inputs, inputs, audio_outputs, frames);
                let block = clap_process {
                    audio_inputs: input.as_ref().map_or(ptr::null(), ptr::from_ref),
                    audio_inputs_count: input.is_some().into(),
                    audio_outputs,
                    audio_outputs_count: count as u32,
                    ..*block
                };
                process(plugin, &block)
            });
        if link.tail_samples() != tail_before {
            host.announce_tail();
        }
        status
    }
}

extern "C" fn can_activate_while_processing(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn set_port_active(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    is_active: bool,
    _: u32,
) -> bool {
    // SAFETY: the pointer is from `Instance::create`.
    let Instance { outputs, .. } = unsafe { &*plugin.cast() };
    if is_input { index == 0 } else { outputs.set_active(index as usize, is_active) }
}
