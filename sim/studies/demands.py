"""The notation for the demands of a sweep or a trial."""

from decimal import Decimal, InvalidOperation
from pathlib import Path

from market import InputError

MOST_SWEEP_POINTS = 1_000_000


def parse_demands(text: str) -> list[float] | Path:
    """A comma list of numbers and of ranges `first:last:step`, ends included; or a file."""
    if Path(text).suffix[1:].isalpha():
        return Path(text)
    demands: list[float] = []
    for part in text.split(","):
        first, last, step = _parse_range(part)
        if len(demands) + (last - first) / step >= MOST_SWEEP_POINTS:
            raise InputError(f"demand {text!r} has more than {MOST_SWEEP_POINTS:,} points")
        # Decimals, so that 0.1:0.3:0.1 ends on 0.3 exactly.
        demands += [float(first + index * step) for index in range(int((last - first) / step) + 1)]
    return demands


def parse_spread(text: str) -> object:
    """The demands to draw from: evenly from `low:high`, or else from those of a sweep."""
    if text.count(":") == 1 and not isinstance(parse_demands(text.partition(":")[2]), Path):
        low, high = (_parse_range(end)[0] for end in text.split(":"))
        return {"distribution": "uniform", "low": float(low), "high": float(high)}
    demands = parse_demands(text)
    return demands[0] if isinstance(demands, list) and len(demands) == 1 else demands


def _parse_range(part: str) -> tuple[Decimal, Decimal, Decimal]:
    try:
        numbers = [Decimal(number) for number in part.split(":")]
    except InvalidOperation:
        numbers = []
    if len(numbers) not in (1, 3) or not all(
        n.is_finite() and abs(n.adjusted()) < 99 for n in numbers
    ):
        raise InputError(f"demand {part!r} is neither a number nor a range such as 0.5:161:0.5")
    first, last, step = numbers if len(numbers) == 3 else (numbers[0], numbers[0], Decimal(1))
    if step <= 0 or last < first:
        raise InputError(f"demand range {part!r} must run upwards, by a positive step")
    return first, last, step
