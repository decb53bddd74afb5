"""Seeded random networks, small enough to enumerate, as the fields of a scenario."""

import contextlib
import itertools
import random

import numpy as np
import pandas as pd

from market import Auction, InputError
from market.bids import truthful_bids
from scenarios import load_scenario
from tests.oracles import network_enumeration


def random_network(seed, periods=1, is_plain=False):
    """Unless `is_plain`, with parallel lines, links, shifters, islands and negative demands."""
    rng = random.Random(seed)

    def sometimes(chance):
        return not is_plain and rng.random() < chance

    def demand():
        level = rng.uniform(10, 60) * (-0.3 if sometimes(0.15) else not sometimes(0.15))
        return level if periods == 1 else [level * rng.uniform(0.5, 1.3) for _ in range(periods)]

    names = list("ABCD"[: rng.randint(2, 4)])
    pairs = list(itertools.pairwise(names))
    pairs += [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.4]
    lines = [
        {"from_bus": start, "to_bus": end, "limit": rng.choice([rng.uniform(10, 50)] * 3 + [None])}
        for start, end in (rng.sample(pair, 2) for pair in pairs if not sometimes(0.07))
    ]
    for line in lines:
        if not sometimes(0.15):
            line["reactance"] = rng.uniform(0.05, 0.3)
            line["shift_flow"] = rng.uniform(-10, 10) * sometimes(0.15)
    units = [random_unit(rng, number) for number in range(rng.randint(3, 4 if periods == 1 else 3))]
    return {
        "buses": [{"name": name, "demand": demand()} for name in names],
        "lines": lines,
        "suppliers": [unit | {"bus": rng.choice(names)} for unit in units],
    }


def random_unit(rng, number):
    capacity = rng.uniform(40, 130)
    return {
        "name": f"g{number}",
        "capacity": capacity,
        "min_output": capacity * rng.choice([0, rng.uniform(0.1, 0.5)]),
        "marginal_cost": rng.uniform(10, 60),
        "startup_cost": rng.choice([0, 1, 1, 1]) * rng.uniform(50, 1500),
        "no_load_cost": rng.choice([0, rng.uniform(0, 400)]),
    }


def plain_day(seed):
    """Two or three hours on one bus."""
    rng = random.Random(seed)
    units = [random_unit(rng, number) | {"bus": "A"} for number in range(rng.randint(2, 3))]
    capacity = sum(unit["capacity"] for unit in units)
    day = [capacity * rng.uniform(0.1, 0.8) for _ in range(rng.choice([2, 2, 3]))]
    return {"buses": [{"name": "A", "demand": day}], "lines": [], "suppliers": units}


def two_sided(seed, periods=1):
    """With buyers and stores. Some have one bus, some no firm demand, and some may shed load."""
    fields, rng = random_network(seed, periods), random.Random(-seed)
    if rng.random() < 0.3:
        units = [unit | {"bus": "A"} for unit in fields["suppliers"]]
        fields = {"buses": fields["buses"][:1], "lines": [], "suppliers": units}
    if rng.random() < 0.25:
        fields["buses"] = [
            bus | {"demand": (0 * np.array(bus["demand"])).tolist()} for bus in fields["buses"]
        ]
    names = [bus["name"] for bus in fields["buses"]]
    buyers = [
        {"name": f"buyer{number}", "bus": rng.choice(names), "value": rng.uniform(20, 90)}
        | {
            "quantity": (most := rng.uniform(20, 70)),
            "min_quantity": most * rng.choice([0, 0, 0.5, 1]),
        }
        for number in range(rng.randint(1, 2))
    ]
    store = {"name": "store", "bus": rng.choice(names), "power": rng.uniform(10, 40), "energy": 40}
    store |= {"initial_energy": rng.choice([0, 15]), "marginal_cost": rng.choice([0, 2])}
    store |= {f"{way}_efficiency": rng.choice([1, 0.9]) for way in ("charge", "discharge")}
    shedding = {"shed_load": rng.random() < 0.3, "value_of_lost_load": 200}
    units = fields["suppliers"][: 4 - periods]
    return fields | {"suppliers": units, "buyers": buyers, "stores": [store], **shedding}


def clearing(make, count, first_seed=0, **options):
    """Those that have a schedule."""

    def clears(market):
        with contextlib.suppress(InputError):
            return auction_of(market).schedule.quantity.any()

    markets = (make(seed, **options) for seed in itertools.count(first_seed))
    return list(itertools.islice(filter(clears, markets), count))


def convex(fields):
    free = {"min_output": 0, "startup_cost": 0, "no_load_cost": 0}
    buyers = [buyer | {"min_quantity": 0} for buyer in fields.get("buyers", [])]
    return fields | {"suppliers": [unit | free for unit in fields["suppliers"]], "buyers": buyers}


def feasible(make, count, first_seed=0, **options):
    markets = (make(seed, **options) for seed in itertools.count(first_seed))
    return list(itertools.islice(filter(network_enumeration.can_be_served, markets), count))


def auction_of(source):
    market = load_scenario(source)
    return Auction(market.fleet, truthful_bids(market.costs), next(market.demands()))


def congested_rts_day(data, date="2020-07-06"):
    """A day of pglib-uc on the AC lines of RTS-GMLC, at 70% of their ratings."""
    day = load_scenario(data / "pglib-uc" / f"rts_gmlc_{date}.json", periods=24)
    folder = data / "networks" / "rts-gmlc" / "SourceData"
    buses = pd.read_csv(folder / "bus.csv").rename(columns={"Bus ID": "name", "MW Load": "demand"})
    branches = pd.read_csv(folder / "branch.csv")
    headings = {"UID": "name", "From Bus": "from_bus", "To Bus": "to_bus", "X": "reactance"}
    lines = branches[list(headings)].rename(columns=headings)
    return day.replace(
        buses=buses[["name", "demand"]].to_dict("records"),
        lines=lines.assign(limit=0.7 * branches["Cont Rating"]).to_dict("records"),
        suppliers=[each.model_copy(update={"bus": each.name[:3]}) for each in day.suppliers],
    )


def six_firms(data):
    """That day, with each region's steam units as one firm, and its turbines as another."""
    firms = {f"Steam {region}": [f"{region}*_STEAM_*"] for region in "123"}
    firms["Steam 1"].append("*_NUCLEAR_*")
    firms |= {f"Turbines {region}": [f"{region}*_CC_*", f"{region}*_CT_*"] for region in "123"}
    caps = {"max_marginal_bid": 250, "max_startup_bid": 70_000}
    return congested_rts_day(data).replace(name="RTS day", firms=firms, **caps)
