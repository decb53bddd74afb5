"""Suppliers, buyers and stores as tables to edit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from market import InputError
from scenarios import Scenario
from sim.ui.widgets import Field

_FIELDS = {
    "suppliers": {
        "name": "Name",
        "count": "Units",
        "capacity": "Capacity MW",
        "min_output": "Min. MW",
        "startup_cost": "Start-up $",
        "marginal_cost": "Cost $/MWh",
        "firm": "Firm",
    },
    "buyers": {
        "name": "Buyer",
        "quantity": "Takes MW (by hour: 4; 6; 5)",
        "min_quantity": "At least MW",
        "value": "Value $/MWh",
        "firm": "Firm",
    },
    "stores": {
        "name": "Store",
        "power": "Power MW",
        "energy": "Energy MWh",
        "charge_efficiency": "Efficiency in",
        "discharge_efficiency": "Efficiency out",
        "initial_energy": "Start MWh",
        "final_energy": "End MWh",
        "marginal_cost": "Cost $/MWh",
        "firm": "Firm",
    },
}
_CURVES = {"startup_cost": "startup", "marginal_cost": "piecewise_production"}
_LIMITS = {
    "max_marginal_bid": "Cap on b ($/MWh)",
    "max_startup_bid": "Cap on f ($)",
    "value_of_lost_load": "Lost load ($/MWh)",
}
_NEW: dict[str, dict[str, float]] = {
    "suppliers": {
        "count": 1,
        "capacity": 10,
        "min_output": 0,
        "startup_cost": 0,
        "marginal_cost": 0,
    },
    "buyers": {"quantity": 10, "min_quantity": 0, "value": 50},
    "stores": {"power": 10, "energy": 40, "initial_energy": 0, "marginal_cost": 0}
    | {"charge_efficiency": 1, "discharge_efficiency": 1},
}
_BETWEEN_HOURS = ";"  # a comma would make 1,000 two hours
_PAGE = 12
_Rows = list[dict[str, Any]]


@solara.component
def FleetEditor(scenario: Scenario, on_scenario: Callable[[Scenario], None]) -> None:
    draft: dict[str, Any] = solara.use_memo(lambda: _draft_of(scenario), [])
    shown, show = solara.use_state(dict(draft))
    error, set_error = solara.use_state("")

    def change(key: str, value: Any) -> None:
        draft[key] = value  # at once, since Apply can be pressed before the page is redrawn
        show(dict(draft))

    def apply() -> None:
        try:
            on_scenario(scenario.replace(**draft))
            set_error("")
        except InputError as refusal:
            set_error(str(refusal))

    def revise(group: str, revision: Callable[[_Rows], _Rows]) -> None:
        change(group, revision(draft[group]))

    first_bus = scenario.buses[0].name if scenario.buses else None
    for group in _FIELDS:
        _Entries(group, shown[group], partial(revise, group), first_bus)
    with solara.Row(style="align-items: center"):
        for key, label in _LIMITS.items():
            _Cell(label, shown[key], lambda text, key=key: change(key, text or None))
        solara.Button("Apply", on_click=apply, color="primary")
    if error:
        solara.Error(error, classes=["message"])


@solara.component
def _Entries(
    group: str, rows: _Rows, revise: Callable[[Callable[[_Rows], _Rows]], None], bus: str | None
) -> None:
    """`bus` is where a new one goes, on a network."""
    page, set_page = solara.use_state(1)
    kind, fields = group.removesuffix("s"), _FIELDS[group] | ({"bus": "Bus"} if bus else {})

    def edit(place: int, key: str, text: str) -> None:
        new: dict[str, Any] = {key: text.strip() or None}
        if key == "quantity" and _BETWEEN_HOURS in text:
            new[key] = [each.strip() for each in text.split(_BETWEEN_HOURS)]
        revise(lambda old: [row | new if at == place else row for at, row in enumerate(old)])

    def remove(place: int) -> None:
        revise(lambda old: [row for at, row in enumerate(old) if at != place])

    def add() -> None:
        stem = "New" if kind == "supplier" else kind.capitalize()
        revise(lambda old: [*old, {"name": f"{stem} {len(old) + 1}", "bus": bus, **_NEW[group]}])
        set_page(len(rows) // _PAGE + 1)

    with solara.Div():
        for place in range((page - 1) * _PAGE, min(page * _PAGE, len(rows))):
            with solara.Div(classes=["editor", group, *["with-buses"] * bool(bus)]):
                _Row(fields, rows[place], partial(edit, place))
                solara.Button("Remove", on_click=partial(remove, place), text=True, small=True)
        _Pages(len(rows), page, set_page)
        solara.Button(f"Add a {kind}", on_click=add, text=True)


def _draft_of(scenario: Scenario) -> dict[str, Any]:
    rows = {group: [each.model_dump() for each in getattr(scenario, group)] for group in _FIELDS}
    return rows | {key: getattr(scenario, key) for key in _LIMITS}


def _Pages(rows: int, page: int, on_page: Callable[[int], None]) -> None:
    if rows > _PAGE or page > 1:
        pages = max(page, (rows - 1) // _PAGE + 1)
        solara.v.Pagination(v_model=page, on_v_model=on_page, length=pages, total_visible=7)


def _Row(fields: dict[str, str], row: dict[str, Any], edit: Callable[[str, str], None]) -> None:
    for key, label in fields.items():
        if row.get(key) is None and row.get(_CURVES.get(key, "")):
            solara.InputText(label, value="a curve", disabled=True)
        else:
            _Cell(label, row.get(key), partial(edit, key))


def _Cell(label: str, value: Any, on_value: Callable[..., None]) -> None:
    Field(label, _as_text(value), on_value)


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return f"{_BETWEEN_HOURS} ".join(map(_as_text, value))
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))
