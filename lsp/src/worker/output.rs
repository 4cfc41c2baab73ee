//! A program's bytes, turned into batches of text.

use encoding_rs::{Decoder, UTF_8};

use super::{Event, Stream};

/// The most that one run sends to the editor, which keeps all that it gets.
pub(super) const MAX_OUTPUT_BYTES: usize = 16 << 20;

/// What has been written and not yet sent.
pub(super) struct Output {
    /// One for each stream. They hold a character that two writes share.
    decoders: [Decoder; 2],
    batches: Vec<(Stream, String)>,
    written: usize,
}

impl Default for Output {
    fn default() -> Output {
        let decoders = [(); 2].map(|()| UTF_8.new_decoder_without_bom_handling());
        Output { decoders, batches: Vec::new(), written: 0 }
    }
}

impl Output {
    pub(super) fn write(&mut self, stream: Stream, bytes: &[u8]) {
        let room = MAX_OUTPUT_BYTES.saturating_sub(self.written);
        self.written = self.written.saturating_add(bytes.len());
        self.decode(stream, &bytes[..bytes.len().min(room)], false);
    }

    /// Ends both streams. Nothing may be written afterwards.
    pub(super) fn finish(&mut self) {
        self.decode(Stream::Stdout, &[], true);
        self.decode(Stream::Stderr, &[], true);
    }

    pub(super) fn is_cut(&self) -> bool {
        self.written > MAX_OUTPUT_BYTES
    }

    pub(super) fn take(&mut self) -> Vec<Event> {
        self.batches.drain(..).map(|(stream, text)| Event::Output(stream, text)).collect()
    }

    fn decode(&mut self, stream: Stream, bytes: &[u8], is_last: bool) {
        // A bad byte grows to the three of U+FFFD, and the decoder may hold a few from before.
        let mut text = String::with_capacity(3 * (bytes.len() + 4));
        _ = self.decoders[stream as usize].decode_to_string(bytes, &mut text, is_last);
        match self.batches.last_mut() {
            _ if text.is_empty() => {}
            Some((last, batch)) if *last == stream => batch.push_str(&text),
            _ => self.batches.push((stream, text)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_survives_being_written_a_byte_at_a_time() {
        let mut output = Output::default();
        output.write(Stream::Stdout, b"a\xce");
        output.write(Stream::Stderr, b"\xff");
        output.write(Stream::Stdout, b"\xbb");
        output.write(Stream::Stdout, b"b\xce");
        output.finish();
        let expected =
            [(Stream::Stdout, "a"), (Stream::Stderr, "\u{FFFD}"), (Stream::Stdout, "λb\u{FFFD}")];
        assert_eq!(output.batches, expected.map(|(stream, text)| (stream, text.to_owned())));
    }

    #[test]
    fn endless_output_is_cut() {
        let mut output = Output::default();
        output.write(Stream::Stdout, &vec![b'x'; MAX_OUTPUT_BYTES]);
        assert!(!output.is_cut());
        output.write(Stream::Stdout, b"more");
        assert!(output.is_cut());
        assert_eq!(output.batches[0].1.len(), MAX_OUTPUT_BYTES);
    }
}
