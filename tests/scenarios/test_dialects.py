"""A random fleet in a random dialect reads back as itself, or is refused as ambiguous."""

import csv
import io
import re
from random import Random

from market import InputError
from scenarios import load_scenario
from tests.samples import sample
from tests.scenarios.test_fleet_tables import fleet_of, save_workbook

NAMES = ["Coal", "Gas 2", "Süd", "Peñón", "A;B", "C, D", 'The "Old" One', "007", "NA", "Total Gas"]
HEADINGS = [
    ["name", "Unit", "GENERATOR", "Plant name"],
    ["capacity", "Pmax [MW]", " Max output (MW)", "p_max", "Installed Capacity, MW"],
    ["min_output", "Pmin [MW]", "Minimum Output", "min_mw", "Minimum stable level"],
    ["startup_cost", "Start-up cost ($)", "STARTUP COST", "start_up_cost", "Start cost [$/start]"],
    ["marginal_cost", "Variable cost ($/MWh)", "MC", "MarginalCost", "Energy cost in $/MWh"],
]


def random_fleet(rng):
    def amount():
        return round(rng.uniform(0.1, 1) * 10 ** rng.randint(1, 6), rng.choice([0, 0, 0, 1, 2, 3]))

    return [
        (name, high, rng.choice([0, low]), amount(), amount() * rng.choice([1, 1, -1]))
        for name in rng.sample(NAMES, rng.randint(1, 6))
        for low, high in [sorted([amount(), amount()])]
    ]


def random_rows(rng, fleet):
    decimal = rng.choice(".,")
    thousands = rng.choice(["", "", " ", "'", "\u00a0", "," if decimal == "." else "."])
    money = rng.choice(["{}", "{}", "${}", "{} $"])

    def written(value, form="{}"):
        digits = f"{value:,.3f}".rstrip("0").rstrip(".")
        return form.format(digits.translate({ord(","): thousands, ord("."): decimal}))

    rows = [[rng.choice(names) for names in HEADINGS]]
    rows += [
        [n, written(k), written(m), written(f, money), written(b, money)] for n, k, m, f, b in fleet
    ]
    if rng.random() < 0.3:
        rows.append(["Total", written(sum(unit[1] for unit in fleet)), "", "", ""])
    rows = [[*row, "Remarks" if row is rows[0] else "", ""] for row in rows]
    order = [0, *rng.sample(range(1, 7), 6)]
    rows = [[row[place] for place in order] for row in rows]
    if rng.random() < 0.25:
        rows = [list(column) for column in zip(*rows, strict=True)]
    rows.insert(rng.randrange(len(rows)), [""] * len(rows[0]))
    return [["The fleet, as of May"]] * rng.randint(0, 1) + rows, decimal


def save(rng, rows, decimal, folder):
    if rng.random() < 0.1:
        save_workbook(folder / "fleet.xlsx", {"Units": rows})
        return folder / "fleet.xlsx"
    delimiter = rng.choice(",;\t" if decimal == "." else ";\t")
    stream, ending = io.StringIO(), rng.choice(["\n", "\r\n", "\r"])
    stream.write(f"sep={delimiter}{ending}" * (rng.random() < 0.2))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(stream, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    (folder / "fleet.csv").write_bytes(stream.getvalue().encode(encoding))
    return folder / "fleet.csv"


def test_no_dialect_gives_a_different_market(tmp_path):
    refusals, trials = [], sample(500, 1000)
    for seed in range(trials):
        rng = Random(seed)
        fleet = random_fleet(rng)
        path = save(rng, *random_rows(rng, fleet), tmp_path)
        try:
            assert fleet_of(load_scenario(path)) == fleet, seed
        except InputError as refusal:
            refusals.append((seed, str(refusal)))
    assert [
        each
        for each in refusals
        if not re.search("set decimal|set totals|may hold shares", each[1])
    ] == []
    assert 0 < len(refusals) < trials / 20
