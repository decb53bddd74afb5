"""Rounds of a day whose bids change, against release 0.1.0, which solved each from nothing."""

import json
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import DATA, ROOT, markdown, seconds

_RELEASE = "faeca5f"
_TIME_LIMITS = 300, 720  # the default; and more for the release, so that its true time can show
_PLAYER = Path(__file__).with_name("rounds.py")


class _Row(NamedTuple):
    scheme: str
    rounds: int
    target: float | None


def _real(date: str) -> str:
    return str(DATA / "pglib-uc" / f"rts_gmlc_2020-{date}.json")


# The method was not tuned on the last day, except for when splitting stops.
_CASES = [
    ("ten-unit", 0.0, [_Row("mzu", 30, 2)]),
    (_real("07-06"), 1e-3, [_Row("mzu", 6, 4), _Row("slr", 2, 3), _Row("vcg", 1, 3)]),
    (_real("01-27"), 1e-3, [_Row("mzu", 2, 1)]),
    (_real("08-12"), 1e-3, [_Row("mzu", 4, None)]),
]


class _Played(NamedTuple):
    seconds: float
    cost: float
    gap: float
    note: str


def _play(player: "subprocess.Popen[str]", scheme: str) -> _Played:
    assert player.stdin
    assert player.stdout
    print(scheme, file=player.stdin, flush=True)
    return _Played(*json.loads(player.stdout.readline()))


def _rows(release: str, case: str, gap: float, rows: list[_Row]) -> Iterator[list[str]]:
    """The two sides take turns on the same bids, after a truthful round that is not timed."""
    with ExitStack() as stack:
        commands = [
            [sys.executable, _PLAYER, tree, case, str(gap), str(limit)]
            for tree, limit in zip((ROOT, release), _TIME_LIMITS, strict=True)
        ]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        players = [stack.enter_context(subprocess.Popen(c, text=True, **pipes)) for c in commands]
        for player in players:
            _play(player, "mzu")
        for scheme, rounds, target in rows:
            pairs = [[_play(player, scheme) for player in players] for _ in range(rounds)]
            for ours, theirs in pairs:
                assert ours.gap <= gap
                assert abs(ours.cost - theirs.cost) <= (max(gap, theirs.gap) + 1e-8) * theirs.cost
            now, then = (statistics.mean(pair[side].seconds for pair in pairs) for side in (0, 1))
            is_met = then / now >= (target or 0) and not _unfinished(pairs[-1][0])
            yield [
                *(Path(case).stem, f"`{scheme}`", f"{gap:g}", str(rounds)),
                seconds(now) + _unfinished(pairs[-1][0]),
                seconds(then) + _unfinished(pairs[-1][1]),
                "over " * bool(_unfinished(pairs[-1][1])) + f"{then / now:.1f}",
                f"{target:g}{'' if is_met else ', **missed**'}" if target else "",
            ]


def _unfinished(played: _Played) -> str:
    found = re.search(r"Time ran out( after \d+ of \d+ units)?", played.note)
    return f", stopped{found[1] or ''}" if found else ""


def report() -> str:
    header = ["Case", "Scheme", "Gap", "Rounds", "A round", "In 0.1.0", "Times as fast", "Target"]
    cases = [case for case in _CASES if case[0] == "ten-unit" or DATA.is_dir()]
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(
            ["git", "archive", _RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        return markdown(header, (row for case in cases for row in _rows(release, *case)))
