//! Running on harvested energy: what there is, and what happens when it runs low.
//!
//! Energy is counted in picojoules, which are microwatts times microseconds.

mod interrupt;
mod lazy;

use super::{Progress, TIME_SLICE_STEPS, Vm};
use crate::rexa::exec::{Port, Supply};
use crate::{Result, status};
use interrupt::Warning;
use lazy::Choice;

const PJ_PER_UJ: u64 = 1_000_000;

/// The node's electrical figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PowerModel {
    /// What the node draws while it runs scripts.
    pub active_uw: u32,
    /// How long a step takes.
    pub step_ns: u32,
    /// What the storage holds when it is full; 0 without one.
    pub capacity_uj: u32,
    /// Kept back: half for the `interrupt` exception, half for the firmware.
    pub reserve_uj: u32,
    /// After the reserve was reached, nothing runs until this much is stored.
    pub resume_uj: u32,
    /// The longest wait between two looks at the supply while a task is held back.
    pub poll_ms: u32,
}

impl PowerModel {
    /// With a reserve of a tenth of the capacity, resuming at two tenths, and a look every 100 ms.
    pub const fn new(active_uw: u32, step_ns: u32, capacity_uj: u32) -> Self {
        let reserve_uj = capacity_uj / 10;
        Self {
            active_uw,
            step_ns,
            capacity_uj,
            reserve_uj,
            resume_uj: 2 * reserve_uj,
            poll_ms: 100,
        }
    }

    fn is_valid(&self) -> bool {
        let levels_ascend = self.reserve_uj <= self.resume_uj
            && self.resume_uj <= self.capacity_uj
            && self.reserve_uj < self.capacity_uj;
        (levels_ascend || self.capacity_uj == 0)
            && self.active_uw != 0
            && self.step_ns != 0
            && (1..=crate::port::time::MAX_DELAY_MS).contains(&self.poll_ms)
    }

    fn steps_in(&self, time_us: u64) -> u32 {
        let steps = divide(time_us.saturating_mul(1000), self.step_ns);
        steps.try_into().unwrap_or(u32::MAX)
    }
}

/// A quotient that is endless for a divisor of 0.
#[inline(never)]
fn divide(dividend: u64, divisor: u32) -> u64 {
    dividend.checked_div(divisor.into()).unwrap_or(u64::MAX)
}

/// The supply, and what follows from it if the harvest stays as it is.
struct Outlook {
    model: PowerModel,
    stored_pj: u64,
    harvest_uw: u32,
}

impl Outlook {
    fn usable_pj(&self) -> u64 {
        self.stored_pj.saturating_sub(u64::from(self.model.reserve_uj) * PJ_PER_UJ)
    }

    /// What running takes from the storage.
    fn drain_uw(&self) -> u32 {
        self.model.active_uw.saturating_sub(self.harvest_uw)
    }

    /// How long the node can run before it reaches the reserve.
    fn run_time_us(&self) -> u64 {
        divide(self.usable_pj(), self.drain_uw())
    }

    fn is_low(&self) -> bool {
        if self.model.capacity_uj == 0 {
            return self.drain_uw() > 0;
        }
        self.model.steps_in(self.run_time_us()) == 0
    }

    /// How long the node must rest until this much is stored.
    fn charge_time_us(&self, level_uj: u32) -> u64 {
        match (u64::from(level_uj) * PJ_PER_UJ).saturating_sub(self.stored_pj) {
            0 => 0,
            missing_pj => divide(missing_pj, self.harvest_uw),
        }
    }
}

#[derive(Clone, Copy, Default)]
enum Phase {
    /// Nothing has run yet, so there is nobody to warn.
    #[default]
    Fresh,
    Normal,
    Warned(Warning),
    Low,
}

type Resume = fn(&mut Vm, &mut dyn Port, u32, bool) -> Result<Progress>;

#[derive(Default)]
pub(super) struct Energy {
    model: Option<PowerModel>,
    /// Takes the place of [`Vm::resume`] while there is a model. It is a pointer so that firmware
    /// which sets none does not link the policy.
    pub resume: Option<Resume>,
    phase: Phase,
    /// When to look again, while a task is held back.
    pub wake_ms: Option<u32>,
    /// The time of the last run, and how long slices have taken since.
    now_ms: u32,
    busy_us: u64,
    /// The port's last reading, and what has been drawn since it changed.
    reading_uj: u32,
    drawn_pj: u64,
}

impl Energy {
    /// A reading may be coarse or old, so for as long as it stands still the steps count.
    fn observe(&mut self, model: PowerModel, supply: Supply, now_ms: u32) -> Outlook {
        if now_ms != self.now_ms {
            let passed_us = u64::from(now_ms.wrapping_sub(self.now_ms)) * 1000;
            let rested_us = passed_us.saturating_sub(self.busy_us);
            let harvested_pj = rested_us.saturating_mul(supply.harvest_uw.into());
            self.drawn_pj = self.drawn_pj.saturating_sub(harvested_pj);
            (self.now_ms, self.busy_us) = (now_ms, 0);
        }
        if supply.stored_uj != self.reading_uj {
            (self.reading_uj, self.drawn_pj) = (supply.stored_uj, 0);
        }
        let stored_pj = (u64::from(supply.stored_uj) * PJ_PER_UJ).saturating_sub(self.drawn_pj);
        Outlook { model, stored_pj, harvest_uw: supply.harvest_uw }
    }

    fn charge_for(&mut self, time_us: u64, outlook: &Outlook) {
        self.busy_us = self.busy_us.saturating_add(time_us);
        let drawn_pj = time_us.saturating_mul(outlook.drain_uw().into());
        self.drawn_pj = self.drawn_pj.saturating_add(drawn_pj);
        if let Phase::Warned(warning) = &mut self.phase {
            warning.grace_us = warning.grace_us.saturating_sub(time_us);
        }
    }

    fn hold(&mut self, wait_us: u64, model: &PowerModel) -> Progress {
        let wait_ms = divide(wait_us, 1000).min(model.poll_ms.into()).max(1);
        self.wake_ms = Some(self.now_ms.wrapping_add(wait_ms as u32));
        Progress::Waiting
    }
}

impl Vm<'_> {
    /// From now on runs ask [`Port::supply`] and schedule by energy; `None` ends that.
    /// Run times are estimated from the profile, if there is one.
    pub fn set_power_model(&mut self, model: Option<PowerModel>) -> Result<()> {
        if model.is_some_and(|model| !model.is_valid()) {
            return Err(status::ARGUMENT);
        }
        self.energy = Energy { model, resume: model.map(|_| resume as _), ..Energy::default() };
        Ok(())
    }
}

fn resume(vm: &mut Vm, port: &mut dyn Port, mut budget: u32, main_ends: bool) -> Result<Progress> {
    vm.energy.wake_ms = None;
    while let Some(model) = vm.energy.model {
        if main_ends && !vm.main_is_busy() {
            break;
        }
        let outlook = vm.energy.observe(model, port.supply(), vm.scheduler.now_ms());
        let (task, steps) = match decide(vm, &outlook) {
            Choice::Run { .. } if budget == 0 => return Ok(Progress::Yielded),
            Choice::Run { task, steps } => (task, steps),
            Choice::Rest { wait_us } => return Ok(vm.energy.hold(wait_us, &model)),
            Choice::Return(progress) => return Ok(progress),
        };
        let slice = TIME_SLICE_STEPS.saturating_sub(vm.scheduler.schedule_of(task).spent.into());
        let (steps_before, start_us) = (vm.steps, port.now_us());
        vm.select(task);
        let request = vm.run_slice(port, steps.min(slice).min(budget).max(1));

        let spent = vm.steps.wrapping_sub(steps_before);
        budget = if vm.is_single_stepping() { 0 } else { budget - spent };
        let counted_us = divide(u64::from(spent) * u64::from(model.step_ns) + 999, 1000);
        let measured_us = port.now_us().wrapping_sub(start_us);
        vm.energy.charge_for(counted_us.max(measured_us.into()), &outlook);
        if let Some(request) = request? {
            return Ok(request);
        }
    }
    Ok(Progress::Done)
}

fn decide(vm: &mut Vm, outlook: &Outlook) -> Choice {
    let (idle, model) = (vm.scheduler.next_slice(&mut vm.machine).err(), &outlook.model);
    let recharge_us = outlook.charge_time_us(model.resume_uj);
    let has_recovered = !outlook.is_low() && (recharge_us == 0 || outlook.drain_uw() == 0);
    vm.energy.phase = match vm.energy.phase {
        Phase::Fresh if outlook.is_low() => Phase::Low,
        Phase::Fresh => Phase::Normal,
        Phase::Normal if outlook.is_low() && idle != Some(Progress::Done) => {
            Phase::Warned(interrupt::warn(vm, model))
        }
        Phase::Low if has_recovered => Phase::Normal,
        phase => phase,
    };
    match (vm.energy.phase, idle) {
        (Phase::Warned(warning), _) => warning.grace(vm, model).unwrap_or_else(|| {
            vm.energy.phase = Phase::Low;
            Choice::Return(Progress::LowEnergy)
        }),
        // The node draws a little in its sleep too, and a handler is owed its warning.
        (Phase::Normal, Some(Progress::Waiting)) if interrupt::any_handler(vm).is_some() => {
            Choice::Rest { wait_us: u64::MAX }
        }
        (_, Some(idle)) => Choice::Return(idle),
        // What is not used at once is lost, so there is nothing to wait for.
        _ if model.capacity_uj == 0 => {
            Choice::Run { task: vm.scheduler.current(), steps: u32::MAX }
        }
        (Phase::Low, _) => Choice::Rest { wait_us: recharge_us },
        _ => lazy::choose(vm, outlook),
    }
}
