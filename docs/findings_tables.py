"""Holds the trials of findings.md and writes its tables: `python docs/findings_tables.py FOLDER`.

Trials that the folder holds are not played again. After it, the names of some cases may follow.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import sim
from benchmarks.measure import DATA, markdown, record
from scenarios import Scenario, load_scenario
from sim.studies.demands import parse_spread

PAGE = Path(__file__).with_name("findings.md")
_MITIGATION = {"marginal_markup": 0.1, "startup_markup": 2.0, "applies_to": "pivotal"}
_LEARNERS, _LEARNING_ROUNDS = ("roth-erev", "q-learning", "exp3"), 8000


def in_firms(market: Scenario, count: int) -> Scenario:
    """The units are dealt to the firms in turn, so that each gets some of every kind."""
    units = [
        each.model_dump(exclude_defaults=True) | {"name": f"{each.name} {n + 1}", "count": 1}
        for each in market.suppliers
        for n in range(each.count)
    ]
    dealt = [unit | {"firm": f"Firm {n % count + 1}"} for n, unit in enumerate(units)]
    return market.replace(suppliers=dealt)


def cases() -> dict[str, tuple[str, Scenario, dict[str, Any]]]:
    scarf, forty = load_scenario("scarf"), load_scenario("forty-unit")
    firms, brief = in_firms(forty, 4), {"schemes": "gu,mzu", "rounds": 4000}
    found = {
        "scarf": ("Scarf, 16 owners", scarf, {"rounds": 4000}),
        "scarf-firms": ("Scarf, 3 firms", in_firms(scarf, 3), brief),
        "forty": ("40 units, 40 owners", forty, {"schemes": "ac,mzu,gu"}),
        "forty-again": ("The same, seed 1", forty, {"schemes": "gu,mzu,ac", "seed": 1}),
        "forty-bands": (
            "The same, 4 bands",
            forty,
            {"schemes": "gu", "demand_levels": 4, "rounds": 4000},
        ),
        "forty-firms": ("40 units, 4 firms", firms, brief),
        "forty-held": ("The same, mitigated", firms.replace(mitigation=_MITIGATION), brief),
    }
    if (path := DATA / "fleets" / "rts73.csv").exists():
        rts = load_scenario(path).with_demand(parse_spread("3000:6000"))
        found["rts73"] = ("73 units, 73 owners", rts, brief)
    return found


def verdict_rows(title: str, results: sim.Results) -> Iterator[list[str]]:
    rounds = results.starts.groupby("scheme")["rounds"].max()
    for place, row in enumerate(results.verdicts.sort_values("scheme").to_dict("records")):
        yield [
            "" if place else title,
            f"`{row['scheme']}`",
            f"{row['truthful_payment']:,.0f}",
            "{payment_low:,.0f} to {payment_high:,.0f} ±{sampling_error:,.0f}".format(**row),
            f"{row['markup']:z.1%}",
            f"{'' if row['settled'] else '**not** in '}{rounds[row['scheme']]:,}",
            ", ".join(f"`{each}`" for each in row["cheaper_than"].split(",") if each),
        ]


def learner_rows(market: Scenario, verdicts: pd.DataFrame) -> Iterator[list[str]]:
    """Each payment is a multiple of the truthful one at the same demands."""
    schemes, by_scheme = ["gu", "mzu", "ac"], verdicts.set_index("scheme")

    def paid(strategy: str) -> pd.Series:
        played = sim.simulate(market, schemes=schemes, strategy=strategy, rounds=_LEARNING_ROUNDS)
        late = played.markets[played.markets["round"] > _LEARNING_ROUNDS / 2]
        return late.groupby("scheme")["consumer_payment"].mean()[schemes]

    ends = by_scheme[["payment_low", "payment_high"]].div(by_scheme["truthful_payment"], axis=0)
    yield ["The trial", *(f"{low:.2f} to {high:.2f}" for low, high in ends.loc[schemes].to_numpy())]
    truthful = paid("truthful")
    for learner in _LEARNERS:
        yield [f"`{learner}`", *(f"{each:.2f}" for each in paid(learner) / truthful)]


def main(folder: Path, names: list[str]) -> None:
    known = cases()
    for name in names or [*known, "learners"]:
        if name == "learners":
            rows = learner_rows(known["forty"][1], sim.load(folder / "forty").verdicts)
            record(PAGE, name, markdown(["Bidders", "`gu`", "`mzu`", "`ac`"], rows))
        else:
            _, market, options = known[name]
            sim.trial(market, out=folder / name, workers=None if names else "auto", **options)
    held = [name for name in known if (folder / name / "verdicts.csv").exists()]
    header = ["Market", "Scheme", "Truthful $", "For profit $", "Markup", "Settled", "Cheaper than"]
    tables = (verdict_rows(known[name][0], sim.load(folder / name)) for name in held)
    record(PAGE, "verdicts", markdown(header, (row for table in tables for row in table)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
