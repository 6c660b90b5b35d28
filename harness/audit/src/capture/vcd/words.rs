//! The words of a VCD file, none of which takes more than a fixed amount of memory.

use std::io::{self, BufRead};

use crate::capture::MAX_LINE;

/// Of a longer word, the first letter and this many last ones are kept: all that is read of a vector's value.
const TAIL: usize = 64;

pub(super) struct Words<R> {
    text: R,
    pub(super) word: Vec<u8>,
    /// Whether the middle of the word was dropped.
    pub(super) is_cut: bool,
    pub(super) line: u64,
}

fn is_blank(byte: &u8) -> bool {
    *byte <= b' '
}

impl<R: BufRead> Words<R> {
    pub(super) fn new(text: R) -> Self {
        Self { text, word: Vec::new(), is_cut: false, line: 1 }
    }

    /// Moves to the next word. Returns false at the end.
    pub(super) fn advance(&mut self) -> io::Result<bool> {
        self.word.clear();
        self.is_cut = false;
        loop {
            let buffer = self.text.fill_buf()?;
            let blanks = if self.word.is_empty() {
                buffer.iter().take_while(|byte| is_blank(byte)).count()
            } else {
                0
            };
            self.line += buffer[..blanks].iter().filter(|byte| **byte == b'\n').count() as u64;
            let end = buffer[blanks..].iter().position(is_blank).map(|length| blanks + length);
            let (used, at_end) = (end.unwrap_or(buffer.len()), buffer.is_empty());
            self.word.extend_from_slice(&buffer[blanks..used]);
            self.text.consume(used);
            if self.word.len() > MAX_LINE {
                self.word.drain(1..self.word.len() - TAIL);
                self.is_cut = true;
            }
            if end.is_some() || at_end {
                return Ok(!self.word.is_empty());
            }
        }
    }

    /// The words up to `$end`, as far as they fit into `most` bytes. `None` if the file ends first.
    pub(super) fn section(&mut self, most: usize) -> io::Result<Option<String>> {
        let mut text = String::new();
        while self.advance()? {
            if self.word == b"$end" {
                return Ok(Some(text));
            }
            if text.len() < most {
                if !text.is_empty() {
                    text.push(' ');
                }
                text.push_str(&String::from_utf8_lossy(&self.word[..self.word.len().min(most)]));
            }
        }
        Ok(None)
    }
}
