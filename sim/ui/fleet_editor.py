"""The fleet as a table to edit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from market import InputError
from scenarios import Scenario
from sim.ui.widgets import Field

_FIELDS = {
    "name": "Name",
    "count": "Units",
    "capacity": "Capacity MW",
    "min_output": "Min. MW",
    "startup_cost": "Start-up $",
    "marginal_cost": "Cost $/MWh",
    "firm": "Firm",
}
_CURVES = {"startup_cost": "startup", "marginal_cost": "piecewise_production"}
_CAPS = {"max_marginal_bid": "Cap on b ($/MWh)", "max_startup_bid": "Cap on f ($)"}
_NEW = {"count": 1, "capacity": 10, "min_output": 0, "startup_cost": 0, "marginal_cost": 0}
_PAGE = 12


@solara.component
def FleetEditor(scenario: Scenario, on_scenario: Callable[[Scenario], None]) -> None:
    draft: dict[str, Any] = solara.use_memo(lambda: _draft_of(scenario), [])
    shown, show = solara.use_state(dict(draft))
    page, set_page = solara.use_state(1)
    error, set_error = solara.use_state("")
    rows, fields = shown["suppliers"], _FIELDS | ({"bus": "Bus"} if scenario.buses else {})

    def change(key: str, value: Any) -> None:
        draft[key] = value  # at once, since Apply can be pressed before the page is redrawn
        show(dict(draft))

    def edit(place: int, key: str, text: str) -> None:
        old, new = draft["suppliers"], {key: text.strip() or None}
        change("suppliers", [row | new if at == place else row for at, row in enumerate(old)])

    def remove(place: int) -> None:
        change("suppliers", [row for at, row in enumerate(draft["suppliers"]) if at != place])

    def add() -> None:
        old, bus = draft["suppliers"], scenario.buses[0].name if scenario.buses else None
        change("suppliers", [*old, {"name": f"New {len(old) + 1}", "bus": bus, **_NEW}])
        set_page(len(old) // _PAGE + 1)

    def apply() -> None:
        try:
            on_scenario(scenario.replace(**draft))
            set_error("")
        except InputError as refusal:
            set_error(str(refusal))

    with solara.Div(classes=["editor", *["with-buses"] * bool(scenario.buses)]):
        for place in range((page - 1) * _PAGE, min(page * _PAGE, len(rows))):
            _Row(fields, rows[place], partial(edit, place))
            solara.Button("Remove", on_click=partial(remove, place), text=True, small=True)
    _Pages(len(rows), page, set_page)
    with solara.Row(style="align-items: center"):
        solara.Button("Add a supplier", on_click=add, text=True)
        for key, label in _CAPS.items():
            _Cell(label, shown[key], lambda text, key=key: change(key, text or None))
        solara.Button("Apply", on_click=apply, color="primary")
    if error:
        solara.Error(error, classes=["message"])


def _draft_of(scenario: Scenario) -> dict[str, Any]:
    rows = [each.model_dump() for each in scenario.suppliers]
    return {"suppliers": rows} | {key: getattr(scenario, key) for key in _CAPS}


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
    text = "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))
    Field(label, text, on_value)
