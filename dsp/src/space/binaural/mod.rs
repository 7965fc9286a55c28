//! From a direction to what each ear hears.

mod convolver;
mod head;
mod hrirs;

pub(crate) use convolver::BinauralConvolver;
pub(crate) use hrirs::HrirTable;
