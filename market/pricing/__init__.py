"""The pricing schemes, a file or a folder each. Equations are Andrianesis and Liberopoulos's.

A folder's `general.py` is the scheme's form for any market. It is imported when first needed,
since SciPy and Pyomo are slow to load.
"""

from collections import Counter
from collections.abc import Iterable

from market.errors import InputError
from market.pricing.ac import AverageCost
from market.pricing.aic import AverageIncrementalCost
from market.pricing.chp import ConvexHull
from market.pricing.elmp import ExtendedMarginal
from market.pricing.gu import GeneralizedUplift
from market.pricing.ip import IntegerProgramming
from market.pricing.join import Join
from market.pricing.make_whole import MakeWhole
from market.pricing.marginal import Marginal
from market.pricing.min_make_whole import MinimumMakeWhole
from market.pricing.mzu import MinimumZeroSumUplift
from market.pricing.pay_as_bid import PayAsBid
from market.pricing.pd import PrimalDual
from market.pricing.scheme import Scheme
from market.pricing.slr import SemiLagrangian
from market.pricing.vcg import VickreyClarkeGroves
from market.support.names import find_class

_PAPER = GeneralizedUplift, SemiLagrangian, PrimalDual, MinimumZeroSumUplift, AverageCost
_WITH_UPLIFT = IntegerProgramming, MakeWhole, ExtendedMarginal, ConvexHull
_BUILT_IN: tuple[type[Scheme], ...] = (
    *_PAPER,
    Marginal,
    *_WITH_UPLIFT,
    PayAsBid,
    VickreyClarkeGroves,
    AverageIncrementalCost,
    MinimumMakeWhole,
    Join,
)

SCHEMES = {scheme.name: scheme for scheme in _BUILT_IN}
FIRST_TWELVE = tuple(SCHEMES)[:12]
"""What `all` meant in release 0.1.0, whose studies still resume."""
_OTHER_NAMES = dict.fromkeys(("lmp", "smp", "pay-as-clear"), "marginal")

SchemeChoice = str | Scheme | Iterable[str | Scheme] | None


def choose_schemes(choice: SchemeChoice = None, *, _all: Iterable[str] = SCHEMES) -> list[Scheme]:
    """Schemes from instances, names, a comma list or `all`. By default, the paper's five."""
    if choice is None:
        return [scheme() for scheme in _PAPER]
    chosen: list[Scheme] = []
    for item in [choice] if isinstance(choice, str | Scheme | type) else choice:
        if isinstance(item, Scheme):
            chosen.append(item)
        elif isinstance(item, str):
            for name in map(str.strip, item.split(",")):
                if meant := _OTHER_NAMES.get(name.lower()):
                    raise InputError(f"unknown scheme {name!r}. Did you mean {meant!r}?")
                names = _all if name == "all" else [name]
                chosen += [find_class(each, SCHEMES, Scheme)() for each in names]
        else:
            raise InputError(f"{item!r} is neither a scheme's name nor an instance of Scheme")
    if not chosen:
        raise InputError("choose at least one scheme")
    for name, count in Counter(scheme.name for scheme in chosen).items():
        if count > 1:
            raise InputError(f"scheme {name!r} is chosen {count} times")
    return chosen
