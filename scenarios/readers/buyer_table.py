"""Buyers as a table: how much each would take, and what that is worth to it."""

from pathlib import Path
from typing import ClassVar

from scenarios.readers.participant_table import ParticipantTable
from scenarios.readers.two_sided_terms import BUYER_TERMS, QUANTITY
from scenarios.tables.advice import set_columns
from scenarios.tables.bus_names import BusNames
from scenarios.tables.entries import Entry
from scenarios.tables.matching import Source
from scenarios.tables.periods import PeriodColumns
from scenarios.tables.settings import BuyerSettings
from scenarios.tables.table import Column
from scenarios.two_sided import Buyer

_SELLING = ("sell", "seller", "offer", "supply")


class BuyerTable(ParticipantTable):
    MODEL, NOUN, TERMS = Buyer, "buyer", BUYER_TERMS
    REQUIRED = ("quantity", "value")
    BLANKS: ClassVar = {"firm": ("",)}
    SHEET = "buyers?|consumers?|(demand)?bids"
    BY_PERIOD = "keep one entry for each buyer, and give each period's quantity a column"

    def __init__(self, path: Path, settings: BuyerSettings, buses: BusNames | None) -> None:
        self._periods = PeriodColumns("quantity", "quantities", QUANTITY, settings.periods)
        super().__init__(path, settings, buses)

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        claimed, reserved = super().claim_columns()
        return claimed | self._periods.claim(self.table, self.terms), reserved

    def complete(self, entries: list[Entry]) -> list[Entry]:
        for _, entry in entries:
            self._periods.gather(entry)
        least, most = self.column("min_quantity"), self.column("quantity")
        if least and self.may_be_shares(entries, "min_quantity", "quantity"):
            offers = [f"if it is in MW, {set_columns({'min_quantity': f'{least.label} * 1'})}"]
            if most and not self._periods.fields:
                product = set_columns({"min_quantity": f"{least.label} * {most.label}"})
                offers.append(f"if it is a share of the quantity, {product}")
            cause = f"{least.label!r} is at most 1 throughout, and so may hold shares"
            self.table.ask_about(least, cause, "; ".join(offers))
        self._ask_about_sellers()
        self.note_defaults(entries, {"min_quantity": "0"})
        return super().complete(entries)

    def _ask_about_sellers(self) -> None:
        """An exchange's book of orders lists both sides."""
        table = self.table
        for column in self.unread(".*"):
            if sellers := [r for r in table.records if self.text(r, column).casefold() in _SELLING]:
                cause = f"{table.where(sellers[0], column)} marks an offer to sell"
                table.ask_about(column, cause, f"to leave out all such, {table.leave_out(sellers)}")
