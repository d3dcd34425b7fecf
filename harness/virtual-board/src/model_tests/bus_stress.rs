//! No writes to an SPI or an I2C may make the host panic, or recurse or loop without end.

use super::bus_bench::{CIRCULAR, start_dma, wired};
use super::{i2c_f1, i2c_slave, spi};
use crate::boards::{F103, F407, F767};
use crate::random::Random;
use crate::soc::Master;

#[test]
fn random_accesses_leave_the_next_event_in_the_future() {
    let spi_parts = r#"wires = [["PA5", "PB13"], ["PA6", "PB14"], ["PA7", "PB15"]]
        spi = [{ bus = "SPI1", answers = [{ after = [0], send = [1] }] }]"#;
    let spi_routes = format!("{} SPI2.SCK=PB13 SPI2.MISO=PB14 SPI2.MOSI=PB15", spi::ROUTES);
    let i2c_parts = format!("{}\n{}", i2c_slave::WIRES, i2c_f1::PARTS);
    let buses = [("SPI", spi_parts, &*spi_routes), ("I2C", &*i2c_parts, i2c_slave::ROUTES)];
    let mut random = Random(15);
    for (layout, (kind, parts, routes)) in [&F103, &F407, &F767].into_iter().flat_map(|one| buses.map(|bus| (one, bus)))
    {
        let mut events = 0;
        for _ in 0..40 {
            let mut bench = wired(layout, parts, routes);
            let names: Vec<&str> = bench.row(&format!("{kind}1")).version.registers.split(' ').collect();
            let pick =
                |random: &mut Random, number| format!("{kind}{number}.{}", names[random.next() as usize % names.len()]);
            // Streams that never end, and that may have any register for their address.
            for request in ["RX", "TX"] {
                start_dma(&mut bench, request, &pick(&mut random, 1), 3, CIRCULAR);
            }
            for _ in 0..1000 {
                let bits = random.next();
                let (address, size) = (bench.address(&pick(&mut random, 1 + bits % 2)), 1 << ((bits >> 1) % 3));
                let value = [random.next() & random.next(), random.next(), 0xae, 1][(bits >> 8) as usize % 4];
                match (bits >> 16) % 4 {
                    0 => drop(bench.soc.read(address, size, Master::Core)),
                    1 => events += bench.pass((bits >> 32) % (1 << ((bits >> 24) % 14))),
                    _ => drop(bench.soc.write(address, &value.to_le_bytes()[..size as usize], Master::Core)),
                }
                assert!(bench.soc.next_event() > bench.now);
            }
        }
        assert!(events > 100, "the {kind} of {layout:?} had only {events} events");
    }
}
