//! From a direction to what each ear hears.

mod convolver;
mod head;
mod hrirs;

pub(super) use convolver::BinauralConvolver;
pub(crate) use hrirs::HrirTable;
