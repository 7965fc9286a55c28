//! What the library's output must be, measured through its public surface.

mod budget;
mod instrument;
mod measure;
mod modal;
mod noise;
mod partials;
mod patch;
mod realtime;
mod session;
mod windows;
