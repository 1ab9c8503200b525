//! Packets on a byte stream: each after its length (OSC 1.0), or between SLIP marks (OSC 1.1).

use super::bundle::too_large;
use crate::Error;
use crate::limits::PACKET_BYTES;

const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Prefix,
    Slip,
    /// No framing, as Pd sends. Nothing can be read from it, but it can be told so.
    Bare,
}

impl Framing {
    /// `packet` as it goes on the stream.
    pub fn frame(self, packet: &[u8]) -> Vec<u8> {
        match self {
            Self::Prefix => [&(packet.len() as u32).to_be_bytes(), packet].concat(),
            Self::Slip => {
                let mut framed = Vec::with_capacity(packet.len() + 2);
                framed.push(END);
                for &byte in packet {
                    match byte {
                        END => framed.extend([ESCAPE, ESCAPED_END]),
                        ESCAPE => framed.extend([ESCAPE, ESCAPED_ESCAPE]),
                        _ => framed.push(byte),
                    }
                }
                framed.push(END);
                framed
            }
            Self::Bare => packet.to_vec(),
        }
    }
}

/// Finds the packets in one connection's bytes, however they are split. It holds at most one packet.
#[derive(Debug, Default)]
pub struct Deframer {
    framing: Option<Framing>,
    partial: Vec<u8>,
    /// The length of the packet being read, once its prefix is complete.
    length: Option<usize>,
    escaped: bool,
}

impl Deframer {
    pub fn new() -> Self {
        Self::default()
    }

    /// The framing to answer in, which the stream's first byte settles.
    pub fn framing(&self) -> Option<Framing> {
        self.framing
    }

    /// Consumes `input` up to the end of the next packet, or all of it if no packet ends there.
    ///
    /// After an error the stream's place is lost: answer with the error, and close it.
    pub fn next_packet(&mut self, input: &mut &[u8]) -> Result<Option<Vec<u8>>, Error> {
        while let Some(&byte) = input.split_off_first() {
            let framing = *self.framing.get_or_insert(match byte {
                0 => Framing::Prefix,
                END => Framing::Slip,
                _ => Framing::Bare,
            });
            let ended = match framing {
                Framing::Prefix => self.take_prefixed(byte)?,
                Framing::Slip => self.take_slip(byte)?,
                Framing::Bare => {
                    return Err(Error::new(
                        "this TCP stream has no framing: each packet needs a length prefix or SLIP; \
                         from Pd, use UDP with [netsend -u -b]",
                    ));
                }
            };
            if ended && !self.partial.is_empty() {
                return Ok(Some(std::mem::take(&mut self.partial)));
            }
        }
        Ok(None)
    }

    fn take_prefixed(&mut self, byte: u8) -> Result<bool, Error> {
        self.partial.push(byte);
        if let (None, Some(prefix)) = (self.length, self.partial.first_chunk()) {
            let length = u32::from_be_bytes(*prefix) as usize;
            self.partial.clear();
            if length > PACKET_BYTES {
                return Err(too_large(length));
            }
            self.length = Some(length);
        }
        Ok(self.length.take_if(|length| *length == self.partial.len()).is_some())
    }

    fn take_slip(&mut self, byte: u8) -> Result<bool, Error> {
        let byte = match (std::mem::take(&mut self.escaped), byte) {
            (false, END) => return Ok(true),
            (false, ESCAPE) => {
                self.escaped = true;
                return Ok(false);
            }
            (false, _) => byte,
            (true, ESCAPED_END) => END,
            (true, ESCAPED_ESCAPE) => ESCAPE,
            (true, _) => return Err(Error::new(format!("SLIP has no escape 0xDB {byte:#04X}"))),
        };
        if self.partial.len() == PACKET_BYTES {
            return Err(Error::new(format!("a SLIP packet is too large; allowed: up to {PACKET_BYTES} bytes")));
        }
        self.partial.push(byte);
        Ok(false)
    }
}
