"""Stores as a table, which may give a duration, a round trip, and states of charge as shares."""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import Any, ClassVar

from scenarios.readers.named_columns import NOT_GIVEN
from scenarios.readers.participant_table import ParticipantTable
from scenarios.readers.two_sided_terms import STATE_OF_CHARGE, STORE_TERMS
from scenarios.tables.advice import set_columns, setting
from scenarios.tables.bus_names import BusNames
from scenarios.tables.entries import Entry
from scenarios.tables.grids import Line
from scenarios.tables.matching import Source
from scenarios.tables.measures import measure_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import StoreSettings
from scenarios.tables.table import Column
from scenarios.tables.values import rounded
from scenarios.two_sided import Store

_ONE_WAY = ("charge_efficiency", "discharge_efficiency")
_ROUND_TRIP = "round_trip_efficiency"
_SHARES = {"initial_energy": "initial_share", "final_energy": "final_share"}
_STANDS_IN = {"energy": ("duration",), "duration": ("energy",), _ROUND_TRIP: _ONE_WAY} | (
    dict.fromkeys(_ONE_WAY, (_ROUND_TRIP,))
)
_SPLITS = {
    "even": ((0.5, 0.5), "for its square root each way"),
    "charge": ((1, 0), "for all the loss on charging"),
    "discharge": ((0, 1), "for all the loss on discharging"),
}
"""By the setting: the powers of the round trip that make each way's efficiency."""
_LEAST_PERCENT = 20  # an efficiency of 1.1 or 9.2 is a slip, and no percentage
_ROUNDING = 0.02  # of a figure that others in its row also give
_DEFAULTS = dict.fromkeys(_ONE_WAY, "1") | {
    "initial_energy": "0",
    "final_energy": "initial_energy",
    "marginal_cost": "0",
}


class StoreTable(ParticipantTable):
    MODEL, NOUN, TERMS = Store, "store", STORE_TERMS
    REQUIRED = ("power",)
    BLANKS: ClassVar = {"firm": ("",)} | dict.fromkeys([*_SHARES, *_SHARES.values()], NOT_GIVEN)
    SHEET = "stores?|storage(units?)?|batter(y|ies)"
    BY_PERIOD = "keep one entry for each store, whose fields cannot vary"

    def __init__(self, path: Path, settings: StoreSettings, buses: BusNames | None) -> None:
        self._split = settings.round_trip
        super().__init__(path, settings, buses)

    def claim_columns(self) -> tuple[dict[str, Source], set[Column]]:
        claimed, reserved = super().claim_columns()
        for column in self.free_columns():
            share = _SHARES.get(self.vocabulary.field_of(column.label) or "")
            if share and not self.chosen_for(share) and self._is_marked_as_share(column):
                claimed.setdefault(share, column)
        return claimed, reserved

    def is_left_out(self, record: Line, field: str) -> bool:
        others = [each for each in _STANDS_IN.get(field, ()) if each in self.sources]
        if any(not self.fields.is_blank(record, each, NOT_GIVEN) for each in others):
            return self.fields.is_blank(record, field, NOT_GIVEN)
        return super().is_left_out(record, field)

    def complete(self, entries: list[Entry]) -> list[Entry]:
        if not {"energy", "duration"} & self.sources.keys():
            self.table.ambiguous(
                "no column gives the energy",
                "head one 'energy' or 'duration', or set columns.energy or columns.duration",
            )
            self.table.raise_faults()
        for field in (*_ONE_WAY, _ROUND_TRIP):
            self._take_percentages(entries, field)
        for field in (*_ONE_WAY, _ROUND_TRIP, *_SHARES.values()):
            self._check_shares(entries, field)
        for record, entry in entries:
            if None not in entry.values():
                self._settle_size(record, entry)
                self._settle_levels(record, entry)
                self._settle_losses(record, entry)
        for field in _SHARES:
            self._ask_about_levels(entries, field)
        self.note_defaults(entries, _DEFAULTS)
        return super().complete(entries)

    def _is_marked_as_share(self, column: Column) -> bool:
        written = (parse_number(record.cells[column.place]) for record in self.table.records)
        measures = [measure_of(column.heading.unit), *(each.measure for each in written if each)]
        return any(each and each.dimension == "share" for each in measures)

    def _take_percentages(self, entries: list[Entry], field: str) -> None:
        """An efficiency of 92 can be nothing else, unless its neighbours say 0.92."""
        if not (column := self.column(field)):
            return
        bare = [e for record, e in entries if e.get(field) and not self.has_unit(record, column)]
        if bare and all(_LEAST_PERCENT <= entry[field] <= 100 for entry in bare):
            self.table.notes.append(f"took {self.table.title_of(column)} for percentages")
            for entry in bare:
                entry[field] = _product(entry[field], 0.01)

    def _check_shares(self, entries: list[Entry], field: str) -> None:
        table, column = self.table, self.column(field)
        given = [(record, entry) for record, entry in entries if entry.get(field) is not None]
        if column and 0 < max((entry[field] for _, entry in given), default=0) <= 0.01:
            as_share, as_percent = (
                set_columns({field: f"{column.label} * {n}"}) for n in (1, 0.01)
            )
            if not any("%" in self.text(record, column) for record, _ in given):
                cause = f"{table.title_of(column)} is at most 1% throughout"
                table.ask_about(
                    column, cause, f"if 1 means all, {as_share}; if it means 1%, {as_percent}"
                )
        if column and field in _SHARES.values() and any(self.has_unit(r, column) for r, _ in given):
            table.faults += [
                f"{table.where(record, column)}: has no unit, where others are in percent"
                for record, entry in given
                if entry[field] and not self.has_unit(record, column)
            ]
        least = "from 0 to" if field in _SHARES.values() else "above 0 and at most"
        for record, entry in given:
            if not (0 < entry[field] <= 1 or (entry[field] == 0 and field in _SHARES.values())):
                table.faults.append(
                    f"{table.where(record, column)}: {field} is {entry[field]:.12g}, "
                    f"and should be {least} 1, or 100%"
                )
                entry[field] = None

    def _settle_size(self, record: Line, entry: dict[str, Any]) -> None:
        if entry.pop("charge_power", entry["power"]) != entry["power"]:
            self._contradict(
                record, "charge_power", "differs from the power, and a store has one for both ways"
            )
        if (duration := entry.pop("duration", None)) is None:
            return
        energy = _product(entry["power"], duration)
        if "energy" not in entry:
            entry["energy"] = energy
            self.table.notes.append("took power × duration for the energy")
        elif not math.isclose(energy, entry["energy"], rel_tol=_ROUNDING):
            cause = f"× power is {energy:.12g} MWh, and the energy {entry['energy']:.12g}"
            self._contradict(record, "duration", cause)

    def _settle_levels(self, record: Line, entry: dict[str, Any]) -> None:
        for field, share in _SHARES.items():
            if share in entry:
                level = min(_product(entry.pop(share), entry["energy"]), entry["energy"])
                if not math.isclose(entry.setdefault(field, level), level, rel_tol=_ROUNDING):
                    cause = f"× energy is {level:.12g} MWh, and {field} {entry[field]:.12g}"
                    self._contradict(record, share, cause)

    def _settle_losses(self, record: Line, entry: dict[str, Any]) -> None:
        if (both := entry.pop(_ROUND_TRIP, None)) is None:
            return
        known = [entry[field] for field in _ONE_WAY if field in entry]
        if len(known) == len(_ONE_WAY):
            if not math.isclose(product := math.prod(known), both, rel_tol=_ROUNDING):
                cause = f"is {both:.12g}, and the two ways make {product:.12g}"
                self._contradict(record, _ROUND_TRIP, cause)
        elif known and self._may_be_one_way():
            [other] = (field for field in _ONE_WAY if field not in entry)
            self._ask_about_round_trip(
                *(f"if it is the {f}, {self._read_as(f)}" for f in (other, _ROUND_TRIP))
            )
        elif known:
            entry |= {field: both / known[0] for field in _ONE_WAY if field not in entry}
            self.table.notes.append("took the rest of the round trip's loss for the other way")
        elif self._split or both == 1:
            powers, meaning = _SPLITS[self._split or "even"]
            entry |= {field: both**power for field, power in zip(_ONE_WAY, powers, strict=True)}
            self.table.notes += [f"took the round trip {meaning}"] * (both < 1)
        else:
            offers = [f"{why}, set {setting('round_trip', k)}" for k, (_, why) in _SPLITS.items()]
            if self._may_be_one_way():
                offers.append(
                    f"if it holds each way and is no round trip, {self._read_as(*_ONE_WAY)}"
                )
            self._ask_about_round_trip(*offers)

    def _may_be_one_way(self) -> bool:
        column = self.column(_ROUND_TRIP)
        is_plain = column and not re.search("round|rt|cycle", column.word)
        return bool(is_plain) and not self.chosen_for(_ROUND_TRIP)

    def _read_as(self, *fields: str) -> str:
        """As advice on the column that was taken for the round trip."""
        column = self.column(_ROUND_TRIP)
        return set_columns(dict.fromkeys(fields, column and column.label))

    def _ask_about_round_trip(self, *offers: str) -> None:
        column = self.column(_ROUND_TRIP)
        title = self.table.title_of(column) if column else _ROUND_TRIP
        cause = f"{title} does not say how much is lost on charging, and how much on discharging"
        self.table.ambiguous(cause, "; ".join(offers))

    def _ask_about_levels(self, entries: list[Entry], field: str) -> None:
        if not (column := self.column(field)) or self.chosen_for(field):
            return
        bare = [e[field] for r, e in entries if e.get(field) and not self.has_unit(r, column)]
        is_energy = "energy" in column.word and not re.search(STATE_OF_CHARGE, column.word)
        if not bare or (is_energy and not self.may_be_shares(entries, field, "energy")):
            return
        label, share = column.label, _SHARES[field]
        offers = [f"if it is in MWh, {set_columns({field: label})}"]
        if max(bare) <= 1:
            offers.append(f"if it is a share of the energy, {set_columns({share: label})}")
        elif max(bare) <= 100:
            offers.append(f"if it is in percent, {set_columns({share: f'{label} / 100'})}")
        if len(offers) > 1:
            self.table.ask_about(column, f"{label!r} has no unit", "; ".join(offers))
            for _, entry in entries:
                entry[field] = None  # so that no fault follows from a guess

    def _contradict(self, record: Line, field: str, cause: str) -> None:
        column = self.column(field)
        fault = f"{self.table.where(record, column)}: {field} {cause}"
        if column:
            self.table.ask_about(column, fault, "make them agree")
        else:
            self.table.faults.append(fault)


def _product(first: float, second: float) -> float:
    return rounded(Decimal(repr(first)) * Decimal(repr(second)))
