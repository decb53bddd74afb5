"""A scenario as a TOML file that needs no other."""

import tomli_w

from scenarios.scenario import Scenario
from scenarios.schema import FORMAT_VERSION


def to_toml(scenario: Scenario) -> str:
    fields = scenario.model_dump(mode="json", exclude_defaults=True)
    return tomli_w.dumps({"format_version": FORMAT_VERSION} | fields)
