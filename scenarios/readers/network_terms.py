"""The names and units that the fields of buses and lines go by in tables.

A pattern matches a heading's key: its letters and digits in lower case, without its unit.
"""

from scenarios.tables.bus_names import BUS, ID
from scenarios.tables.matching import Term
from scenarios.tables.service import IN_SERVICE

BUS_ID = f"{BUS}{ID}?|{ID}|uid"
BUS_NAME = f"({BUS}|(sub)?station)?(name|label)|(sub)?station"
NOT_A_LOAD = "(?!.*(zone|area|type|name|id$|number|class|cost|price|factor|^q|q$))"

_END = f"({BUS}|(sub)?station|zone|area|region)?({ID}|name)?"
_FLOW = ("MW", "MVA")
_REVERSE = "(reverse|backward|rev$|ba$|tofrom|negative)"
# Only reactances in ohms need it, so a cell that is no number is no fault until then.
_VOLTAGE = Term(
    "label", "(base|nom|nominal|rated|vn|un|v)?kv|vnom|(base|nominal|rated)?voltage(level)?(kv)?"
)

BUS_TERMS = {
    "name": Term("label", f"{BUS_ID}|{BUS_NAME}"),
    "demand": Term(
        "number",
        "(mw|p|bus|active|real|peak|total)?(load|demand)|loadp|p[dl]|consumption",
        ("MW",),
        f"^{NOT_A_LOAD}.*(load|demand|consum|withdraw|offtake)|^(p|pset|d|)$",
    ),
    "x": Term("number", "xcoord(inate)?|xpos|lon|lng|long|longitude|easting", takes_any_unit=True),
    "y": Term("number", "ycoord(inate)?|ypos|lat|latitude|northing", takes_any_unit=True),
    "voltage": _VOLTAGE,
}

# The limit is the first number, since it is the one that a row of totals would add up.
LINE_TERMS = {
    "name": Term("label", f"(line|branch|link)(name|{ID})?|u?id|label"),
    "from_bus": Term(
        "bus",
        f"(from|source|origin|start|sending(end)?){_END}|{BUS}(from|0|a|i)|(f|fr|i){BUS}",
        lookalikes="^from|from$",
    ),
    "to_bus": Term(
        "bus",
        f"(to|target|sink|destination|end|receiving(end)?){_END}|{BUS}(to|1|2|b|j)|(t|j){BUS}",
        lookalikes=f"^to{BUS}|{BUS}.*to$",
    ),
    "limit": Term(
        "number",
        "(mw|mva)?(line|thermal|flow|transfer|normal|cont|continuous)?(limit|rating|capacity)(mva)?"
        "|ratea(mva)?|rate1|snom(mva)?|max(imum)?(flow|mva)|(flow|[fps])max|max@MW|ntc|mva",
        _FLOW,
        f"^(?!.*(ang|volt|cost|out|fail|{_REVERSE}))(.*(limit|rating|capac|mva|max|pnom)|rate.?$|cap)",
    ),
    "reactance": Term(
        "number",
        "(br|line|series)?(x|reactance)(pu|ohms?|ω)?|xl|xline|xij",
        ("ohm", "share"),
        "^(?!.*(charg|shunt))(x|.*(react|imped|suscept|admitt)|(br)?b$|z$)",
    ),
    "min_flow": Term("number", "minimumflow|flowmin|[fp]min", _FLOW),
    "shift_flow": Term("number", dimensions=("MW",)),
    "tap_ratio": Term(
        "number",
        "tap|ratio|(tr|transformer|turns|offnominal)ratio",
        ("share",),
        "^tap(?!side|max|min|step|neutral)",
    ),
    "shift_angle": Term(
        "number", "(angle|shift|phaseshift|phaseangle)(deg|degrees?)?", ("degrees",), "shift"
    ),
    "voltage": _VOLTAGE,
    "in_service": IN_SERVICE._replace(names=f"{IN_SERVICE.names}|st|stat|state"),
}
REVERSE_LIMIT = f".*{_REVERSE}.*"
