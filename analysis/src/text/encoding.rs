//! Tells how bytes hold text. Whatever is decoded encodes back to the same bytes.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252, WINDOWS_1253};
use hvmls_syntax::lines;

#[derive(Debug, Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    /// UTF-8 but for some stray bytes, each held as a private character from [`STRAY`] on.
    MostlyUtf8,
    /// UTF-16 or UTF-32.
    Wide {
        width: usize,
        is_big_endian: bool,
    },
    CodePage(&'static encoding_rs::Encoding),
}

const STRAY: u32 = 0x10_FF00;

impl Encoding {
    /// A byte-order mark is kept, as U+FEFF.
    pub(super) fn decode(bytes: Vec<u8>) -> Result<(Encoding, String), String> {
        let wide = [(4, false), (4, true), (2, false), (2, true)];
        let has_nul = bytes.contains(&0);
        let mut readings = Vec::new();
        for (width, is_big_endian) in wide {
            let encoding = Encoding::Wide { width, is_big_endian };
            if bytes.starts_with(&encoding.encode("\u{feff}")?) {
                let damaged =
                    || format!("it starts as UTF-{}, but is cut short or damaged", 8 * width);
                return Ok((
                    encoding,
                    decode_wide(&bytes, width, is_big_endian).ok_or_else(damaged)?,
                ));
            }
            if has_nul {
                readings
                    .extend(decode_wide(&bytes, width, is_big_endian).map(|text| (encoding, text)));
            }
        }
        if has_nul {
            // Only the right reading turns the zero bytes into the ASCII that programs are made of.
            let ascii = |text: &str| text.bytes().filter(u8::is_ascii).count();
            let is_text = |text: &str| !text.contains('\0') && 20 * ascii(text) >= text.len();
            let best = readings
                .into_iter()
                .filter(|(_, text)| is_text(text))
                .max_by_key(|(_, text)| ascii(text));
            if let Some(best) = best {
                return Ok(best);
            }
            // A stray zero does no harm in a comment, and elsewhere the parser shows where it is.
            let zeros = bytes.iter().filter(|&&byte| byte == 0).count();
            if 10 * zeros > bytes.len() || str::from_utf8(&bytes).is_err() {
                return Err("it is not a text file".to_owned());
            }
        }
        Ok(match String::from_utf8(bytes) {
            Ok(text) => (Encoding::Utf8, text),
            Err(error) => decode_legacy(error.as_bytes()),
        })
    }

    pub(super) fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        match self {
            Encoding::Utf8 => bytes.extend(text.bytes()),
            Encoding::MostlyUtf8 => {
                for character in text.chars() {
                    match u32::from(character).checked_sub(STRAY) {
                        Some(byte) => bytes.push(byte as u8),
                        None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
            }
            Encoding::Wide { width, is_big_endian } => {
                if width == 2 {
                    bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
                } else {
                    bytes.extend(text.chars().map(u32::from).flat_map(u32::to_le_bytes));
                }
                if is_big_endian {
                    bytes.chunks_mut(width).for_each(<[u8]>::reverse);
                }
            }
            Encoding::CodePage(page) => {
                let (encoded, _, is_lossy) = page.encode(text);
                let is_lacking =
                    |character: &char| page.encode(character.encode_utf8(&mut [0; 4])).2;
                if is_lossy && let Some(lacking) = text.chars().find(is_lacking) {
                    return Err(format!(
                        "its encoding {} has no `{lacking}`; save it as UTF-8",
                        page.name()
                    ));
                }
                bytes = encoded.into_owned();
            }
        }
        Ok(bytes)
    }
}

fn decode_wide(bytes: &[u8], width: usize, is_big_endian: bool) -> Option<String> {
    if !bytes.len().is_multiple_of(width) {
        return None;
    }
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks(width).map(|unit| {
        if is_big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    });
    match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    }
}

/// Nothing in a file names its code page, and outside comments and strings only `λ` depends on it.
/// So a page that finds one there is right, and otherwise any page that keeps the bytes will do.
fn decode_legacy(bytes: &[u8]) -> (Encoding, String) {
    let mut mostly_utf8 = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        mostly_utf8.push_str(chunk.valid());
        mostly_utf8.extend(
            chunk.invalid().iter().filter_map(|&byte| char::from_u32(STRAY + u32::from(byte))),
        );
    }
    let keeps_bytes =
        |encoding: Encoding, text: &str| encoding.encode(text).is_ok_and(|again| again == bytes);
    if (mostly_utf8.starts_with('\u{feff}') || has_lambda(&mostly_utf8))
        && keeps_bytes(Encoding::MostlyUtf8, &mostly_utf8)
    {
        return (Encoding::MostlyUtf8, mostly_utf8);
    }
    // The one-byte page is last, as it would also find a `λ` inside a two-byte one.
    for page in [GBK, SHIFT_JIS, EUC_KR, BIG5, WINDOWS_1253] {
        if let Some(text) = page.decode_without_bom_handling_and_without_replacement(bytes)
            && has_lambda(&text)
            && keeps_bytes(Encoding::CodePage(page), &text)
        {
            return (Encoding::CodePage(page), text.into_owned());
        }
    }
    (
        Encoding::CodePage(WINDOWS_1252),
        WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    )
}

/// Whether a text has a `λ` outside its comments and quotes.
fn has_lambda(text: &str) -> bool {
    let code = lines::inclusive(text).filter_map(|line| line.split("//").next());
    code.flat_map(|code| code.split(['"', '\'', '`']).step_by(2)).any(|code| code.contains('λ'))
}
