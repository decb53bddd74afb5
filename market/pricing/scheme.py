"""The base class of pricing schemes."""

import inspect
import math
from abc import ABC, abstractmethod
from dataclasses import replace
from enum import Flag, auto
from typing import ClassVar

from market.auction import Auction
from market.audit.validator import validate
from market.errors import InputError
from market.pricing.losses import explain_losses
from market.settlement import Settlement
from market.support.arrays import Floats
from market.variants import Variants


class Promise(Flag):
    """What a scheme guarantees on the paper's market, as bid. Any other loss gets a note."""

    NOTHING = 0
    NO_LOSS = auto()
    NO_OUTSIDE_MONEY = auto()
    NO_SIDE_PAYMENTS = auto()
    NO_SELF_SCHEDULING = auto()


class Scheme(ABC):
    """A pricing rule. Subclass it and write `price`; the docstring's first line describes it."""

    name: ClassVar[str]
    """As it appears in results. By default, the name of the class."""
    promises: ClassVar[Promise] = Promise.NOTHING
    broadcasts: ClassVar[bool] = False
    """Whether `price` also takes many one-period auctions at once, along a leading axis of each
    array. Deviations are then found far faster."""
    general: ClassVar[bool] = False
    """Whether it is written for networks, buyers, stores and shed load too."""
    searches: ClassVar[bool] = False
    """Whether pricing a day takes longer than clearing it."""

    def __init_subclass__(cls) -> None:
        own, inherited = vars(cls), set[str]()
        if "name" not in own:
            cls.name = cls.__name__
        if "price" in own:  # then the parent's other ways to the price no longer give it
            inherited |= {"broadcasts", "price_general", "price_day", "pay_variants"}
        if own.keys() & {"price", "price_day"}:
            inherited.add("general")
        for member in inherited - own.keys():
            setattr(cls, member, vars(Scheme)[member])

    @classmethod
    def summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    @abstractmethod
    def price(self, auction: Auction) -> Settlement:
        """Set prices and side payments for an auction whose demand is positive."""

    def price_general(self, auction: Auction) -> Settlement:
        """The same for any market but the paper's, where that takes other code."""
        return self.price(auction)

    def price_day(self, auction: Auction) -> Settlement:
        """What a user's scheme may write for a day."""
        return self.price_general(auction)

    def pay_variants(self, variants: Variants) -> Floats:
        """What `price` would pay the owner in each, or NaN to leave one to it.

        It is there for speed alone. A scheme with a dispatch of its own writes that into the rows.
        """
        payments: Floats = self.price(variants).payments[:, variants.rows.owned].sum(axis=1)
        return payments

    @property
    def pays_variants(self) -> bool:
        return self.broadcasts or type(self).pay_variants is not Scheme.pay_variants

    def settle(self, auction: Auction) -> Settlement:
        """Clear and price an auction. Zero demand has no price."""
        fleet = auction.fleet
        if not self.general and (
            fleet.is_nodal or fleet.is_two_sided or auction.demand.may_be_shed
        ):
            raise InputError(
                f"scheme {self.name!r} is written for one bus and firm demand. Here prices may "
                "have a row for each bus, outputs be negative, and demand go unserved: once its "
                "code allows for that, set general = True in its class."
            )
        if not auction.has_trade:
            return auction.settle(math.nan)
        settlement = auction.backend.pick(compiled=self.price, general=self.price_day)(auction)
        if not isinstance(settlement, Settlement):
            raise InputError(f"scheme {self.name!r} returned {settlement!r}, not a Settlement")
        if not math.isfinite(
            sum(settlement.prices.ravel().tolist() + settlement.side_payments.tolist())
        ):
            raise InputError(f"scheme {self.name!r} gave a price or payment that is not finite")
        if settlement.schedule is not auction.schedule:
            validate(auction.fleet, auction.demand, settlement.schedule)
        # The paper's exact schedules leave no loss without a note, and every round saves the check.
        if Promise.NO_LOSS in self.promises and (settlement.note or settlement.schedule.precision):
            notes = settlement.note, explain_losses(self.name, auction, settlement)
            return replace(settlement, note=" ".join(filter(None, notes)))
        return settlement
