//! Modes from meshes: how close they come, and the files that people bring.

mod files;
mod modes;
mod shapes;
