"""A trial's answer, in sentences and in tables."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from sim.records.record import Record
from sim.report.display import View
from sim.report.gaming_views import NOISE, if_noisy
from sim.report.participants import Sides
from sim.report.two_sided_views import two_sided_notes

_MOST_NAMED = 8
_PAYMENTS = ["truthful_payment", "payment_low", "payment_high", "sampling_error"]
_CONDUCT = ["markup", "efficiency_loss", "rounds_with_loss", "rounds_self_scheduling", "regret"]
_MEANING = (
    "Play has settled when no owner could add more than 0.1% of what buyers pay, or 1% of its own "
    "receipts, by {}: there may be others, and collusion by threats is outside it. A range is over "
    "two starts, truthful bids and the caps. Schemes are ranked only where their ranges, {} "
    "included, do not overlap."
)
_BY_LEARNING = "one fixed other bid. That is a coarse correlated equilibrium"
_BY_TURNS = "another markup on all its units. That is an approximate Nash equilibrium"


def trial_views(results: Record) -> list[View]:
    verdicts, name = results.verdicts, results.settings["scenario"]["name"]
    answer = [*map(_payments, verdicts.itertuples()), *_ranking(results), _pivotal(results)]
    sides = Sides.of(results)
    whose = (
        f"The markup is over suppliers{' and stores' * sides.stores}, and regret over all owners."
    )
    whose = f"{whose} Only suppliers' wishes to self-schedule count." * sides.others_bid
    payments = [
        *_PAYMENTS[: 3 if is_in_turns(results) else 4],
        *if_noisy(verdicts, "payment_noise"),
    ]
    errors = {"sampling_error": "sampling error", "payment_noise": "solver noise"}
    meaning = _MEANING.format(
        _BY_TURNS if is_in_turns(results) else _BY_LEARNING,
        " and ".join(errors[name] for name in payments[3:]) or "rounding error",
    )
    return [
        View(
            f"{name} on trial: what buyers pay per round",
            verdicts[["scheme", *payments, "settled"]],
            "\n".join([meaning, *trial_caveats(results)]),
            lead=(*answer, *_hidden_gains(results)),
        ),
        View(
            "How owners bid, and what that does",
            verdicts[["scheme", *_CONDUCT, *if_noisy(verdicts)]],
            " ".join(filter(None, [whose, NOISE * bool(if_noisy(verdicts))])),
        ),
    ]


def is_in_turns(results: Record) -> bool:
    return bool(results.settings.get("method") == "best responses")


def _hidden_gains(results: Record) -> Iterator[str]:
    owners, settled = results.owners, results.verdicts.query("settled")["scheme"]
    is_hidden = (owners["solver_noise"] > owners["regret_allowed"]) & owners["scheme"].isin(settled)
    if schemes := list(owners.loc[is_hidden, "scheme"].unique()):
        yield (
            f"Under {_listed(schemes)}, the solver's noise is above the regret that some owner is "
            "allowed, so it may hide gains. A smaller gap lessens it."
        )


def _payments(row: Any) -> str:
    truthful, size = row.truthful_payment, abs(row.truthful_payment)
    digits = max(0, 3 - math.floor(math.log10(size))) if size else 2
    ends = row.payment_low, row.payment_high
    gamed = _range(f"${each:,.{digits}f}" for each in ends)
    if truthful > 0:
        gamed += f" ({_range(f'{round(each / truthful - 1, 3) + 0.0:+.1%}' for each in ends)})"
    when = "once owners bid for profit" if row.settled else "when play was stopped, unsettled"
    before = f"Under {row.scheme}, buyers pay ${truthful:,.{digits}f} with truthful bids"
    return f"{before}, and {gamed} {when}."


def _range(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _ranking(results: Record) -> Iterator[str]:
    verdicts = results.verdicts.sort_values("consumer_payment", kind="stable").set_index("scheme")
    dearer = {
        str(k): v.split(",") for k, v in verdicts.loc[verdicts["settled"], "cheaper_than"].items()
    }
    for scheme, others in dearer.items():
        if in_order := [each for each in dearer if each in others]:
            yield f"With such bids, {scheme} is cheaper than {_listed(in_order)}."
    alike = [(a, b) for a, b in itertools.combinations(dearer, 2) if b not in dearer[a]]
    for scheme, pairs in itertools.groupby(alike, key=lambda pair: pair[0]):
        yield f"{scheme} cannot be told apart from {_listed([b for _, b in pairs], 'or')}."
    for scheme in verdicts.index[~verdicts["settled"]]:
        starts = results.starts[results.starts["scheme"] == scheme]
        if starts["settled"].all():
            yield f"{scheme} has been played from only one start so far, and is not ranked."
        else:
            rounds = f"{starts['rounds'].max():,} {'turns' if is_in_turns(results) else 'rounds'}"
            yield f"{scheme} did not settle in {rounds}, and is not ranked."
            stopped_early = ~starts["settled"] & (starts["rounds"] < results.settings["rounds"])
            if is_in_turns(results) and stopped_early.any():
                yield "Its play goes round in a cycle, so more turns would not help."


def _pivotal(results: Record) -> str:
    shares = results.owners.groupby("owner", sort=False)["rounds_pivotal"].max()
    shares = shares[shares > 0].sort_values(ascending=False, kind="stable")
    if shares.empty:
        return "No owner is pivotal: the others could always meet the demand."
    names = [f"{owner} ({share:.1%} of rounds)" for owner, share in shares.items()]
    rest = [f"{len(names) - _MOST_NAMED:,} more in the table owners"] * (len(names) > _MOST_NAMED)
    limit = "the caps" + " and the mitigation" * ("mitigation" in results.settings["scenario"])
    return (
        f"Demand cannot always be met without {_listed(names[:_MOST_NAMED] + rest, 'or')}. "
        f"Only {limit} limit such a pivotal owner's bids."
    )


def _listed(names: list[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def trial_caveats(results: Record) -> list[str]:
    starts: pd.DataFrame = results.starts
    levels, notes = results.settings["demand_levels"], [*results.settings["notes"]]
    if results.settings["scenario"].get("buses"):
        notes.append("What buyers pay includes the congestion rent.")
    notes += two_sided_notes(Sides.of(results), compares_bids=True)
    if results.play["demand"].nunique() > 1:
        knowledge = f"know which of {levels} bands it is in" if levels > 1 else "bid blind to it"
        notes.insert(0, f"Demand varies, and owners {knowledge}.")
    if missing := [name for name in results.settings["schemes"] if name not in {*starts["scheme"]}]:
        notes.append(f"Not played yet: {_listed(missing)}.")
    for column, text in (
        ("rounds_not_cleared", "did not clear, and are left out"),
        ("rounds_not_proven", "are not proven optimal"),
    ):
        if (share := starts[column].mean()) > 0:
            notes.append(f"{share:.2%} of the judged rounds {text}.")
    if if_noisy(starts, "gap"):
        notes.append(f"Their costs are proven to within {starts['gap'].max():.2%} of the least.")
    return notes
