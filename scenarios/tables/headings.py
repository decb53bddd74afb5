"""A heading as a word to look up and a unit: `Start-up cost ($)` is `startupcost` in `$`."""

import functools
import re
import unicodedata
from typing import NamedTuple

from scenarios.tables.measures import measure_of

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_BEFORE_A_UNIT = re.compile(r"^|[ _,](?:in[ _])?|/ ?|(?<=[a-z])(?=[kMG]W|[$€£%])")
_JOINED_PER = re.compile(r"(?:(?<=[a-z])Per|(?<=[ _])[pP]er|(?<=cost)per)(?=[kmgMG][wW])")


class Heading(NamedTuple):
    key: str
    unit: str


@functools.lru_cache(maxsize=4096)
def parse_heading(label: str) -> Heading:
    text = _JOINED_PER.sub(" per ", unicodedata.normalize("NFKC", label[:_LONGEST]))
    bracketed = " ".join(part.removeprefix("in ") for part in _BRACKETS.findall(text))
    text = _BRACKETS.sub(" ", text).strip(" *:")
    for gap in _BEFORE_A_UNIT.finditer(text):
        # A unit's `Max MVA` is not its maximum in another unit, so the key keeps such a word.
        if (measure := measure_of(unit := text[gap.end() :])) and not measure.is_of_a_grid:
            return Heading(key_of(text[: gap.start()]), _joined(unit, bracketed))
    return Heading(key_of(text), bracketed.strip(" -"))


def _joined(suffix: str, bracketed: str) -> str:
    if measure_of(suffix) == measure_of(bracketed):
        return bracketed
    is_denominator = suffix.casefold().startswith("per") and measure_of(bracketed + " " + suffix)
    return (f"{bracketed} {suffix}" if is_denominator else f"{suffix} {bracketed}").strip()


def without_brackets(label: str) -> str:
    return _BRACKETS.sub("", label)


def key_of(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold().replace("#", "number"))
