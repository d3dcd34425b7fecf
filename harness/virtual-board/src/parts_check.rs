//! Finds the mistakes in declared parts that only the board can show.

use crate::boards::BoardLayout;
use crate::parts::{Answer, DeclaredParts, I2cDevice, Nets, Registers, SpiDevice};
use crate::pins::{Pin, PinSet};

type Checked = Result<(), String>;

/// From a watch crystal to the fastest clock that the chips take in its place.
const RTC_CRYSTAL_HZ: [u32; 2] = [32_000, 1_000_000];

impl DeclaredParts {
    /// Checks that the parts can be fitted to a board.
    ///
    /// # Errors
    /// The first mistake, with its fix.
    pub fn check(&self, layout: &BoardLayout) -> Result<(), String> {
        let mut nets = Nets::new(layout.supply_volts);
        for &[from, to] in &self.wires {
            [from, to].into_iter().try_for_each(|pin| check_pin("`wires`", pin, layout))?;
            if from == to {
                return Err(format!("`wires` has a wire from {from} to itself; name the pin at its other end"));
            }
            nets.add_wire([from, to]);
        }
        self.check_levels(&nets, layout)?;
        check_crystal("crystal_hz", self.crystal_hz, layout.chip.datasheet.crystal_hz, 8_000_000, layout)?;
        check_crystal("rtc_crystal_hz", self.rtc_crystal_hz, RTC_CRYSTAL_HZ, 32_768, layout)?;
        for (place, device) in self.i2c.iter().enumerate() {
            check_bus("i2c", &device.bus, "SCL", layout)?;
            check_i2c(device, &self.i2c[..place])
                .map_err(|mistake| format!("the device at {:#04x} on {} {mistake}", device.address, device.bus))?;
        }
        for (place, device) in self.spi.iter().enumerate() {
            check_bus("spi", &device.bus, "SCK", layout)?;
            device.select.map_or(Ok(()), |pin| check_pin("`select`", pin, layout))?;
            let select = device.select.map_or_else(String::new, |pin| format!(" that {pin} selects"));
            check_select(device, &self.spi[..place], &nets, layout)
                .and_then(|()| check_spi(device))
                .map_err(|mistake| format!("the device on {}{select} {mistake}", device.bus))?;
        }
        Ok(())
    }

    fn check_levels(&self, nets: &Nets, layout: &BoardLayout) -> Checked {
        let supply = layout.supply_volts;
        for (&pin, &level) in &self.levels {
            check_pin("`levels`", pin, layout)?;
            let volts = level.volts(supply);
            if !(0.0..=supply).contains(&volts) {
                return Err(format!(
                    "`levels` has {pin} at {volts} V; write \"high\", \"low\", or volts from 0.0 to this board's \
                     supply of {supply:.1}"
                ));
            }
            let mut before = self.levels.range(..pin).map(|(&other, &level)| (other, level.volts(supply)));
            if let Some((other, its)) = before.find(|&(other, its)| nets.net(pin).contains(other) && its != volts) {
                return Err(format!(
                    "`levels` has {other} at {its} V and {pin} at {volts} V, but `wires` joins them; keep one level"
                ));
            }
        }
        Ok(())
    }
}

fn check_pin(key: &str, pin: Pin, layout: &BoardLayout) -> Checked {
    let datasheet = &layout.chip.datasheet;
    if datasheet.has_pin(pin) {
        return Ok(());
    }
    let mut runs = Vec::new();
    for (port, &mask) in datasheet.package_pins.iter().enumerate() {
        let numbers: Vec<usize> = (0..16).filter(|number| mask & (1 << number) != 0).collect();
        for run in numbers.chunk_by(|number, next| number + 1 == *next) {
            let [first, last] = [run[0], run[run.len() - 1]].map(|number| Pin { port, number });
            runs.push(if first == last { first.to_string() } else { format!("{first} to {last}") });
        }
    }
    Err(format!("{key} names {pin}, which the {} lacks; choose from {}", layout.chip.name, runs.join(", ")))
}

fn check_crystal(key: &str, hz: Option<u32>, [least, most]: [u32; 2], usual: u32, layout: &BoardLayout) -> Checked {
    match hz {
        Some(hz) if hz != 0 && !(least..=most).contains(&hz) => Err(format!(
            "`{key}` is {hz}, but the {} takes {least} to {most} Hz; write hertz, as in {usual}, or 0 for no crystal",
            layout.chip.name
        )),
        _ => Ok(()),
    }
}

/// The rows of a kind of bus are those with its clock signal.
fn check_bus(key: &str, bus: &str, clock: &str, layout: &BoardLayout) -> Checked {
    let rows = layout.chip.peripherals.iter().map(|row| &row.connections);
    let names: Vec<&str> = rows.filter(|row| row.pins_of(clock) != PinSet::EMPTY).map(|row| row.name).collect();
    if names.contains(&bus) {
        return Ok(());
    }
    let (chip, names) = (layout.chip.name, names.join(", "));
    Err(format!(
        "`{key}` has a device on `{bus}`, which is no {} bus of the {chip}; choose from {names}",
        key.to_uppercase()
    ))
}

fn check_i2c(device: &I2cDevice, before: &[I2cDevice]) -> Checked {
    match (device.address, device.ten_bit) {
        (0x08..=0x77, false) | (..=0x3ff, true) => {}
        (address @ 0x78..=0xef, false) => {
            return Err(format!(
                "has an 8-bit address, as ST's HAL takes it; leave out the read bit, and write {:#04x}",
                address >> 1
            ));
        }
        (0x100..=0x3ff, false) => return Err("has more than 7 bits of address; add `ten_bit = true`".into()),
        (_, false) => return Err("has an address that I2C does not allow; write one from 0x08 to 0x77".into()),
        (_, true) => return Err("has more than 10 bits of address; write one up to 0x3ff".into()),
    }
    if before.iter().any(|old| (&old.bus, old.address, old.ten_bit) == (&device.bus, device.address, device.ten_bit)) {
        return Err("is declared twice; remove one, or give it another address".into());
    }
    if !matches!(device.pointer_bytes(), 1 | 2) {
        return Err(format!("has `pointer_bytes = {}`; write 1 or 2", device.pointer_bytes()));
    }
    if let Some(number) = out_of_reach([&device.registers, &device.self_clearing], device.last_register()) {
        return Err(format!("has a register {number:#04x}, which one byte cannot choose; add `pointer_bytes = 2`"));
    }
    check_answers(&device.answers)
}

fn check_select(device: &SpiDevice, before: &[SpiDevice], nets: &Nets, layout: &BoardLayout) -> Checked {
    let converter = layout.wiring.converter.as_ref().filter(|converter| converter.spi == device.bus);
    if converter.is_some_and(|converter| Some(converter.select) == device.select) {
        return Err("is in the place of the board's own AD7389-4; give it another `select` pin".into());
    }
    let is_apart = |old: &SpiDevice| old.select.zip(device.select).is_some_and(|(a, b)| !nets.net(a).contains(b));
    if before.iter().any(|old| old.bus == device.bus && !is_apart(old)) {
        return Err("would be selected together with another; give each a `select` pin of its own".into());
    }
    Ok(())
}

fn check_spi(device: &SpiDevice) -> Checked {
    let tables = [&device.registers, &device.self_clearing];
    let needs_bit =
        tables.iter().any(|table| !table.0.is_empty()) || device.address_mask.is_some() || device.skip_bytes > 0;
    if needs_bit && !device.has_registers() {
        return Err("cannot tell a read of its registers from a write; add `read_bit` or `write_bit`".into());
    }
    if device.has_registers() && device.select.is_none() {
        return Err("cannot tell where an access to its registers begins; add its `select` pin".into());
    }
    if let Some(bit) = [device.read_bit, device.write_bit].into_iter().flatten().find(|bit| !bit.is_power_of_two()) {
        return Err(format!("has {bit:#04x} for a read or write bit; write a mask of one bit, such as 0x80"));
    }
    if device.has_registers() && device.read_bit == device.write_bit {
        return Err("has the same `read_bit` and `write_bit`; keep the one that applies while the bit is set".into());
    }
    let mask = device.address_mask();
    if let Some(number) = out_of_reach(tables, mask.into()) {
        return Err(format!(
            "has a register {number:#04x}, outside its address mask of {mask:#04x}; leave the read and write bits out \
             of the register's number"
        ));
    }
    check_answers(&device.answers)
}

/// The first register that a pointer with the bits `mask` cannot choose.
fn out_of_reach(tables: [&Registers; 2], mask: u16) -> Option<u16> {
    tables.into_iter().flat_map(|table| table.0.keys().copied()).find(|number| number & !mask != 0)
}

fn check_answers(answers: &[Answer]) -> Checked {
    for (place, answer) in answers.iter().enumerate() {
        if answers[..place].iter().any(|old| old.after == answer.after) {
            let bytes: Vec<String> = answer.after.iter().map(|byte| format!("{byte:#04x}")).collect();
            return Err(format!("has two answers after [{}]; keep one", bytes.join(", ")));
        }
    }
    Ok(())
}
