"""A trial's memory against its length."""

from benchmarks.measure import limit_row, markdown
from benchmarks.scale import run_command

_UNSETTLED = ("trial", "duopoly", "--demand", "100", "--scheme", "mzu")


def report() -> str:
    run_command(*_UNSETTLED, "--rounds", "4")  # compiles
    short, long = (run_command(*_UNSETTLED, "--rounds", rounds)[1] for rounds in ("6000", "24000"))
    measured = f"{long:.0f} MB and {short:.0f} MB"
    row = limit_row("24,000 rounds against 6,000: peak memory", measured, long / short, most=1.1)
    return markdown(["Trial", "Measured", "Ratio", "Target"], [row])
