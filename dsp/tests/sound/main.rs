//! What the library's output must be, measured through its public surface.

mod automation;
mod budget;
mod clips;
mod controllers;
mod effort;
mod instrument;
mod knobs;
mod measure;
mod modal;
mod noise;
mod objects;
mod overload;
mod partials;
mod patch;
mod pedals;
mod playing;
mod realtime;
mod scatter;
mod session;
mod space;
mod survival;
mod takes;
mod textures;
mod tones;
mod windows;
