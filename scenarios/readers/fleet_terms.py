"""The names and units that a supplier's fields go by in tables.

A pattern matches a heading's key: its letters and digits in lower case, without its unit.
"""

from scenarios.tables.matching import Term

_POWER = "(output|power|generation|gen|capacity|load|level|production|p|limit)"
_RAMP = ("MW/h", "MW", "share", "share/h")
_HOURS = ("h",)
RAMP_BOTH_WAYS = "(max(imum)?)?ramp(ing)?(rate|limit)?"

TERMS = {
    "name": Term(
        "label",
        "(unit|generator|gen|supplier)name|unit|generator|supplier|gen|genuid|duid|plantname"
        "|plant|powerplant|resource|(unit|generator|gen)?id|(unit)?type|technology",
    ),
    "capacity": Term(
        "number",
        "(installed|nameplate|net|rated|summer|winter|available|derated|unit)capacity"
        rf"|max(imum)?{_POWER}?|(power)?{_POWER}max(imum)?|pnom|cap|nameplate|ratedpower|ecomax|hsl"
        "|size|@MW|k",
        ("MW",),
    ),
    "min_output": Term(
        "number",
        rf"min(imum)?(stable)?{_POWER}?|(power)?{_POWER}min(imum)?|technicalminimum"
        "|ecomin|lsl|ms[lg]|m",
        ("MW", "share"),
        "^(?!.*(time|up|down|ramp|run|hour|volt|^q|^v))(p?min|.*min$|.*minim|lower|.*stable)",
    ),
    "startup_cost": Term(
        "number",
        r"(hot|warm|cold)?(start(up|ing)?|su|commitment|fixed)costs?|start(up)?@\$|suc|f",
        ("$",),
        "^(?!.*(time|date|year|ramp|limit)).*(start|commit|fixed)",
    ),
    "marginal_cost": Term(
        "number",
        r"(marginal|marg|variable|var|energy|incremental|linear)costs?|marginal|(sr)?mc|b"
        r"|(cost|price|variable|energy|)@\$/MWh",
        ("$/MWh", "$/MW", "$"),
    ),
    "no_load_cost": Term("number", "noload(costs)?|standbycosts?", ("$/h", "$"), "noload"),
    "count": Term(
        "number",
        "(number|num|no|nr|n)?(of)?units|unitcount|(number|num|no)(of)?(generators|plants)",
        lookalikes="^(number|num|no|nr|n|quantity|qty|amount|copies)$|units|count$",
    ),
    "firm": Term("text", "owner|company|genco"),
    "piecewise_production": Term("list"),
    "startup": Term("list"),
    # With no unit, a ramp rate is as often by the minute as by the hour.
    "ramp_up_limit": Term("number", f"rampup(rate)?|ramplimitup|{RAMP_BOTH_WAYS}@.+", _RAMP),
    "ramp_down_limit": Term("number", "rampdown(rate)?|ramplimitdown", _RAMP),
    "ramp_startup_limit": Term("number", "startup(ramp|ramplimit|limit)", _RAMP),
    "ramp_shutdown_limit": Term("number", "shutdown(ramp|ramplimit|limit)", _RAMP),
    "time_up_minimum": Term("number", "min(imum)?(up|run|on)(time)?|mut", _HOURS),
    "time_down_minimum": Term("number", "min(imum)?(down|off)(time)?|mdt", _HOURS),
    "must_run": Term("flag"),
    "unit_on_t0": Term("flag", "initiallyon"),
    "power_output_t0": Term("number", "initial(output|power)", ("MW",)),
    "time_up_t0": Term("number", dimensions=_HOURS),
    "time_down_t0": Term("number", dimensions=_HOURS),
    "capacity_by_period": Term("list"),
    "min_output_by_period": Term("list"),
}
