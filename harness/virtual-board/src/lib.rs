//! virtual-board
