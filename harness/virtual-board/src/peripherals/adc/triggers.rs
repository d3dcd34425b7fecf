//! What starts a group, and the rules for that moment.

use super::block::Block;
use super::converter::Converter;
use super::multi::Stagger;
use super::settings::{CR2, GROUPS, Group, ON, OVERRUN, Settings, Trigger, Variant};
use crate::error::{Access, Refusal, forbidden};
use crate::peripherals::interface::{Context, Signal};

/// The field of CR2 that selects each group's trigger.
pub const FIELDS: [&str; 2] = ["EXTSEL", "JEXTSEL"];
/// How long a group waits for its first trigger before we say so.
const PATIENCE_MICROS: u64 = 50_000;

/// A group's wait for its trigger.
#[derive(Default)]
pub struct Wait {
    pub trigger: Option<Trigger>,
    /// When to leave a note, if it has not been started by then.
    pub note_at: Option<u64>,
    /// That note, which is taken back if the trigger does come.
    note: Option<String>,
}

impl Wait {
    fn end(&mut self, context: &mut Context) {
        self.note_at = None;
        if let Some(note) = self.note.take() {
            context.withdraw_note(&note);
        }
    }
}

impl Converter {
    /// Follows CR2. The context must be that of its own row.
    pub fn listen(&mut self, context: &mut Context) {
        let settings = &self.settings;
        for (group, wait) in GROUPS.into_iter().zip(&mut self.waits) {
            let trigger = (settings.variant.trigger)(group, settings.words[CR2]).filter(|_| settings.has(ON));
            if std::mem::replace(&mut wait.trigger, trigger) != trigger {
                wait.note_at = trigger.map(|_| context.moment().after_micros(PATIENCE_MICROS));
                context.send(Signal::Listen { field: FIELDS[group as usize], code: trigger.map(|each| each.code) });
            }
        }
    }

    /// Names a trigger that does not come, since a code from another family's table selects some other source.
    pub fn note_waits(&mut self, context: &mut Context) {
        for (field, wait) in FIELDS.into_iter().zip(&mut self.waits) {
            let is_due = wait.note_at.take_if(|at| *at <= context.now).is_some();
            let Some(Trigger { code, .. }) = wait.trigger.filter(|_| is_due) else { continue };
            let source = self.row.trigger_source(field, code);
            let source = source.map_or("nothing".into(), |(row, output)| format!("{row}.{output}"));
            let codes = self.row.triggers.iter().filter(|each| each.field == field).flat_map(|each| each.codes());
            let codes: Vec<_> = codes.map(|(code, row, output)| format!("{code} for {row}.{output}")).collect();
            let note = format!(
                "{} waits for a trigger that has not come: {field} = {code} selects {source} on this chip, \
                 whose codes are {}",
                self.row.name,
                codes.join(", ")
            );
            wait.end(context);
            context.note_of(self.row.name, wait.note.insert(note).clone());
        }
    }

    pub fn check_change(&mut self, context: &mut Context) {
        if self.check_at.take_if(|at| *at <= context.now).is_some()
            && let Some(conversion) = self.current
            && let Err(Refusal::Rule(doubt)) = self.check_start(conversion.group, context)
        {
            context.note_of(self.row.name, doubt);
        }
    }

    fn check_start(&self, group: Group, context: &mut Context) -> Access {
        let Variant { max_mhz, prescaler_register, power_up_micros, .. } = *self.settings.variant;
        let core_hz = context.clocks.core_hz;
        if core_hz > max_mhz * 1_000_000 * self.divider {
            let mhz = (core_hz / self.divider) as f64 / 1e6;
            return forbidden(format!(
                "the ADC's clock is {mhz} MHz, above its limit of {max_mhz} MHz; raise ADCPRE in {prescaler_register}"
            ));
        }
        // Widely used drivers do this, and at worst lose some accuracy in one result.
        if context.now < self.powered_at + context.moment().cycles_in(power_up_micros) {
            context.note_of(
                self.row.name,
                format!(
                    "{} was started while it powered up, so on silicon its first result may be off; \
                 wait {power_up_micros} µs after setting ADON",
                    self.row.name
                ),
            );
        }
        let follows = group == Group::Regular && self.settings.injects_automatically();
        let channels = self.settings.channels(group).chain(self.settings.channels(Group::Injected).filter(|_| follows));
        let cycle_micros = self.divider as f64 * 1e6 / core_hz as f64;
        for channel in channels {
            self.inputs.check(channel, &self.settings, cycle_micros, context)?;
        }
        Ok(())
    }
}

impl Block {
    /// Starts a group of a converter, with those of the converters that follow it.
    pub fn start(&mut self, number: usize, group: Group, context: &mut Context) -> Access {
        let count = if number == 0 { self.multi.started_by(group) } else { 1 };
        let is_regular = group == Group::Regular;
        let is_blocked = is_regular && self.converters[number].status & OVERRUN != 0 && self.has_dma_on(number);
        if is_blocked || self.converters[number].is_busy(group) {
            return Ok(());
        }
        let stagger = self.multi.regular.filter(|_| is_regular && count > 1);
        let (delays, pace) = self.delays(stagger);
        let mut outcome = Ok(());
        for (converter, delay) in self.converters[number..].iter_mut().take(count).zip(delays) {
            if !converter.settings.has(ON) || converter.stopped_at.is_some() {
                let name = converter.row.name;
                context.note_of(
                    name,
                    format!("{name} is off, so it takes no part in the dual or triple mode; set its ADON"),
                );
                continue;
            }
            let Settings { variant, words } = &converter.settings;
            if converter.inputs.number != number && !(variant.follows)(group, words[CR2]) {
                context.note_of(
                    converter.row.name,
                    "in dual mode, RM0008 wants the trigger enabled in ADC2 too; set its EXTTRIG or JEXTTRIG".into(),
                );
            }
            if is_regular {
                converter.pace = if converter.settings.injects_automatically() { 0 } else { pace };
                converter.is_endless = matches!(stagger, Some(Stagger::SlaveFirst { is_endless: true, .. }));
            }
            converter.waits[group as usize].end(context);
            converter.start(group, context.now + delay * converter.divider);
            outcome = outcome.and(converter.check_start(group, context));
        }
        outcome
    }

    /// When each converter starts after the trigger, and the pace that keeps them in step.
    fn delays(&self, stagger: Option<Stagger>) -> ([u64; 3], u64) {
        match stagger {
            None | Some(Stagger::Simultaneous) => ([0; 3], 0),
            Some(Stagger::SlaveFirst { delay, .. }) => ([delay, 0, 0], 2 * delay),
            Some(Stagger::Interleaved(least)) => {
                let (mut delays, mut sum, mut longest) = ([0; 3], 0, 0);
                for (delay, converter) in delays.iter_mut().zip(&self.converters[..=self.multi.slaves]) {
                    let (settings, channel) = (&converter.settings, converter.settings.channel(Group::Regular, 0));
                    *delay = sum;
                    sum += least.max(settings.sampling_cycles(channel) + 2);
                    longest = longest.max(settings.conversion_cycles(channel));
                }
                (delays, sum.max(longest))
            }
        }
    }
}
