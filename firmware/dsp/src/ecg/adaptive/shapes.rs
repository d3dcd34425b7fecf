//! The shapes of recent beats.

use super::peaks::Peaks;
use super::tuning::*;

/// A shape is the signal's slope at every other tick.
const POINTS: usize = 20;
/// Ticks from a shape's start to the envelope's peak.
const LEAD: u32 = 26;
/// How far a shape is moved either way to fit.
const SLACK: u32 = 5;
/// How long before the envelope's peak the R wave may be.
const SEARCH: u32 = 38;
const TEMPLATES: usize = 4;

type Points = [f32; POINTS];

fn dot(a: &Points, b: &Points) -> f32 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

#[derive(Clone, Copy, Default)]
struct Template {
    points: Points,
    energy: f32,
    /// The beats that had this shape, counting less as they age.
    weight: f32,
}

/// A peak's shape, and how well it is known.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    points: Points,
    /// The template that it is to be added to.
    template: Option<u8>,
    /// From 0 to 1: how closely it follows a trusted template in form, and in form and size.
    pub form: f32,
    pub likeness: f32,
    /// From 0 to 1: the square of its correlation with the peak before it.
    pub echo: f32,
    /// The tick of its R wave.
    pub apex: u32,
}

#[derive(Default)]
pub struct Shapes {
    templates: [Template; TEMPLATES],
    /// The last peak, beat or not.
    previous: Points,
}

impl Shapes {
    /// Takes the peak at a tick, `gap` ticks after the last.
    pub fn recognise(&mut self, peaks: &Peaks, at: u32, gap: u32) -> Shape {
        let start = |shift: u32| at.wrapping_add(shift).wrapping_sub(LEAD + SLACK);
        let cut = |shift| core::array::from_fn(|point| peaks.slope(start(shift).wrapping_add(2 * point as u32)));
        let (mut shape, mut best) = (Shape { points: cut(SLACK), ..Shape::default() }, JOINS);
        let previous = core::mem::replace(&mut self.previous, shape.points);
        let previous_energy = dot(&previous, &previous);
        for shift in 0..=2 * SLACK {
            let points = cut(shift);
            let energy = dot(&points, &points);
            let product = dot(&points, &previous);
            if product > 0.0 {
                shape.echo = shape.echo.max(product * product / (energy * previous_energy));
            }
            for (index, template) in (0..).zip(&self.templates).filter(|(_, template)| template.weight > 0.0) {
                let product = dot(&points, &template.points);
                if product <= 0.0 {
                    continue;
                }
                // The square of the correlation.
                let form = product * product / (energy * template.energy);
                let likeness = 2.0 * product / (energy + template.energy);
                let trust = (template.weight / TRUSTED).min(1.0);
                shape.form = shape.form.max(trust * above(form, FORM_FROM));
                shape.likeness = shape.likeness.max(trust * above(likeness, LIKENESS_FROM));
                if likeness > best {
                    (best, shape.points, shape.template) = (likeness, points, Some(index));
                }
            }
        }
        // In a fast rhythm the full search would reach the last beat's T wave.
        shape.apex = apex(peaks, at, if shape.echo > ECHOES { SEARCH.min(gap / 3) } else { SEARCH });
        shape
    }

    /// Adds a beat to its template, or starts one in place of the least used.
    pub fn learn(&mut self, shape: &Shape) {
        self.templates.iter_mut().for_each(|template| template.weight *= AGEING);
        let least = (1..TEMPLATES).fold(0, |least, next| {
            if self.templates[next].weight < self.templates[least].weight { next } else { least }
        });
        let template = &mut self.templates[shape.template.map_or(least, usize::from)];
        template.weight = if shape.template.is_some() { template.weight + 1.0 } else { 1.0 };
        let share = (1.0 / template.weight).max(BLEND);
        template.points.iter_mut().zip(shape.points).for_each(|(old, new)| *old += share * (new - *old));
        template.energy = dot(&template.points, &template.points);
    }
}

/// Where the first steep stroke ends. A wide beat's envelope may peak far later, on its last stroke.
fn apex(peaks: &Peaks, at: u32, search: u32) -> u32 {
    let ticks = || (0..search + 6).map(|step| at.wrapping_sub(search).wrapping_add(step));
    let steepest = ticks().fold(0.0, |steepest, tick| peaks.slope(tick).abs().max(steepest));
    let mut stroke = ticks().skip_while(|&tick| peaks.slope(tick).abs() < 0.5 * steepest);
    let rising = stroke.next().is_some_and(|tick| peaks.slope(tick) > 0.0);
    stroke.find(|&tick| (peaks.slope(tick) > 0.0) != rising).unwrap_or(at)
}

/// From 0 at `from` to 1 at 1.
fn above(value: f32, from: f32) -> f32 {
    ((value - from) / (1.0 - from)).max(0.0)
}
