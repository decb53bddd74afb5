"""MATLAB text without its comments, and a place in it."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate
from pathlib import Path

from market import InputError
from scenarios.text import detect_encoding, read_bytes

BLANK = r"[ \t\f]"
"""A form feed stands for the end of a line that `...` continues."""
STRING = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""

_compiled: Callable[[str], re.Pattern[str]] = cache(re.compile)
_BLANKS = re.compile(f"{BLANK}*")
# A quote straight after a value transposes it. Octave also starts comments with #.
_CODE = re.compile(rf"""(?:[^%#'".]++|\.(?!\.\.)[^%#'".]*+|(?<=[\w)\]}}.'])'|{STRING}|['"])*+""")
_ODD_SPACES = re.compile("[\f\v\x1a\xa0\u2009\u200b\u202f\ufeff]")


class Source:
    def __init__(self, path: Path) -> None:
        raw = read_bytes(path)
        # A byte that is no text is harmless in a comment, and is refused in code.
        text = _ODD_SPACES.sub(" ", raw.decode(detect_encoding(raw), errors="replace"))
        self.path, self.place = path, 0
        self._lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        code = list(self._code_by_line())
        self._starts = [0, *accumulate(map(len, code[:-1]))]
        self._text = "".join(code)

    def _code_by_line(self) -> Iterator[str]:
        blocks: list[int] = []
        is_continued = False
        for number, line in enumerate(self._lines, start=1):
            mark = line.strip()
            if mark in ("%{", "#{"):
                blocks.append(number)
            if blocks or mark.startswith(("%", "#")):
                if blocks and mark in ("%}", "#}"):
                    blocks.pop()
                yield "\f" if is_continued else "\n"
            else:
                end = code.end() if (code := _CODE.match(line)) else 0
                is_continued = line.startswith("...", end)
                yield line[:end] + ("\f" if is_continued else "\n")
        if blocks:
            raise self.fault("this block comment is never closed", blocks[0])

    @property
    def line(self) -> int:
        return bisect_right(self._starts, self.place)

    @property
    def is_at_end(self) -> bool:
        return self.place == len(self._text)

    def sees(self, pattern: str) -> re.Match[str] | None:
        """At this very place."""
        return _compiled(pattern).match(self._text, self.place)

    def take(self, pattern: str) -> str:
        """Moves past any blanks and the pattern, if it is next. If not, gives ''."""
        blanks = _BLANKS.match(self._text, self.place)
        found = _compiled(pattern).match(self._text, blanks.end() if blanks else self.place)
        if not found:
            return ""
        self.place = found.end()
        return found[0]

    def expect(self, pattern: str, what: str) -> str:
        if not (found := self.take(pattern)):
            raise self.fault(f"expected {what}")
        return found

    def fault(self, cause: str, line: int | None = None) -> InputError:
        line = line or self.line
        quoted = " ".join(self._lines[line - 1].split())
        return InputError(f"{self.path}: line {line}: {cause}, in {quoted[:80]!r}")
