//! Character encodings: by name, by their marks, or by a guess.

use crate::error::{Error, Result};
use crate::warnings::warn;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use std::borrow::Cow;
use std::path::Path;

/// How bytes stand for characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CodePage {
    Web(&'static Encoding),
    /// The upper 128 characters of a DOS code page. dBASE tables still use these, and the web never did.
    Dos(&'static str),
    Utf32 {
        big_endian: bool,
    },
}

/// How much text a guess looks at. More is surer and slower.
const GUESS_BYTES: usize = 1 << 18;

impl CodePage {
    pub const UTF_8: Self = Self::Web(&encoding_rs::UTF_8_INIT);

    /// By any usual spelling: `latin1`, `windows-1251`, `CP1251`, `ANSI 1251`, `88591`, `65001`.
    pub fn named(name: &str) -> Option<Self> {
        let web = |label: &str| Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web);
        let bare: String = name.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
        let prefixes = ["windows", "win", "ansi", "oem", "dos", "ibm", "iso", "cp"];
        let number = prefixes.iter().find_map(|prefix| bare.strip_prefix(prefix)).unwrap_or(&bare);
        web(name).or_else(|| web(&bare)).or_else(|| match number {
            "65001" | "utf8sig" => Some(Self::UTF_8),
            "utf16le" | "1200" => web("utf-16le"),
            "utf16be" | "1201" => web("utf-16be"),
            "866" => web("ibm866"),
            "932" => web("shift_jis"),
            "936" => web("gbk"),
            "949" => web("euc-kr"),
            "950" => web("big5"),
            "10000" | "macroman" => web("macintosh"),
            "10007" => web("x-mac-cyrillic"),
            _ => (DOS_PAGES.iter().find(|(page, _)| *page == number).map(|(_, upper)| Self::Dos(upper)))
                .or_else(|| web(&format!("windows-{number}")))
                .or_else(|| web(&format!("iso-8859-{}", number.strip_prefix("8859")?))),
        })
    }

    /// The value of an `encoding` key.
    pub fn asked(name: &str) -> Result<Self> {
        Self::named(name).ok_or_else(|| {
            Error::new(format!("unknown text encoding `{name}`"))
                .mend("set `encoding` to a name such as utf-8, utf-16, windows-1252, iso-8859-2, cp850 or shift_jis")
        })
    }

    /// What a byte-order mark says, or the zeros among the first letters of UTF-16 that has none.
    pub(super) fn marked(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some(Self::Utf32 { big_endian: false }),
            [0, 0, 0xfe, 0xff, ..] => Some(Self::Utf32 { big_endian: true }),
            [1..=0x7f, 0, 1..=0xff, 0, ..] => Some(Self::Web(encoding_rs::UTF_16LE)),
            [0, 1..=0xff, 0, 1..=0xff, ..] => Some(Self::Web(encoding_rs::UTF_16BE)),
            _ => Encoding::for_bom(bytes).map(|(encoding, _)| Self::Web(encoding)),
        }
    }

    /// The likeliest legacy code page for some pieces of `file`, with a warning that it is a guess.
    pub fn guess<'a>(pieces: impl IntoIterator<Item = &'a [u8]>, file: &Path) -> Self {
        let lines = pieces.into_iter().flat_map(|piece| piece.split(|&byte| byte == b'\n'));
        let telling = lines.filter(|line| !line.is_ascii()).flat_map(|line| line.iter().chain(b"\n"));
        let sample: Vec<u8> = telling.copied().take(GUESS_BYTES).collect();
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        let encoding = detector.guess(None, Utf8Detection::Deny);
        let (file, name) = (file.display(), encoding.name());
        warn(format!("{file}: the text is not UTF-8 and was read as {name}; set `encoding` if letters look wrong"));
        Self::Web(encoding)
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(upper) => {
                let upper = |byte: u8| upper.chars().nth(byte.checked_sub(128)?.into());
                bytes.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
            }
            Self::Utf32 { big_endian } => {
                let unit = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let units = bytes.as_chunks().0.iter().map(|&bytes| unit(bytes));
                units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
            }
        }
    }
}

const DOS_PAGES: [(&str, &str); 7] = [
    (
        "437",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    ),
    (
        "850",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
         └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
    ),
    (
        "852",
        "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
         └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
    ),
    (
        "857",
        "ÇüéâäàåçêëèïîıÄÅÉæÆôöòûùİÖÜø£ØŞşáíóúñÑĞğ¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
         └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ºªÊËÈ\u{fffd}ÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµ\u{fffd}×ÚÛÙìÿ¯´\u{ad}±\u{fffd}¾¶§÷¸°¨·¹³²■\u{a0}",
    ),
    (
        "860",
        "ÇüéâãàÁçêÊèÍÔìÃÂÉÀÈôõòÚùÌÕÜ¢£Ù₧ÓáíóúñÑªº¿Ò¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    ),
    (
        "863",
        "ÇüéâÂà¶çêëèïî‗À§ÉÈÊôËÏûù¤ÔÜ¢£ÙÛƒ¦´óú¨¸³¯Î⌐¬½¼¾«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    ),
    (
        "865",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø₧ƒáíóúñÑªº¿⌐¬½¼¡«¤░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
         └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    ),
];
