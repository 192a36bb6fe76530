//! Wires from HTDL tasks.

use super::{Plan, Wiring};
use crate::node::manifest::{Name, Task, span_of};
use motekit::htdl::{DatumInfo, TaskInfo};
use motekit::node::bundle::{Sink, Source};
use motekit::text::Diagnostic;

impl Wiring<'_> {
    pub(super) fn connect_tasks(&mut self) {
        let tasks = &self.manifest.tasks;
        let Some(part) = &self.parts.htdl else {
            return tasks.iter().for_each(|task| self.lacks_source(span_of(&task.name), ".htdl"));
        };
        let names: Vec<String> = part.compiled.tasks.iter().map(|task| task.name.clone()).collect();
        let mut is_listed = vec![false; names.len()];
        for task in tasks {
            match names.iter().position(|name| name == task.name.get_ref()) {
                None => self.unknown(&task.name, "the HTDL source has no task", &names),
                Some(number) if is_listed[number] => {
                    self.refuse(span_of(&task.name), "this task is listed twice")
                }
                Some(number) => {
                    is_listed[number] = true;
                    self.connect_task(task, number as u8, &part.compiled.tasks[number]);
                }
            }
        }
        for (name, _) in names.iter().zip(is_listed).filter(|(_, is_listed)| !is_listed) {
            let warning = Diagnostic::warning(
                span_of(&self.manifest.sources),
                format!("the task `{name}` never runs"),
            );
            self.in_manifest.push(
                warning
                    .with_help(format!("add [[task]] with name = \"{name}\" and every = \"10s\"")),
            );
        }
    }

    fn connect_task(&mut self, task: &Task, number: u8, info: &TaskInfo) {
        let span = span_of(&task.name);
        self.plans.push(Plan {
            target: number,
            ..Plan::new(Source::Timer, task.every.0, Sink::Task, span)
        });
        let plans_before = self.plans.len();
        let from_task =
            |sink, name: &Name| Plan::new(Source::Task, number.into(), sink, span_of(name));

        for (index, _, name) in self.named_data(&task.sense, info) {
            if let Some(target) = self.unwired_sensor(name) {
                self.plans.push(Plan {
                    target,
                    items: vec![index],
                    ..from_task(Sink::Sense, name)
                });
            }
        }
        for (index, datum, name) in self.named_data(&task.data, info) {
            let target = if datum.bits <= 16 { 2 } else { 4 };
            self.plans.push(
                Plan { target, items: vec![index], ..from_task(Sink::Data, name) }
                    .named(name.get_ref()),
            );
        }
        if let Some(name) = &task.word {
            if info.data.iter().all(Option::is_none) {
                self.refuse(
                    span_of(name),
                    "a word follows new data, and this task makes none; use a [[timer]]",
                );
            }
            self.plans.push(from_task(Sink::Word, name).named(name.get_ref()));
        }
        if let Some(name) = &task.fact {
            let items: Vec<u8> =
                (0..).zip(info.data).filter_map(|(index, datum)| datum.map(|_| index)).collect();
            if let Some(target) = self.predicate(name, items.len()) {
                self.plans.push(Plan { target, items, ..from_task(Sink::Fact, name) });
            }
        }
        let data = self.named_data(&task.assets, info);
        if let Some(&(_, _, first)) = data.first() {
            let mut names = [None; 3];
            data.iter().for_each(|&(index, _, name)| names[usize::from(index)] = Some(name));
            if let Some(plan) =
                self.uplink(from_task(Sink::Uplink, first), &names, task.port.as_ref())
            {
                data.iter()
                    .for_each(|&(index, datum, name)| self.check_range(&plan, index, datum, name));
                self.plans.push(plan);
            }
        } else if let (Some(port), true) = (&task.port, task.assets.is_empty()) {
            self.refuse(span_of(port), "`port` goes with `assets`");
        }

        let has_upload = info.data.iter().flatten().any(|datum| datum.uploaded_bits != 0);
        match &task.upload {
            Some(wish) if *wish.get_ref() && !has_upload => {
                self.refuse(span_of(wish), "the task has no `upload` statement")
            }
            Some(wish) if !wish.get_ref() => {}
            None if !has_upload || self.plans.len() > plans_before => {}
            _ => self.plans.push(from_task(Sink::Upload, &task.name)),
        }
    }

    /// Pairs each name with the datum in its place.
    fn named_data<'n>(
        &mut self,
        names: &'n [Name],
        info: &TaskInfo,
    ) -> Vec<(u8, DatumInfo, &'n Name)> {
        let mut paired = Vec::new();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.get_ref().is_empty())
        {
            match info.data.get(index).copied().flatten() {
                Some(datum) => paired.push((index as u8, datum, name)),
                None => self.refuse(
                    span_of(name),
                    format!("the task `{}` makes no datum {}", info.name, index + 1),
                ),
            }
        }
        paired
    }
}
