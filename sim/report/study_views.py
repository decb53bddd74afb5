"""The readable tables of an experiment."""

import pandas as pd

from sim.records.record import Record
from sim.report.display import MISSING, View, cells
from sim.report.drift import USE_A_TRIAL, drift_note
from sim.report.network_views import network_notes
from sim.report.participants import Sides
from sim.report.two_sided_views import two_sided_notes

MOST_CASES = 12


def case_titles(results: Record) -> dict[int, str]:
    """By number, for the cases that a report shows."""
    return {
        number: ", ".join(
            label if key == "scenario" else f"{key} {label}"
            for key, label in case["labels"].items()
        )
        or str(case["scenario"].get("name", "market"))
        for number, case in enumerate(results.settings["cases"][:MOST_CASES], start=1)
    }


def study_views(results: Record) -> list[View]:
    design, summary = results.settings["experiment"], results.summary
    means = summary[summary["versus"] == ""]
    views = [
        View(f"Scorecard: {title}", _scorecard(means[means["case"] == number]))
        for number, title in case_titles(results).items()
    ]
    note = (
        f"Means of rounds {design['burn_in'] + 1:,} to {design['rounds']:,}, over "
        f"{design['replications']:,} replications, ± the half-width of a 95% interval."
    )
    return [views[0]._replace(note="\n".join([note, *study_caveats(results)])), *views[1:]]


def _scorecard(means: pd.DataFrame) -> pd.DataFrame:
    columns = {"scheme": means["scheme"].unique().tolist()}
    for metric, rows in means.groupby("metric", sort=False):
        reach = rows["ci_high"] - rows["mean"]
        centres, reaches = (
            cells(each.rename(str(metric)), rows["mean"]) for each in (rows["mean"], reach)
        )
        columns[str(metric)] = list(map(_with_reach, centres, reaches))
    return pd.DataFrame(columns)


def _with_reach(centre: str, reach: str) -> str:
    """A reach that is too small for the centre's digits is left out."""
    digits = reach.removesuffix("%")
    is_visible = MISSING not in (centre, reach) and "e" not in digits and digits.strip("0.")
    return f"{centre} ±{digits}" if is_visible else centre


def study_caveats(results: Record) -> list[str]:
    runs, cases = results.runs, results.settings["cases"]
    notes = list(
        dict.fromkeys(note for case in cases for note in case["scenario"].get("notes", []))
    )
    notes += dict.fromkeys(note for case in cases for note in network_notes(case["scenario"]))
    notes += two_sided_notes(Sides.of(results), compares_bids=True)
    notes += _drift_notes(results)
    if len(cases) > MOST_CASES:
        notes.append(f"{MOST_CASES} of {len(cases)} cases are shown; summary.csv has all.")
    if len(failed := runs[runs["status"] == "failed"]):
        first = failed["error"].iloc[0]
        notes.append(f"{len(failed):,} of {len(runs):,} runs failed, the first with: {first}.")
    if pending := (runs["status"] == "pending").sum():
        notes.append(f"{pending:,} of {len(runs):,} runs are not done yet.")
    for column, text in (
        ("rounds_not_cleared", "did not clear"),
        ("rounds_not_proven", "are not proven optimal"),
        ("rounds_with_capped_bid", "had a bid that was moved to within the caps"),
    ):
        if (share := runs[column].mean()) > 0:
            notes.append(f"{share:.2%} of rounds {text}.")
    if runs["versions"].nunique() > 1:
        notes.append("The runs were made with different versions of the software: see runs.csv.")
    return notes


def _drift_notes(results: Record) -> list[str]:
    design, traces = results.settings["experiment"], results.traces
    first, notes = min(design["burn_in"], design["rounds"] // 2), []
    for number, trace in traces.groupby("case") if "markup" in traces else ():
        # The first release did not record who learns, so any markup may then be a learner's.
        if results.settings["cases"][int(str(number)) - 1].get("adapts", trace["markup"].any()):
            notes += [drift_note(trace, first, design["rounds"], f" in case {number}"), USE_A_TRIAL]
    return sorted(set(notes) - {""})
