//! Ascon-AEAD128 of NIST SP 800-232, with a tag of 12 bytes and no associated data.
//!
//! `ascon-aead` is generic, so it is compiled with the settings of the crate that calls it. At
//! `opt-level` "z" or "s" that leaves a path to a panic; this crate exists to have another level.
#![no_std]

use ascon_aead::aead::{AeadInOut, KeyInit, consts::U12};

pub const TAG_LEN: usize = 12;

type Cipher = ascon_aead::TruncatedAsconAead128<U12>;

/// Whether the tag is right. If not, `data` is wiped.
#[inline(never)]
#[must_use]
pub fn decrypt(key: &[u8; 16], nonce: &[u8; 16], data: &mut [u8], tag: &[u8; TAG_LEN]) -> bool {
    Cipher::new(key.into())
        .decrypt_inout_detached(nonce.into(), &[], data.into(), tag.into())
        .is_ok()
}

#[inline(never)]
pub fn encrypt(key: &[u8; 16], nonce: &[u8; 16], data: &mut [u8]) -> [u8; TAG_LEN] {
    let tag = Cipher::new(key.into()).encrypt_inout_detached(nonce.into(), &[], data.into());
    tag.expect("no slice is too long for Ascon").into()
}
