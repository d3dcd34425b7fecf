use super::interface::Version;

pub const F1: Version = super::missing::VERSION;
