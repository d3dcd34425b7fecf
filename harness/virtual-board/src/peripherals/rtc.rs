use super::interface::Version;

pub const F1: Version = super::missing::VERSION;
pub const F1_BACKUP: Version = super::missing::VERSION;
pub const F4: Version = super::missing::VERSION;
pub const F7: Version = super::missing::VERSION;
