"""Each kind of participant as a block. Like ones share theirs."""

from dataclasses import replace
from functools import lru_cache

from market.clearing.general.block import Block
from market.clearing.general.buyer_block import BuyerBlock
from market.clearing.general.store_block import StoreBlock
from market.clearing.general.unit_block import UnitBlock
from market.support.activity import report_activity
from market.system.fleet import Fleet, Unit
from market.system.roles import Purchase, Storage


@lru_cache(maxsize=4)
def fleet_blocks(fleet: Fleet, periods: int, with_reserve: bool) -> list[Block]:
    kinds = [replace(unit, name="", firm=None, bus=None) for unit in fleet.units]
    compiled: dict[Unit, Block] = {}
    for done, kind in enumerate(kinds):
        report_activity(f"building the model, unit {done + 1} of {len(kinds)}")
        if kind not in compiled:
            compiled[kind] = block_of(kind, periods, with_reserve)
    return [compiled[kind] for kind in kinds]


@lru_cache(maxsize=256)
def block_of(unit: Unit, periods: int, with_reserve: bool) -> Block:
    match unit.role:
        case Purchase():
            return BuyerBlock(unit.role, unit.min_output, periods)
        case Storage():
            return StoreBlock(unit.role, unit.capacity, periods)
    return UnitBlock(unit, periods, with_reserve)
