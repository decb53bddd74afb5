"""The names and units that a supplier's fields go by in tables.

A pattern matches a heading's key: its letters and digits in lower case, without its unit.
"""

from scenarios.tables.matching import Term

_POWER = "(output|power|generation|gen|capacity|load|level|production|p|limit)"
_RAMP = ("MW/h", "MW", "share", "share/h")
_HOURS = ("h",)
_BEFORE = "(ini(t|tial)?|prior|previous)"
_SPAN = "(time|hours?|hrs?$|duration|periods?|minutes|days)"
_NOT_A_LIMIT = "(?!.*(cost|price|time|penalty|agc|reserve|q$))"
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
        f"^(?!.*({_SPAN}|up|down|ramp|run|volt|cost|^q|^v))"
        "(p?min|.*min$|.*minim|lower|.*stable|partload|turndown)|^turndown",
    ),
    "startup_cost": Term(
        "number",
        r"(hot|warm|cold)?(start(up|ing)?|su|commitment|fixed)costs?|start(up)?@\$|suc|f",
        ("$",),
        "^(?!.*(time|date|year|ramp|limit)|ini(?!.*cost)).*(start|commit|fixed)|^[hc](sc|cost)$",
    ),
    "marginal_cost": Term(
        "number",
        r"(marginal|marg|variable|var|energy|incremental|linear)costs?|marginal|(sr)?mc|b"
        r"|(cost|price|variable|energy|)@\$/MWh",
        ("$/MWh", "$/MW", "$"),
    ),
    "no_load_cost": Term(
        "number",
        "noload(costs)?|standbycosts?",
        ("$/h", "$"),
        "noload|^nlc?$|(idle|idling|hourly|online|min(imum)?(load|gen|generation))cost|^fixedcosts?$",
    ),
    "count": Term(
        "number",
        "(number|num|no|nr|n)?(of)?units|unitcount|(number|num|no)(of)?(generators|plants)",
        lookalikes="^(number|num|no|nr|n|quantity|qty|amount|copies)$|units|count$",
    ),
    "firm": Term("text", "owner|company|genco"),
    "piecewise_production": Term("list"),
    "startup": Term("list"),
    # With no unit, a ramp rate is as often by the minute as by the hour.
    "ramp_up_limit": Term(
        "number",
        f"rampup(rate)?|ramplimitup|{RAMP_BOTH_WAYS}@.+",
        _RAMP,
        f"^{_NOT_A_LIMIT}(?!.*(down|dn|start|shut)).*(ramp|gradient)|^(ru|rup|rr)$",
    ),
    "ramp_down_limit": Term(
        "number",
        "rampdown(rate)?|ramplimitdown",
        _RAMP,
        f"^{_NOT_A_LIMIT}(?!.*shut)(?=.*(down|dn)).*(ramp|gradient)|^(rd|rdn)$",
    ),
    "ramp_startup_limit": Term(
        "number",
        "startup(ramp|ramplimit|limit)",
        _RAMP,
        f"^{_NOT_A_LIMIT}(?=.*start).*(ramp|limit|capab)|^su$",
    ),
    "ramp_shutdown_limit": Term(
        "number",
        "shutdown(ramp|ramplimit|limit)",
        _RAMP,
        f"^{_NOT_A_LIMIT}(?=.*shut).*(ramp|limit|capab)|^sd$",
    ),
    "time_up_minimum": Term(
        "number",
        "min(imum)?((up|run|on)(time)?|(operating|operation|running|online)time)|mut",
        _HOURS,
        f"^(?!.*(start|ramp|down|^{_BEFORE}|before|0$))"
        f"(.*min.*(up|run|on{_SPAN}|operat)|{_SPAN}?(up|run|on){_SPAN}?(min.*)?$|ut$|t(u|on|up)$)",
    ),
    "time_down_minimum": Term(
        "number",
        "min(imum)?((down|off)(time)?|(offline|shutdown|stop|idle)time)|mdt",
        _HOURS,
        f"^(?!.*(start|ramp|^{_BEFORE}|before|0$))"
        f"(.*min.*(down|dn|off|stop)|{_SPAN}?(down|dn|off){_SPAN}?(min.*)?$|dt$|t(d|off|down)$)",
    ),
    "must_run": Term("flag", lookalikes="must(run|take)|alwayson|forcedon"),
    "unit_on_t0": Term(
        "flag",
        "initiallyon",
        lookalikes=f"^{_BEFORE}(unit)?(stat(e|us)|on|onoff|online|commit.*|condition)$"
        "|^(stat(e|us)|on|u)(t?0|ini(t|tial)?|before)$",
    ),
    "power_output_t0": Term(
        "number",
        "initial(output|power)",
        ("MW",),
        f"^{_BEFORE}({_POWER}|dispatch|)$|^({_POWER}|pg)(t?0|ini(t|tial)?|before)$",
        keyword="min_output",
    ),
    "time_down_t0": Term(
        "number",
        dimensions=_HOURS,
        lookalikes=f"^(?=.*(down|off))(?!.*on)({_BEFORE}|.*(before|0$)|{_SPAN}(down|off)$)",
    ),
    "time_up_t0": Term(
        "number",
        dimensions=_HOURS,
        lookalikes=f"^(?=.*({_SPAN}|up))({_BEFORE}|.*(before|[a-z]0$|instat))",
    ),
    "capacity_by_period": Term("list"),
    "min_output_by_period": Term("list"),
}
