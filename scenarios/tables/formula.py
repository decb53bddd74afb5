"""A sum of products of columns and numbers, such as `heat rate * fuel price + vom`."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from scenarios.tables.table import Column, Table

_NUMBER = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?"
_OPERATOR = r"[-+*/×]"


class Formula(NamedTuple):
    text: str
    steps: list[tuple[str, Column | Decimal]]
    """Each operand, with the operator before it."""

    @property
    def columns(self) -> list[Column]:
        return [operand for _, operand in self.steps if isinstance(operand, Column)]

    def times(self, factor: str) -> str:
        """The text of a product. There are no brackets, so each term gets the factor."""
        parts = [
            f"{operator} {f'{factor} * ' * (operator in '+-')}"
            + (operand.label if isinstance(operand, Column) else f"{operand:f}")
            for operator, operand in self.steps
        ]
        return " ".join(parts).removeprefix("+ ")

    def evaluate(self, read: Callable[[Column], Decimal]) -> Decimal:
        terms: list[Decimal] = []
        for operator, operand in self.steps:
            value = read(operand) if isinstance(operand, Column) else operand
            if operator in "+-":
                terms.append(-value if operator == "-" else value)
            else:
                terms[-1] = terms[-1] / value if operator == "/" else terms[-1] * value
        return sum(terms, Decimal(0))


def parse_formula(text: str, table: Table) -> Formula | None:
    """Headings may hold spaces and operators, so the longest that fits is taken."""
    labels = sorted({each.label for each in table.columns if each.label}, key=len, reverse=True)
    operands = "|".join([*map(re.escape, labels), f"(?P<number>{_NUMBER})"])
    step = re.compile(rf"({_OPERATOR}) ?({operands}) ?(?={_OPERATOR}|$)", re.IGNORECASE)
    rest, steps = "+" + " ".join(text.split()), []
    while rest:
        if not (match := step.match(rest)):
            table.require(re.split(rf" {_OPERATOR} |\*", rest[1:])[0].strip())
            return None
        operand = Decimal(match[2]) if match["number"] else table.require(match[2])
        if operand is None:
            return None
        steps.append((match[1], operand))
        rest = rest[match.end() :]
    return Formula(text, steps)
