"""Holds the trials of the RTS day and writes their table: `python docs/real_day.py FOLDER`.

The folder gets the two scenarios as files too. Runs that it holds are not played again.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import sim
from benchmarks.measure import DATA, markdown, record
from market import SolverOptions
from scenarios.writing import to_toml
from tests.networks import six_firms

PAGE = Path(__file__).with_name("findings.md")
_MITIGATION = {"marginal_markup": 0.1, "startup_markup": 2.0, "applies_to": "all"}
_SCHEMES = "mzu,make-whole,ac,gu,elmp"
# The name, the mitigation, the gap, and the most turns.
_CASES = [("mitigated", _MITIGATION, 0.03, None), ("unmitigated", None, 0.1, 6)]
_HEADER = ["Bids", "Scheme", "Truthful", "For profit", "Noise", "Regret", "Its noise", "Settled"]


def rows(name: str, results: sim.Results) -> Iterator[list[str]]:
    """Money is in thousands."""
    turns = results.starts.groupby("scheme")["rounds"].max()
    for place, row in enumerate(results.verdicts.to_dict("records")):
        money = {key: f"{value / 1000:,.0f}" for key, value in row.items() if type(value) is float}
        yield [
            *("" if place else name.capitalize(), f"`{row['scheme']}`", money["truthful_payment"]),
            "{payment_low} to {payment_high}".format(**money),
            *(money[key] for key in ("payment_noise", "regret", "solver_noise")),
            f"{'' if row['settled'] else '**not** in '}{turns[row['scheme']]}",
        ]


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table = []
    for name, mitigation, gap, turns in _CASES:
        file = folder / f"{name}.toml"
        file.write_text(to_toml(six_firms(DATA).replace(mitigation=mitigation)), encoding="utf-8")
        options = {"schemes": _SCHEMES, "rounds": turns, "solver": SolverOptions(gap=gap)}
        table += rows(name, sim.trial(file, out=folder / name, **options))
    record(PAGE, "real day", markdown(_HEADER, table))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
