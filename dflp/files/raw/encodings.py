"""Turns bytes into text, whatever program saved them."""

import codecs
import re
from contextlib import suppress

from dflp.problem.errors import InputError, brief

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Latin code pages give letters for the same bytes, so only a language's alphabet tells them apart. The likeliest first.
_ALPHABETS = (
    *(("cp1252", letters) for letters in ("äöüßé", "àâçéèêëîïôœùûü", "áéíñóúüºª", "áâãàçéêíóôõúºª", "åäöæøé")),
    ("cp1254", "çğıİöşüâîû"),
    *(("cp1250", letters) for letters in ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")),
)  # fmt: skip
_LATIN_PAGES = ("cp1252", "cp1250")
_OTHER_PAGES = ("cp1251", "cp1256", "cp1253", "cp1255")
# For each: a narrower codec that holds its common characters, and what those look like
_EAST_ASIAN_PAGES = {
    "cp949": ("euc_kr", "[\uac00-\ud7a3]"),
    "gbk": ("gb2312", "[\u4e00-\u9fff\uff01-\uff5e]"),
    "cp932": ("shift_jis", "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]"),
}
# An encoding is judged by this many bytes.
_SAMPLE = 100_000


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a remark for the user if its code page had to be guessed."""
    chosen = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    try:
        text = content.decode(chosen or "utf-8")
        remark = ""
    except LookupError:
        raise InputError(f"there is no encoding {brief(encoding)}") from None
    except UnicodeError as error:
        if chosen or _is_mostly_utf8(content):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"line {line}: not valid {chosen or 'UTF-8'} text; mend it, or give --encoding") from None
        guessed = _likeliest_code_page(content)
        text = content.decode(guessed, errors="replace")
        remark = f"is not UTF-8, and was read as {guessed}; if names look wrong, give --encoding."
    if "\0" in text:
        raise InputError("the file is not text, nor a workbook")
    return text.lstrip("\ufeff").rstrip("\x1a"), remark


def _unmarked_utf16(content: bytes) -> str | None:
    even = content[:2000:2].count(0)
    odd = content[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(content[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_mostly_utf8(content: bytes) -> bool:
    """Then a stray byte is damage, and a code page would garble every name."""
    text = content[:_SAMPLE].decode(errors="replace")
    faults = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - faults > 2 * faults


def _likeliest_code_page(content: bytes) -> str:
    """The page that gives the letters of a single language. Failing that, the one that puts fewest symbols in words."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", content[:_SAMPLE]) if not word.isascii()][:500]
    # A word without any ASCII letter is in another script than the Latin one.
    foreign = [word for word in words if len(word) > 2 and min(word) >= 0x80]
    is_latin = 2 * len(foreign) < len(words)
    if is_latin:
        for page, alphabet in _ALPHABETS:
            signs = b"".join(words).decode(page, "replace")
            if all(sign.isascii() or sign in alphabet + alphabet.upper() for sign in signs):
                return page
    pages = _LATIN_PAGES if is_latin else _OTHER_PAGES
    judged = words if is_latin else foreign
    scores = {page: sum(_is_word(word.decode(page, "replace"), is_latin) for word in judged) for page in pages}
    best = max(scores, key=scores.__getitem__)
    if scores[best] == len(judged):
        return best
    return next((page for page in _EAST_ASIAN_PAGES if _fits(content, page)), best)


def _is_word(text: str, is_latin: bool) -> bool:
    is_one_script = is_latin or (len({ord(letter) >> 8 for letter in text}) == 1 and ord(text[0]) > 0xFF)
    return text.isalpha() and is_one_script and text[1:] in (text[1:].lower(), text.upper()[1:])


def _fits(content: bytes, page: str) -> bool:
    common, letters = _EAST_ASIAN_PAGES[page]
    with suppress(UnicodeError):
        text = content.decode(common)[:_SAMPLE]
        return re.sub(f"{letters}{{2,}}", "", text).isascii()
    return False
