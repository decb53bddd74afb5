"""Puts the reactances of a table of lines on one base, with their taps and phase shifts."""

import math
import re
from decimal import Decimal

from scenarios.tables.advice import set_columns
from scenarios.tables.entries import Entry, EntryTable
from scenarios.tables.matching import columns_of
from scenarios.tables.numbers import parse_number
from scenarios.tables.settings import LineSettings
from scenarios.tables.values import rounded

_USUAL_BASE = 100  # MVA
_LOWEST_TAP, _HIGHEST_TAP = 0.5, 1.5
_HIGHEST_KV = 1500
_OHMS = re.compile("ohm|ω")
_PER_UNIT = re.compile(r"(?<![a-z])p\.?u\b|xpu|%|per unit")
# The headings of MATPOWER and RTS-GMLC, whose reactances are per unit.
_PER_UNIT_FORMATS = {"brx", "fbus", "ratea", "contrating"}


class Reactances:
    def __init__(self, lines: EntryTable, settings: LineSettings, entries: list[Entry]) -> None:
        self._lines, self._table, self._settings = lines, lines.table, settings
        self._entries = [each for each in entries if each[1].get("reactance")]
        source = lines.sources.get("reactance")
        labels = [each.label for each in columns_of({"reactance": source})] if source else []
        self._title = repr(" and ".join(sorted(labels)))
        text, units = " ".join(labels).casefold(), lines.fields.dimensions("reactance")
        self._says_ohms = "ohm" in units or bool(_OHMS.search(text))
        self._says_per_unit = "share" in units or bool(_PER_UNIT.search(text))

    def settle(self) -> None:
        if not self._entries:
            return
        base = self._settings.base_mva
        if self._says_ohms and self._says_per_unit:
            self._table.faults.append(f"{self._title} mixes ohms and per-unit values")
        elif self._is_by_voltage():
            base = self._to_per_unit(base or _USUAL_BASE)
        elif self._says_ohms:
            base = None
        self._apply_taps()
        self._apply_shifts(base)

    def _is_by_voltage(self) -> bool:
        if self._settings.one_base is not None:
            return not self._settings.one_base
        voltages = {each for entry in self._entries for each in self._voltages(entry)}
        if self._says_ohms and voltages == {None}:
            self._table.ambiguous(
                f"{self._title} is in ohms, which compare only at one voltage",
                "give the lines or the buses a column 'voltage', "
                "or if all are at one voltage, set one_base = true",
            )
            return False
        keys = {column.heading.key for column in self._table.columns}
        is_known = self._says_ohms or self._says_per_unit or keys & _PER_UNIT_FORMATS
        if len(voltages - {None}) > 1 and not is_known:
            self._table.ambiguous(
                f"{self._title} has no unit, and the lines are at several voltages",
                "if it is per unit on one base, set one_base = true; "
                "if it is in ohms, set one_base = false",
            )
        return self._says_ohms

    def _voltages(self, line: Entry) -> set[Decimal | str | None]:
        """Its own, or else those of its ends."""
        entry, buses = line[1], self._lines.buses.voltages
        if own := entry.get("voltage"):
            return {_voltage(own)}
        return {_voltage(buses.get(entry[end], "")) for end in ("from_bus", "to_bus")}

    def _to_per_unit(self, base: float) -> float:
        for record, entry in self._entries:
            first, *others = self._voltages((record, entry))
            if isinstance(first, Decimal) and not others:
                entry["reactance"] = rounded(Decimal(entry["reactance"] * base) / first**2)
            elif entry["from_bus"] and entry["to_bus"]:
                self._table.faults.append(
                    f"{self._table.where(record)}: its reactance is in ohms, and its voltage is "
                    f"{'not the same at both ends' if others else 'not a plain number of kV'}: "
                    "give the kV that the ohms refer to, in a column 'voltage' of this table"
                )
        self._table.notes.append(f"turned ohms into per unit on {base:g} MVA, by voltages in kV")
        return base

    def _apply_taps(self) -> None:
        """0 is the usual mark of a line that is no transformer."""
        tapped = [each for each in self._entries if each[1].get("tap_ratio") not in (None, 0, 1)]
        odd = [each for each in tapped if not _LOWEST_TAP <= each[1]["tap_ratio"] <= _HIGHEST_TAP]
        column = self._lines.column("tap_ratio")
        if odd and column:
            self._table.ask_about(
                column,
                f"{column.label!r} is far from 1 in {self._lines.rows(odd)}, "
                "so it may be no off-nominal tap ratio",
                f"if it is one, {set_columns({'tap_ratio': f'{column.label} * 1'})}",
            )
        for _, entry in tapped:
            entry["reactance"] = rounded(Decimal(entry["reactance"] * entry["tap_ratio"]))
        if tapped:
            self._table.notes.append(f"applied the tap ratios of {self._lines.rows(tapped)}")

    def _apply_shifts(self, base: float | None) -> None:
        shifted = [each for each in self._entries if each[1].get("shift_angle")]
        if not shifted:
            return
        cause = f"there is a phase shift in {self._lines.rows(shifted)}"
        if "shift_flow" in self._lines.sources:
            self._table.faults.append(f"{cause}: give either shift_flow or an angle, not both")
        elif not base:
            self._table.ambiguous(
                f"{cause}, whose flow depends on the base of the reactances",
                "give the voltage, and leave one_base unset"
                if self._says_ohms
                else f"if it is in degrees, and they are per unit on {_USUAL_BASE} MVA, "
                f"set base_mva = {_USUAL_BASE}",
            )
        else:
            for _, entry in shifted:
                entry["shift_flow"] = (
                    -math.radians(entry["shift_angle"]) * base / entry["reactance"]
                )
            self._table.notes.append("took phase shifts for degrees by which from_bus is delayed")


def _voltage(text: str) -> Decimal | str | None:
    """Text where it is no plain kV. MATPOWER writes 0 for one that it does not know."""
    written = parse_number(text)
    if not written or written.is_ambiguous or max(written.readings.values()) > _HIGHEST_KV:
        return text or None
    return max(written.readings.values()) or None
