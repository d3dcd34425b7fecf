use super::interface::Version;

pub const F1: Version = super::missing::VERSION;
pub const F7: Version = super::missing::VERSION;
