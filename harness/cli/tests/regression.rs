//! The reference suite, on the board that `HEARTRIG_BOARD` names.

fn main() -> std::process::ExitCode {
    heartrig::test_main(heartrig::Options::default())
}
