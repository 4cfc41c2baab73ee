//! Lines that end in LF, CR LF or a lone CR. The standard library knows only the first two.

/// The lines of a text, each with its line end.
pub fn inclusive(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')) {
            Some(end) if text[end..].starts_with("\r\n") => end + 2,
            Some(end) => end + 1,
            None => text.len(),
        };
        let line;
        (line, text) = text.split_at(length);
        (!line.is_empty()).then_some(line)
    })
}

/// How many line ends a text holds.
pub fn breaks(text: &str) -> usize {
    inclusive(text).filter(|line| line.ends_with(['\n', '\r'])).count()
}

/// Whether an offset is in the first column.
pub fn starts_line(text: &str, offset: usize) -> bool {
    offset == 0 || text[..offset].ends_with(['\n', '\r'])
}

/// The line end that a text uses: its first LF or CR LF, else CR if it has one, else LF.
pub fn ending(text: &str) -> &'static str {
    match text.find('\n') {
        Some(end) if text[..end].ends_with('\r') => "\r\n",
        None if text.contains('\r') => "\r",
        _ => "\n",
    }
}
