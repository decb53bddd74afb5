"""The names and units that the fields of buyers and stores go by in tables.

A pattern matches a heading's key: its letters and digits in lower case, without its unit.
"""

from scenarios.readers.fleet_terms import TERMS
from scenarios.tables.matching import Term

QUANTITY = "quantity|qty|demand|load|volume|consumption"
STATE_OF_CHARGE = "soc|stateofcharge|soe|stateofenergy"
NO_EFFECT = (
    r"|(?!.*(bid|paid|grid)).*id|no|nr|idx|index|row|unnamed\d*|(bus|node|zone|area|region).*|x|y|lat(itude)?"
    "|lon(gitude)?|lng|(?!.*cycle).*(year|date|lifetime|capex|capital|invest|overnight|voltage|zip|code).*"
    "|(base)?kv|fom(cost)?|fixedom(cost)?|notes?|comments?|remarks?|type|category"
)
"""Columns of numbers that are passed over unasked."""

_PER_MWH = ("$/MWh", "$")
_SHARE = ("share",)
_EFFICIENCY = "(efficiency|eff|eta|η)"
_IN, _OUT = (
    "(charge|charging|ch|c|store|in|pump|pumping)",
    "(discharge|discharging|dis|d|dispatch|out)",
)
_LEVEL = f"(energy|level|charge|storage|volume|{STATE_OF_CHARGE})"
_START, _END = "(initial|init|ini|start|starting)", "(final|end|ending|terminal|target)"
_RATED = "(rated|max|maximum|nominal|installed|nameplate)"

BUYER_TERMS = {
    "name": Term(
        "label", "(buyer|consumer|customer|bidder|load)name|buyer|consumer|customer|bidder|id"
    ),
    "quantity": Term(
        "number",
        f"(max|maximum|bid)?({QUANTITY}|power|capacity)|pmax|(max|bid|size|)@MW",
        ("MW",),
        f"^(?!min).*({QUANTITY}|amount|size)",
    ),
    "min_quantity": Term(
        "number",
        f"min(imum)?({QUANTITY}|power|take)?|pmin",
        ("MW",),
        "^min(?!.*(price|time|up|down))",
    ),
    "value": Term(
        "number",
        r"(bid|max|maximum|limit|reservation|strike)?price|bid|wtp|willingnesstopay|voll"
        r"|marginal(value|benefit|utility)|(utility|benefit|)@\$/MWh",
        _PER_MWH,
        "price|valu|worth|benefit|utility|cost",
    ),
    "firm": TERMS["firm"],
}

# The power is the first number, since it is the one that a row of totals would add up. The
# name comes after the numbers, so that `Storage (MWh)` is one of those.
STORE_TERMS = {
    "power": Term(
        "number",
        f"{_RATED}?(discharg(e|ing))?power(capacity|rating)?|pmax|pnom"
        f"|{_RATED}?(battery|storage|capacity|size|rating|output|discharge(rate|capacity|limit)?|)@MW",
        ("MW",),
        "^(?!.*(energy|storage|cost)).*(capacity|size|rating)$",
    ),
    "energy": Term(
        "number",
        f"({_RATED}|usable)?energy(capacity|rating)?|emax|enom"
        f"|({_RATED}|usable)?(storage|battery)?(capacity|size|volume|)@MWh",
        ("MWh",),
        "^(?!.*(power|cost)).*(capacity|size|volume)$",
    ),
    "duration": Term("number", "(storage|discharge)?duration|maxhours|(max|storage|)@h", ("h",)),
    "charge_power": Term(
        "number",
        f"{_RATED}?(charge|charging|pump|pumping)(power|load)"
        f"|{_RATED}?(charge|charging)(rate|capacity|limit)?@MW",
        ("MW",),
    ),
    "charge_efficiency": Term("number", f"{_IN}{_EFFICIENCY}|{_EFFICIENCY}{_IN}", _SHARE),
    "discharge_efficiency": Term("number", f"{_OUT}{_EFFICIENCY}|{_EFFICIENCY}{_OUT}", _SHARE),
    "round_trip_efficiency": Term(
        "number",
        f"(storage)?(roundtrip|rt|cycle)?{_EFFICIENCY}|{_EFFICIENCY}(roundtrip|rt)|rte|roundtrip",
        _SHARE,
    ),
    "initial_energy": Term(
        "number",
        f"{_START}{_LEVEL}|{_START}@.+|{_LEVEL}({_START}|t?0)",
        ("MWh",),
        f"^({STATE_OF_CHARGE})$",
    ),
    "initial_share": Term("number", dimensions=_SHARE),
    "final_energy": Term("number", f"(min)?{_END}{_LEVEL}|{_END}@.+|{_LEVEL}{_END}", ("MWh",)),
    "final_share": Term("number", dimensions=_SHARE),
    "marginal_cost": Term(
        "number",
        "(marginal|variable|var|discharge|degradation|cycling|wear)costs?|(sr)?mc|vom|var(iable)?om",
        _PER_MWH,
        "^(?!.*(capital|invest|overnight|fixed|fom)).*(cost|price)",
    ),
    "name": Term(
        "label", "(store|storage|battery|unit|plant|project|asset)(name)?|storageunit|id|resource"
    ),
    "firm": TERMS["firm"],
}
