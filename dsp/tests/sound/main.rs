//! What the library's output must be, measured through its public surface.

mod budget;
mod clips;
mod effort;
mod instrument;
mod knobs;
mod measure;
mod modal;
mod noise;
mod objects;
mod partials;
mod patch;
mod playing;
mod realtime;
mod scatter;
mod session;
mod space;
mod survival;
mod textures;
mod windows;
