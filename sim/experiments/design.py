"""The fields of an experiment file."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from market import InputError, SolverOptions
from scenarios.faults import validated
from scenarios.readers.toml_file import read_versioned
from scenarios.schema import Name, Section, Sentence

FORMAT_VERSION = 1
MOST_RUNS = 100_000
MOST_ROUNDS = 10**9

Detail = Literal["means", "markets", "suppliers", "all"]
# In a file it is a table, which strict validation would not take for a dataclass.
_Solver = Annotated[SolverOptions, BeforeValidator(TypeAdapter(SolverOptions).validate_python)]


class Design(Section):
    name: Name = Field(description="For titles; by default, the file's name")
    description: Sentence = Field("", description="One line on what the study asks")
    scenario: str | None = Field(
        None, description="A built-in name, or a file beside this one. May be in `grid` instead"
    )
    rounds: int = Field(ge=1, le=MOST_ROUNDS, description="In each run")
    burn_in: int = Field(0, ge=0, description="First rounds that the summary leaves out")
    replications: int = Field(1, ge=1, description="Runs of each setting, with different seeds")
    seed: int = Field(0, ge=0, description="From which every run's seed is derived")
    deviation_samples: int = Field(
        1, ge=0, description="Rounds of each run in which the gain from deviating is measured"
    )
    detail: Detail = Field(
        "markets",
        description="Tables to keep: `means` for none, `markets`, `suppliers` for both, or `all`",
    )
    detail_every: int = Field(
        1, ge=1, description="Keep only every nth round of the tables other than `markets`"
    )
    settings: dict[str, Any] = Field({}, description="Scenario settings for all runs")
    grid: dict[str, Any] = Field(
        {}, description="A list of values for `scheme`, `scenario`, or any scenario setting"
    )
    solver: _Solver = Field(SolverOptions(), description="`engine`, `gap`, `time_limit`")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.burn_in >= self.rounds:
            raise ValueError(f"burn_in {self.burn_in} leaves none of the {self.rounds} rounds")
        if (self.scenario is None) == ("scenario" not in self.grid):
            raise ValueError("give scenario either once, or as a list in [grid]")
        return self


def read_design(path: Path) -> Design:
    fields, locate = read_versioned(path, FORMAT_VERSION)
    if "rounds" not in fields and fields.keys() & {"suppliers", "fleet"}:
        raise InputError(
            f'{path} is a scenario, not an experiment. One would name it: scenario = "{path.name}"'
        )
    return validated(Design, {"name": path.stem} | fields, str(path), strict=True, locate=locate)
