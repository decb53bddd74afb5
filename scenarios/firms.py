"""Giving units to firms by patterns of their names."""

from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from unicodedata import normalize

from market.support.names import listed
from scenarios.participants import Entry

Firms = Mapping[str, Sequence[str]]


def with_firms(entries: Iterable[Entry], firms: Firms) -> tuple[Entry, ...]:
    """A pattern overrides an entry's own `firm`."""
    return tuple(
        entry.model_copy(update={"firm": firm}) if (firm := _firm_of(entry, firms)) else entry
        for entry in entries
    )


def check_patterns(entries: Sequence[Entry], firms: Firms) -> None:
    names = dict.fromkeys(name for each in entries for name in (each.name, *each.unit_names))
    for firm, patterns in firms.items():
        for pattern in patterns:
            if not any(_matches(name, [pattern]) for name in names):
                raise ValueError(
                    f"[firms]: the pattern {pattern!r} of {firm!r} matches no name, and capitals "
                    f"count. The names are {listed(list(map(repr, names)), 5)}"
                )


def _firm_of(entry: Entry, firms: Firms) -> str | None:
    claims = []
    for firm, patterns in firms.items():
        matched = [_matches(name, patterns) for name in entry.unit_names]
        if _matches(entry.name, patterns) or all(matched):
            claims.append(firm)
        elif any(matched):
            raise ValueError(
                f"[firms] gives {firm!r} only some of the {entry.count} units of {entry.name!r}: "
                "list them as separate suppliers"
            )
    if len(claims) > 1:
        raise ValueError(f"[firms] gives {entry.name!r} to both {claims[0]!r} and {claims[1]!r}")
    return next(iter(claims), None)


def _matches(name: str, patterns: Sequence[str]) -> bool:
    """Only * and ? are special, since names often hold brackets. An accent may be stored apart."""
    name, *patterns = (normalize("NFC", text) for text in (name, *patterns))
    return any(fnmatchcase(name, pattern.replace("[", "[[]")) for pattern in patterns)
