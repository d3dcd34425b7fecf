//! A device on a serial port.

use super::watch::{Never, Watch};
use heartrig_runner::{Error, Port};
use std::time::Instant;

pub fn follow(watch: &Watch, port: &str, baud: u32) -> Never {
    let device = &watch.monitor.setup.protocols.serial;
    watch.monitor.view().clear(format!("{port} at {baud} baud"));
    let port = Port::open(port, baud)?;
    let mut feed = (device.open)(port, &mut watch.monitor.view())?;
    let start = Instant::now();
    loop {
        let command = watch.round(start)?;
        feed.receive()?;
        let view = &mut watch.monitor.view();
        feed.show(view)?;
        command.iter().try_for_each(|command| feed.obey(command, view))?;
        if view.frames() == 0 && feed.is_starting() && start.elapsed().as_secs() >= 3 {
            let fix = format!(
                "check the baud rate, that TX and RX are crossed, and that the device runs {}",
                device.application
            );
            return Err(Error::rig(format!("no answer came in 3 s; {fix}")).into());
        }
    }
}
