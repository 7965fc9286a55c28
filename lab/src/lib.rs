//! What the benchmarks and the tests of the built product share: hosts to play it in, and the manual's generated page.

pub mod host;
pub mod manual;
