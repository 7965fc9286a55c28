//! The CLAP entry and factory.

#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use crate::host::{HostLink, Notifier};
use crate::{Effect, Instrument};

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

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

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

struct ClapHost {
    host: *const clap_host,
    is_active: AtomicBool,
}

// SAFETY: the host's table never changes, and each of its functions is called on a thread that CLAP allows.
unsafe impl Send for ClapHost {}
// SAFETY: as for `Send`.
unsafe impl Sync for ClapHost {}

impl ClapHost {
    /// # Safety
    /// `T` is the type of the extension with this id.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host outlives the instance, and so do its extensions.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// CLAP allows this only while the plugin is being activated.
    fn announce_latency(&self) {
        // SAFETY: the type belongs to the id, and this is the main thread.
        unsafe {
            let extension = self.extension::<clap_host_latency>(CLAP_EXT_LATENCY);
            if let Some(changed) = extension.and_then(|it| it.changed) {
                changed(self.host);
            }
        }
    }
}

impl Notifier for ClapHost {
    fn project_changed(&self) {
        // SAFETY: the type belongs to the id, and this is the main thread.
        unsafe {
            let extension = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if let Some(mark_dirty) = extension.and_then(|it| it.mark_dirty) {
                mark_dirty(self.host);
            }
        }
    }

    fn latency_changed(&self) {
        // SAFETY: the host outlives the instance.
        unsafe {
            let request_restart = (*self.host).request_restart;
            if let Some(request) =
                request_restart.filter(|_| self.is_active.load(Ordering::Relaxed))
            {
                request(self.host);
            }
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
            get_extension: Some(get_extension),
            ..framework
        };
        let instance = Self { plugin, framework, host: notifier, link, latency_samples: 0.into() };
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
    let Instance { framework, host, link, latency_samples, .. } = unsafe { &*plugin.cast() };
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
