//! The time and the date in BCD, as TR and DR hold them. A field beyond its range rolls over at its next step.

const AFTERNOON: u32 = 1 << 22;

// The place and the mask of each field.
type Field = (u32, u32);
const SECONDS: Field = (0, 0x7f);
const MINUTES: Field = (8, 0x7f);
const HOURS: Field = (16, 0x3f);
const DAY: Field = (0, 0x3f);
const MONTH: Field = (8, 0x1f);
const WEEKDAY: Field = (13, 7);
const YEAR: Field = (16, 0xff);

fn get(register: u32, (shift, mask): Field) -> u32 {
    let digits = (register >> shift) & mask;
    digits / 16 * 10 + digits % 16
}

fn put(register: &mut u32, (shift, mask): Field, value: u32) {
    *register = (*register & !(mask << shift)) | (((value / 10 * 16 + value % 10) & mask) << shift);
}

/// Counts a field up by one, and says whether it has rolled over.
fn step(register: &mut u32, field: Field, first: u32, last: u32) -> bool {
    let value = get(*register, field);
    put(register, field, if value >= last { first } else { value + 1 });
    value >= last
}

#[derive(Clone, Copy)]
pub struct DateTime {
    pub time: u32,
    pub date: u32,
}

impl DateTime {
    pub fn has_year(self) -> bool {
        get(self.date, YEAR) != 0
    }

    pub fn add_second(&mut self, is_12_hour: bool) {
        if step(&mut self.time, SECONDS, 0, 59) && step(&mut self.time, MINUTES, 0, 59) {
            self.add_hour(is_12_hour);
        }
    }

    pub fn add_hour(&mut self, is_12_hour: bool) {
        if is_12_hour {
            step(&mut self.time, HOURS, 1, 12);
            if get(self.time, HOURS) != 12 {
                return;
            }
            self.time ^= AFTERNOON;
            if self.time & AFTERNOON == 0 {
                self.add_day();
            }
        } else if step(&mut self.time, HOURS, 0, 23) {
            self.add_day();
        }
    }

    /// It does nothing in the first hour of the day.
    pub fn subtract_hour(&mut self, is_12_hour: bool) {
        match get(self.time, HOURS) {
            0 => {}
            1 if is_12_hour => put(&mut self.time, HOURS, 12),
            12 if is_12_hour && self.time & AFTERNOON == 0 => {}
            12 if is_12_hour => {
                self.time &= !AFTERNOON;
                put(&mut self.time, HOURS, 11);
            }
            hours => put(&mut self.time, HOURS, hours - 1),
        }
    }

    fn add_day(&mut self) {
        let days = match get(self.date, MONTH) {
            2 => 28 + u32::from(get(self.date, YEAR).is_multiple_of(4)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        step(&mut self.date, WEEKDAY, 1, 7);
        if step(&mut self.date, DAY, 1, days) && step(&mut self.date, MONTH, 1, 12) {
            step(&mut self.date, YEAR, 0, 99);
        }
    }

    /// Whether it agrees with ALRMAR or ALRMBR. Each byte of those is a field, whose top bit leaves it out.
    pub fn matches(self, alarm: u32) -> bool {
        let by_weekday = alarm & (1 << 30) != 0;
        let (day, day_mask) = if by_weekday { (get(self.date, WEEKDAY), 0x0f) } else { (self.date & 0x3f, 0x3f) };
        let differences = (alarm ^ (self.time | (day << 24))) & (0x7f_7f7f | (day_mask << 24));
        differences.to_le_bytes().into_iter().zip(alarm.to_le_bytes()).all(|(bits, field)| bits == 0 || field >= 0x80)
    }
}
