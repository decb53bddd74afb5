"""What release 0.1.0 was asked, to write the files under `stored/`."""

from pathlib import Path

import sim

STORED = Path(__file__).parent / "stored"

PAPER_SCHEMES = ["gu", "slr", "pd", "mzu", "ac"]
SCHEMES = [*PAPER_SCHEMES, "marginal", "ip", "make-whole", "elmp", "chp", "pay-as-bid", "vcg"]
TWELVE = ",".join(SCHEMES)

BUILT_IN = ["duopoly", "forty-unit", "ramping-two-unit", "scarf", "ten-unit", "two-unit"]
SCENARIO_FILES = [
    *("firms.toml", "mixed.toml", "day.toml", "every-field.toml", "table-settings.toml"),
    *("workbook.toml", "init.toml", "init-fleet.toml"),
    *("units.csv", "units.tsv", "generators.csv", "gen.csv", "case.json"),
]

# The command behind each folder of `stored/folders/`.
FOLDERS = {
    "clear": f"clear firms.toml --demand 97.5 --scheme {TWELVE},own_rules:Flat",
    "clear-day": f"clear day.toml --scheme {TWELVE}",
    "sweep": "sweep two-unit --demand 0:24:3",
    "simulate": "simulate mixed.toml --rounds 8 --seed 5 --scheme mzu,own_rules:HalfWhole",
    "deviate": "deviate duopoly --scheme mzu",
    "equilibrium": "equilibrium duopoly --scheme mzu,ac --marginal-steps 4 --startup-steps 2",
    "experiment": "experiment study.toml",
    "paper": "paper",
}

# The experiments whose tables are in `stored/experiments/`.
EXPERIMENTS = ["study", "grid", "hour", "all-schemes"]

# Scenario, strategy, schemes and rounds of each simulation in `stored/seeded/`.
SIMULATIONS = {
    "truthful": ("firms.toml", "truthful", TWELVE, 10),
    "markup": ("firms.toml", "markup", "mzu,gu", 10),
    "markup-given": (
        "firms.toml",
        "markup,marginal_factor=1.3,startup_factor=0.5,marginal_amount=2,startup_amount=9",
        "slr",
        10,
    ),
    "self-commit": ("firms.toml", "self-commit", "ac,marginal", 10),
    "self-schedule": ("firms.toml", "self-schedule", "mzu,ip", 10),
    "fixed": ("firms.toml", "fixed,marginal_bid=25", "pay-as-bid,vcg", 10),
    "fixed-capped": ("firms.toml", "fixed,startup_bid=9000", "mzu", 10),
    "best-response": ("firms.toml", "best-response", "mzu,ac,pay-as-bid", 30),
    "best-response-given": ("duopoly", "best-response,inertia=0.2,below_cost=true", "gu", 20),
    "roth-erev": ("firms.toml", "roth-erev", TWELVE, 50),
    "roth-erev-given": ("duopoly", "roth-erev,recency=0.2,experimentation=0.1", "mzu", 300),
    "roth-erev-scarf": ("scarf", "roth-erev", "mzu,slr", 50),
    "q-learning": ("duopoly", "q-learning", "mzu,ac", 400),
    "q-learning-given": (
        "firms.toml",
        "q-learning,learning_rate=0.3,exploration=0.1,discount=0.5,demand_resolution=0.5,"
        "marginal_steps=3,startup_steps=2",
        "mzu,chp",
        300,
    ),
    "exp3": ("firms.toml", "exp3", "mzu,make-whole", 300),
    "exp3-given": ("duopoly", "exp3,exploration=0.3,below_cost=true", "elmp", 300),
    "mixed": ("mixed.toml", None, "mzu,ac,vcg", 200),
    "profile": ("workbook.toml", "roth-erev", "mzu", 50),
    "own-random": ("firms.toml", "own_rules:Dice", "own_rules:HalfWhole", 10),
}
MARKET_TABLES = ["markets", "suppliers", "prices", "dispatch"]


def simulated(case):
    """Ten evenly spaced rounds of each table. A learner that strays once stays astray."""
    scenario, strategy, schemes, rounds = SIMULATIONS[case]
    results = sim.simulate(scenario, rounds=rounds, seed=11, schemes=schemes, strategy=strategy)
    step = rounds // 10
    return {name: results[name][results[name]["round"] % step == 0] for name in MARKET_TABLES}
