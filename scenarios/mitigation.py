"""Limits on bids relative to the true costs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from scenarios.schema import Amount, Section


class Mitigation(Section):
    marginal_markup: Amount | None = Field(
        None, description="The most that b may be above cost, as a share: 0.1 is 10%"
    )
    startup_markup: Amount | None = Field(None, description="Likewise for f")
    applies_to: Literal["pivotal", "all"] = Field(
        "pivotal", description="Owners without whom a round's demand cannot be met, or `all`"
    )

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.marginal_markup is None and self.startup_markup is None:
            raise ValueError("give marginal_markup, startup_markup or both")
        return self

    def __str__(self) -> str:
        markups = {"b": self.marginal_markup, "f": self.startup_markup}
        limits = [f"{p} to {100 * m:g}% above cost" for p, m in markups.items() if m is not None]
        who = "every owner's" if self.applies_to == "all" else "a pivotal owner's"
        return f"Mitigation holds {who} {' and '.join(limits)}."
