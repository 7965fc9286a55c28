//! The VST3 entry and factory.

#![expect(unsafe_code, reason = "VST3 is a COM interface")]

mod controllers;
mod instance;

use std::ffi::c_void;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use crate::{Effect, Instrument};
use instance::Instance;

/// Exports the two functions that a system's hosts call after loading the library and before unloading it.
macro_rules! entry_and_exit {
    ($system:meta, $entry:literal($($handle:ty)?), $exit:literal) => {
        #[cfg($system)]
        #[unsafe(export_name = $entry)]
        extern "system" fn entry($(_: $handle)?) -> bool {
            super::start_logging()
        }

        #[cfg($system)]
        #[unsafe(export_name = $exit)]
        extern "system" fn exit() -> bool {
            true
        }
    };
}

entry_and_exit!(windows, "InitDll"(), "ExitDll");
entry_and_exit!(target_os = "macos", "bundleEntry"(*mut c_void), "bundleExit");
entry_and_exit!(not(any(windows, target_os = "macos")), "ModuleEntry"(*mut c_void), "ModuleExit");

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut c_void {
    let plugins = [PluginInfo::for_plugin::<Instrument>(), PluginInfo::for_plugin::<Effect>()];
    let factory = ComWrapper::new(Factory(plugins)).to_com_ptr::<IPluginFactory>();
    factory.map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

struct Factory([PluginInfo; 2]);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    /// # Safety
    /// `out` is null or can be written.
    unsafe fn describe<T>(&self, index: int32, out: *mut T, info: fn(&PluginInfo) -> T) -> tresult {
        let Some(plugin) = self.0.get(index as usize).filter(|_| !out.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: as the caller promises.
        unsafe { out.write(info(plugin)) };
        kResultOk
    }
}

/// # Safety
/// `interface` points to an id, and `out` can be written.
unsafe fn create<P: Vst3Plugin>(interface: FIDString, out: *mut *mut c_void) -> tresult {
    let instance = ComWrapper::new(Instance::<P>::new());
    let Some(unknown) = instance.as_com_ref::<FUnknown>() else { return kNoInterface };
    let unknown = unknown.as_ptr();
    // SAFETY: the instance lives, and the rest is as the caller promises.
    unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), out) }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes room for it.
        unsafe { self.describe(0, out, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, out: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes room for it.
        unsafe { self.describe(index, out, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        if class.is_null() || interface.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: the host passes two ids of sixteen bytes, and room for a pointer.
        unsafe {
            match self.0.iter().position(|plugin| *plugin.cid == *class.cast::<[u8; 16]>()) {
                Some(0) => create::<Instrument>(interface, out),
                Some(_) => create::<Effect>(interface, out),
                None => kInvalidArgument,
            }
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, out: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes room for it.
        unsafe { self.describe(index, out, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, out: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes room for it.
        unsafe { self.describe(index, out, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
