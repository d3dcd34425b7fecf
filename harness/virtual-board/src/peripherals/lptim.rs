use super::interface::Version;

pub const F7: Version = super::missing::VERSION;
