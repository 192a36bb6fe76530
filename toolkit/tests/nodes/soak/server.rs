//! An operator who changes the setting and sends updates. As in class A, it can only answer an uplink.

use super::editions::Edition;
use super::model::Model;
use super::{DAY_US, HOUR_US, MINUTE_US, YEAR_US};
use motekit::node::ports;
use motekit::node::update::{self, Key, Options, Phase, Report};
use toolkit::world::chance::{Chance, Purpose};
use toolkit::world::{notation::Timed, packet::Packet};

const ANSWER_US: u64 = 1_234_567;

/// An update on its way.
struct Campaign {
    edition: Edition,
    /// They go round until a report tells the end. The last asks for that report.
    packets: Vec<Vec<u8>>,
}

pub struct Server {
    chance: Chance,
    key: Key,
    confirmed: Edition,
    campaign: Option<Campaign>,
    counter: u32,
    next_campaign_us: u64,
    next_setting_us: u64,
    has_heard: bool,
    answered_us: u64,
    confirmations: u32,
    rollbacks: u32,
}

impl Server {
    pub fn new(seed: u64, key: Key, confirmed: Edition) -> Self {
        Self {
            chance: Chance::new(seed, Purpose::Air),
            key,
            confirmed,
            campaign: None,
            counter: 0,
            next_campaign_us: DAY_US,
            next_setting_us: HOUR_US,
            has_heard: false,
            answered_us: 0,
            confirmations: 0,
            rollbacks: 0,
        }
    }

    pub fn hear(&mut self, now_us: u64, packet: &Packet, model: &mut Model) {
        self.has_heard = true;
        let report = Report::parse(&packet.payload).filter(|_| packet.port == ports::UPDATES);
        let Some(Report { phase, counter, image_crc, .. }) = report else { return };
        let is_end =
            counter == self.counter && self.campaign.is_some() && model.is_trial_over(phase);
        let Some(Campaign { edition, .. }) = self.campaign.take_if(|_| is_end) else { return };
        if phase == Phase::Confirmed {
            (self.confirmed, self.confirmations) = (edition, self.confirmations + 1);
        } else {
            self.rollbacks += 1;
        }
        assert_eq!(image_crc, self.confirmed.crc);
        self.next_campaign_us = now_us + self.chance.within(&(HOUR_US..=8 * DAY_US));
    }

    pub fn answer(&mut self, now_us: u64, model: &mut Model) -> Option<Timed<Packet>> {
        if !std::mem::take(&mut self.has_heard) || now_us < self.answered_us + MINUTE_US {
            return None;
        }
        if self.campaign.is_none() && (self.next_campaign_us..YEAR_US).contains(&now_us) {
            self.begin_campaign(model);
        }
        let at_us = now_us + ANSWER_US;
        let what = if now_us >= self.next_setting_us {
            self.next_setting_us = now_us + self.chance.within(&(HOUR_US..=3 * DAY_US));
            let setting = self.chance.bits() as i16;
            model.expect_setting(at_us, setting.into());
            Packet { port: 1, payload: setting.to_be_bytes().into() }
        } else {
            let packets = &mut self.campaign.as_mut()?.packets;
            let payload = packets[0].as_slice().into();
            packets.rotate_left(1);
            Packet { port: ports::UPDATES, payload }
        };
        self.answered_us = now_us;
        Some(Timed { at_us, what })
    }

    fn begin_campaign(&mut self, model: &mut Model) {
        self.counter += 1;
        let make = if self.chance.fraction() < 0.6 { Edition::good } else { Edition::bad };
        let (edition, options) =
            (make(self.counter as i32), Options::new(&self.key, self.counter, 51));
        let old = Some(&self.confirmed.bundle[..]).filter(|_| self.chance.fraction() < 0.8);
        let mut packets = update::make(old, &edition.bundle, &options).unwrap().packets;
        packets.push(vec![0]);
        model.expect_trial(&edition);
        self.campaign = Some(Campaign { edition, packets });
    }

    pub fn settle_accounts(&self) {
        println!("{} updates confirmed, {} rolled back", self.confirmations, self.rollbacks);
        assert!(self.campaign.is_none(), "the last update never ended");
        assert!(self.confirmations >= 20 && self.rollbacks >= 10);
    }
}
