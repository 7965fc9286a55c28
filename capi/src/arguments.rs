//! From pointers and numbers to values that can be trusted.

use std::ffi::{CStr, c_char};
use std::ops::RangeInclusive;

use crate::error::{FRACAS_ERROR_NULL, FRACAS_ERROR_VALUE, Failure, Outcome};

/// No coordinate lies further from the origin. A float is coarser than a metre there.
const FURTHEST_M: f32 = 1e8;

pub(crate) fn null(name: &str) -> Failure {
    Failure::new(FRACAS_ERROR_NULL, format!("{name} is null"))
}

pub(crate) fn invalid(message: String) -> Failure {
    Failure::new(FRACAS_ERROR_VALUE, message)
}

/// # Safety
/// The pointer is null, or its text ends with a zero and outlasts the result.
pub(crate) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Outcome<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    // SAFETY: as the caller promises.
    let text = unsafe { CStr::from_ptr(pointer) }.to_str();
    text.map_err(|error| invalid(format!("{name} is not UTF-8 from byte {}", error.valid_up_to())))
}

/// Copies a struct that begins with its size. When one gains fields, the older sizes must be taken here too.
///
/// # Safety
/// The pointer is null, or has as many bytes as that size says. Any bits make a valid `T`.
pub(crate) unsafe fn sized<T: Copy>(name: &str, pointer: *const T) -> Outcome<T> {
    // SAFETY: as the caller promises.
    let size = *unsafe { pointer.cast::<usize>().as_ref() }.ok_or_else(|| null(name))?;
    if size != size_of::<T>() {
        return Err(invalid(format!(
            "{name}.size is {size}, and this library takes {}; start from the _INIT macro in its own fracas.h",
            size_of::<T>()
        )));
    }
    // SAFETY: it has all those bytes.
    Ok(unsafe { *pointer })
}

/// # Safety
/// The pointer is null, or has three floats.
pub(crate) unsafe fn vector(name: &str, pointer: *const f32) -> Outcome<[f32; 3]> {
    // SAFETY: as the caller promises.
    position(name, *unsafe { pointer.cast::<[f32; 3]>().as_ref() }.ok_or_else(|| null(name))?)
}

pub(crate) fn position(name: &str, position: [f32; 3]) -> Outcome<[f32; 3]> {
    position.iter().try_for_each(|part| within(name, *part, -FURTHEST_M..=FURTHEST_M).map(drop))?;
    Ok(position)
}

pub(crate) fn within(name: &str, value: f32, range: RangeInclusive<f32>) -> Outcome<f32> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(invalid(format!("{name} is {value}; it must be from {} to {}", range.start(), range.end())))
}

pub(crate) fn note(value: f32) -> Outcome<f32> {
    within("note", value, 0.0..=127.0)
}

pub(crate) fn velocity(value: f32) -> Outcome<f32> {
    within("velocity", value, 0.0..=1.0)
}
