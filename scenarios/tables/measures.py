"""Units of measure, as they are written in headings and cells."""

import functools
import re
from decimal import Decimal
from typing import NamedTuple

CURRENCY = r"(?:us|a|c|ca|au|nz|r)?\$|[€£¥₹₩]|usd|euros?|eur|gbp|chf|cad|aud|jpy|cny|inr|dollars?"

_SAME_CURRENCY = {"usd": "$", "us$": "$", "dollar": "$", "eur": "€", "euro": "€", "gbp": "£"}
_MONEY = re.compile(rf"(k|m|thousand|1000|)({CURRENCY})(k|m|000s?|)")
_MULTIPLES = {"": 1, "m": 10**6}
_CENTS = ("c", "ct", "¢", "cent", "cents")
_POWER = re.compile(r"([kmg])w(h?)(?:el?)?")
_IN_MW = {"k": Decimal("0.001"), "m": Decimal(1), "g": Decimal(1000)}
_HOURS = ("h", "hr", "hrs", "hour", "hours")
_MINUTES = re.compile(r"([1-9][0-9]?)?-?min(?:ute)?s?")
_PERCENT = ("%", "pct", "percent", "percentage")
_SHARE = ("pu", "share", "fraction", "frac")
_APPARENT_POWER = re.compile(r"([kmg])va(r?)")
_OF_A_GRID = {"kv": "kV", "km": "km", "miles": "miles"} | (
    dict.fromkeys(("ohm", "ohms", "ω"), "ohm")
    | dict.fromkeys(("deg", "degree", "degrees", "°"), "degrees")
)


class Measure(NamedTuple):
    dimension: str
    """The unit that `factor` converts to, such as MW or $/MWh."""
    factor: Decimal = Decimal(1)
    power: str = ""
    """The prefix of the watt in it, if any: k, m or g."""
    currency: str = ""

    @property
    def is_of_a_grid(self) -> bool:
        return self.dimension.partition("/")[0] in ("MVA", "MVAr", *_OF_A_GRID.values())


@functools.lru_cache(maxsize=1024)
def measure_of(text: str) -> Measure | None:
    compact = re.sub(r"[\s_.()\[\]]", "", re.sub(r"(?<![a-z])per(?![a-z])", "/", text.casefold()))
    above, slash, below = compact.partition("/")
    if not slash:
        return _simple(above)
    top = _simple(above) if above else Measure("$")
    if top is None:
        return None
    if below in ("start", "startup", "start-up", "unit"):
        return top
    if minutes := _MINUTES.fullmatch(below):
        factor = top.factor * 60 / int(minutes[1] or 1)
        return top._replace(dimension=f"{top.dimension}/h", factor=factor)
    below = re.sub(r"(?<=w)[-/]h(?:r|our)?$", "h", re.sub(r"[-/]start(?:-?up)?$", "", below))
    bottom = _simple(below) or Measure(below)
    return Measure(
        f"{top.dimension}/{bottom.dimension}",
        top.factor / bottom.factor,
        top.power or bottom.power,
        top.currency,
    )


def _simple(text: str) -> Measure | None:
    if power := _POWER.fullmatch(text):
        return Measure(f"MW{power[2]}", _IN_MW[power[1]], power[1])
    if power := _APPARENT_POWER.fullmatch(text):
        return Measure(f"MVA{power[2]}", _IN_MW[power[1]], power[1])
    if text in _OF_A_GRID:
        return Measure(_OF_A_GRID[text])
    if money := _MONEY.fullmatch(text):
        currency = _SAME_CURRENCY.get(money[2].removesuffix("s"), money[2].upper())
        return Measure("$", Decimal(_MULTIPLES.get(money[1] + money[3], 1000)), "", currency)
    if text in _CENTS:
        return Measure("$", Decimal("0.01"))
    if text in _HOURS:
        return Measure("h")
    if text in _PERCENT:
        return Measure("share", Decimal("0.01"))
    return Measure("share") if text in _SHARE else None
