"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import re
from pathlib import Path

from market import InputError

LARGEST_FILE = 50 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, "cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949"]


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {LARGEST_FILE // 2**20} MB")
    return raw


def read_text(path: Path) -> str:
    """For TOML and JSON, which are Unicode by their specifications."""
    raw = read_bytes(path)
    return decode(path, raw, _unicode_form(raw) or "utf-8", "Save the file as UTF-8.")


def decode(path: Path, raw: bytes, encoding: str, advice: str) -> str:
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = len((raw[: error.start] + b".").splitlines())
        raise InputError(f"{path}: line {line} is not {encoding.upper()} text. {advice}") from None
    except (LookupError, UnicodeError):
        raise InputError(f"{path}: {encoding!r} is not the name of an encoding") from None


def detect_encoding(raw: bytes) -> str:
    """A form of Unicode, or else the likeliest Windows code page."""
    if form := _unicode_form(raw):
        return form
    text = raw.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    # Text that is mostly sound UTF-8 is in no code page: it is damaged, and will be refused.
    if not broken or len(text) - len(text.encode("ascii", "ignore")) > 2 * broken:
        return "utf-8"
    return _code_page(raw)


def _unicode_form(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if max(even, odd) > len(raw[:200]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # Accents and signs come singly or in pairs. Other alphabets come as whole words.
    western = raw.decode(_WESTERN, errors="replace")
    if not re.search(r"[^\x00-\x7f]{4}|\ufffd|[a-z][³¹¿£¥]|[³¹¿£¥][a-z]", western):
        return _WESTERN
    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", raw[: 2**16]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "utf-8"
