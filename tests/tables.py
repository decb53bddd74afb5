"""Reading a refusal as a user would: by pasting the settings that it suggests."""

import re
import tomllib

import pytest

from market import InputError
from scenarios import load_scenario

_TEXT = r"""(?:'[^']*'|"(?:[^"\\]|\\.)*")"""
_SETTING = rf"\w+(?:\.(?:\w+|{_TEXT}))? = (?:{_TEXT}|\[(?:{_TEXT}|[^]'\"])*\]|\{{.*?\}}|\w+)"


class Case:
    """A table in a folder. `for_a_day` also asks what one period leaves open."""

    def __init__(self, folder, content, for_a_day=False):
        self.scenario, self.for_a_day = folder / "market.toml", for_a_day
        (folder / "units.csv").write_text(content, encoding="utf-8")

    def load(self, *settings):
        lines = ["format_version = 1", "[fleet]", "file = 'units.csv'", *settings]
        self.scenario.write_text("\n".join(lines), encoding="utf-8")
        market = load_scenario(self.scenario)
        return market.with_demand({"day": [1]}) if self.for_a_day else market

    def refusal(self, *settings):
        with pytest.raises(InputError) as refusal:
            self.load(*settings)
        return str(refusal.value)

    def answers(self, *settings):
        """Each of the alternatives that the refusal offers, as lines of TOML."""
        offers = re.findall(rf"set ({_SETTING}(?: and {_SETTING})*)", self.refusal(*settings))
        answers = ["\n".join(re.findall(_SETTING, offer)) for offer in offers]
        assert all(map(tomllib.loads, answers))
        return answers


def fields_of(market, *fields):
    return [tuple(getattr(each, field) for field in fields) for each in market.suppliers]
