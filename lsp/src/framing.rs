//! The `Content-Length` frames that carry each message of the language and debug protocols.

use std::io::{self, BufRead, Read, Write};

use hvmls_runtime::format_size;

/// The largest message that is read. Escaping can make a document twice its size.
const MAX_MESSAGE_BYTES: u64 = 128 << 20;

/// What came in place of a message. Reading goes on at the next `Content-Length` header.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadFrame {
    #[error("a message came without a valid Content-Length header")]
    NoLength,
    #[error(
        "a message of {} was ignored, as the limit is {}",
        format_size(*.0),
        format_size(MAX_MESSAGE_BYTES)
    )]
    TooLarge(u64),
}

/// Reads the next frame's body. The end of the input is the error `UnexpectedEof`.
pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Result<Vec<u8>, BadFrame>> {
    let mut length = None;
    let mut has_headers = false;
    loop {
        let line = end_of_line(input)?;
        if !line.is_empty() {
            has_headers = true;
            length = content_length(&line).or(length);
        } else if has_headers {
            break;
        }
    }
    let length = match length {
        None => return Ok(Err(BadFrame::NoLength)),
        // The body is not skipped by count: a wrong count would swallow every later message.
        Some(length) if length > MAX_MESSAGE_BYTES => return Ok(Err(BadFrame::TooLarge(length))),
        Some(length) => length,
    };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(Ok(body))
}

/// Writes one frame and flushes it.
pub(crate) fn write(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n", body.len())?;
    output.write_all(body)?;
    output.flush()
}

/// Reads a line of any length and keeps its end, which is where a header follows a stray body.
fn end_of_line(input: &mut impl BufRead) -> io::Result<String> {
    const KEPT: usize = 256;
    let mut line = Vec::new();
    while line.last() != Some(&b'\n') {
        line.drain(..line.len().saturating_sub(KEPT));
        if input.take(1 << 16).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(String::from_utf8_lossy(line.trim_ascii_end()).to_ascii_lowercase())
}

fn content_length(line: &str) -> Option<u64> {
    line.rsplit_once("content-length:")?.1.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(text: &str) -> Vec<Result<String, BadFrame>> {
        let mut input = text.as_bytes();
        std::iter::from_fn(|| read(&mut input).ok())
            .map(|frame| frame.map(|body| String::from_utf8(body).unwrap()))
            .collect()
    }

    #[test]
    fn headers_come_in_any_case_and_order() {
        let text = "Content-Type: x\r\ncontent-length:2\r\nX: y\r\n\r\n{}\nContent-Length: 1\n\n1";
        assert_eq!(frames(text), [Ok("{}".into()), Ok("1".into())]);
    }

    #[test]
    fn reading_resumes_after_a_bad_frame() {
        let stray = "x".repeat(200_000);
        let text = format!(
            "Content-Length: two\r\n\r\n{{}}Content-Length: 99999999999\r\n\r\n\
             {stray}Content-Length: 2\r\n\r\n[]"
        );
        let expected = [Err(BadFrame::NoLength), Err(BadFrame::TooLarge(99_999_999_999))];
        assert_eq!(frames(&text)[..2], expected);
        assert_eq!(frames(&text)[2..], [Ok("[]".into())]);
    }

    #[test]
    fn a_body_cut_short_is_the_end_of_the_input() {
        assert_eq!(frames("Content-Length: 9\r\n\r\n{}"), []);
    }
}
