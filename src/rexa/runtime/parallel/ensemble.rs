//! Three instances in step. They are compared before anything leaves them and after each slice.

use super::mirror;
use crate::rexa::runtime::run::step_plainly;
use crate::rexa::{Port, Progress, Vm, error};
use crate::{Result, status};

/// The most steps between two votes.
const STEPS_PER_VOTE: u32 = 256;

/// How an instruction or a slice ended in one member.
type Outcome = Result<Option<Progress>>;

/// Three instances of the same sizes. The firmware deals with the first; the others follow it.
pub struct Ensemble<'e, 'm> {
    members: [&'e mut Vm<'m>; 3],
    /// How often each member has been outvoted and repaired.
    pub repairs: [u32; 3],
}

impl<'e, 'm> Ensemble<'e, 'm> {
    /// The members are taken as they are. Call [`Ensemble::change`] before the first run.
    pub fn new(members: [&'e mut Vm<'m>; 3]) -> Result<Self> {
        if members.iter().any(|member| member.config() != members[0].config()) {
            return Err(error::SIZES_DIFFER);
        }
        Ok(Self { members, repairs: [0; 3] })
    }

    /// The first member, as of the last vote.
    pub fn first(&self) -> &Vm<'m> {
        self.members[0]
    }

    /// Does something with the first member, such as compiling or saving, and copies it to the others.
    pub fn change<T>(&mut self, change: impl FnOnce(&mut Vm<'m>) -> T) -> T {
        let result = change(self.members[0]);
        self.lead(mirror::copy);
        result
    }

    /// As [`Vm::run`]. Text, the link, host functions and host data are each used once, after a vote.
    /// With [`NO_MAJORITY`](error::NO_MAJORITY) nothing has left since the last vote that held.
    pub fn run(&mut self, port: &mut dyn Port, now_ms: u32, mut budget: u32) -> Result<Progress> {
        self.vote([Ok(None); 3])??;
        if self.first().store().has_draft {
            return Err(status::STATE);
        }
        self.members[0].begin_run(now_ms);
        loop {
            let leader = &mut *self.members[0];
            let next = leader.scheduler.next_slice(&mut leader.machine);
            self.lead(mirror::follow_scheduler);
            let slice = match next {
                Ok(_) if budget == 0 => return Ok(Progress::Yielded),
                Ok(slice) => slice.min(budget).min(STEPS_PER_VOTE),
                Err(idle) => return Ok(idle),
            };
            self.members.iter_mut().for_each(|member| member.machine.task.registers.fuel = slice);
            let outcome = self.interpret(port)?;
            let outcomes =
                self.members.each_mut().map(|member| member.finish_slice(slice, outcome));
            if let Some(request) = self.vote(outcomes)?? {
                return Ok(request);
            }
            budget -= slice - self.first().machine.task.registers.fuel;
        }
    }

    /// The inner result is the script's, the outer the votes'.
    fn interpret(&mut self, port: &mut dyn Port) -> Result<Result<()>> {
        loop {
            let outcomes = self.members.each_mut().map(|member| run_inside(member).map(|()| None));
            let outcome = self.vote(outcomes)?.map(drop);
            if outcome.is_err() || self.first().machine.task.registers.fuel == 0 {
                return Ok(outcome);
            }
            let outcome = step_plainly(self.members[0], port);
            self.lead(mirror::follow_instruction);
            // A callback may have taken long, and what follows uses the tables without checks.
            let outcome = self.vote([outcome.map(|()| None); 3])?.map(drop);
            if outcome.is_err() {
                return Ok(outcome);
            }
        }
    }

    fn lead(&mut self, follow: impl Fn(&mut Vm<'m>, &Vm<'m>)) {
        let [leader, followers @ ..] = &mut self.members;
        followers.iter_mut().for_each(|follower| follow(follower, leader));
    }

    /// Leaves all three the same, and gives the majority's outcome.
    fn vote(&mut self, outcomes: [Outcome; 3]) -> Result<Outcome> {
        let [first, second, third] = &mut self.members;
        let second_agrees = outcomes[0] == outcomes[1] && mirror::are_same(first, second);
        let third_agrees = outcomes[0] == outcomes[2] && mirror::are_same(first, third);
        let [of_first, of_second, of_third] = &mut self.repairs;
        let (outvoted, repairs, good, outcome) = match (second_agrees, third_agrees) {
            (true, true) => return Ok(outcomes[0]),
            (true, false) => (third, of_third, first, outcomes[0]),
            (false, true) => (second, of_second, first, outcomes[0]),
            _ if outcomes[1] == outcomes[2] && mirror::are_same(second, third) => {
                (first, of_first, second, outcomes[1])
            }
            _ => return Err(error::NO_MAJORITY),
        };
        mirror::copy(outvoted, good);
        *repairs = repairs.saturating_add(1);
        Ok(outcome)
    }
}

/// Runs until the fuel is spent or the next instruction reaches outside. Only the reference
/// interpreter is safe with code and stacks that may be corrupt.
fn run_inside(vm: &mut Vm) -> Result<()> {
    while vm.machine.task.registers.fuel > 0 && vm.machine.outside_reach().is_none() {
        step_plainly(vm, &mut ())?;
    }
    Ok(())
}
