"""Where the least-cost dispatch changes as some units move their common bid (b, f).

The bid cost of one dispatch is linear in (b, f), so the least cost is the lowest of a few planes
and each dispatch rules a convex polygon. A polygon is final once clearing at its corners finds
nothing cheaper (Eisner and Severance, 1976). Profit jumps along the polygons' edges.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from market.auction import Auction
from market.bids import Bid, BidCaps
from market.clearing.compiled.problem import SAME_COST
from market.schedule import Schedule
from market.support.activity import report_activity
from market.support.arrays import Flags, Floats

_MOST_REGIMES = 200
_SAME_BID = 1e-10  # of the range of bids

Point = tuple[float, float]


class Survey(NamedTuple):
    """For a market that is too slow to map whole, or whose schedules are not proven."""

    seeds: Sequence[Point]
    """Bids that have been cleared, the most profitable first. The map grows outwards from it."""
    clearings: int


class Regimes:
    def __init__(
        self, auction: Auction, movers: Sequence[int], caps: BidCaps, survey: Survey | None = None
    ) -> None:
        self._auction, self._movers = auction, list(movers)
        left, right, top = caps.min_marginal, caps.max_marginal, caps.max_startup
        self._box = [(left, 0.0), (right, 0.0), (right, top), (left, top)]
        self._span = np.array([right - left or 1.0, top or 1.0])
        self._centre = survey.seeds[0] if survey else self._box[0]
        self._planes, self._solved = np.empty((0, 3)), np.empty((0, 2))
        self._rivals_gross_cost = 0.0
        self._schedules: list[Schedule] = []
        self.polygons: list[list[Point]] = []
        self.complete = self._survey(survey) if survey else self._explore()

    def schedule_at(self, bid: Floats) -> Schedule:
        """The cheapest of those known."""
        return self._schedules[(self._planes[:, :2] @ bid + self._planes[:, 2]).argmin()]

    def is_solved(self, corner: Point) -> bool:
        return bool((np.abs(self._solved - corner) <= _SAME_BID * self._span).all(axis=1).any())

    def distance(self, corner: Point) -> float:
        """From the survey's best seed."""
        return float(np.abs(np.subtract(corner, self._centre) / self._span).sum())

    def dispatch_at(self, bids: Floats) -> tuple[Floats, Flags]:
        """Each unit's output for each row (b, f), and whether that is beyond doubt."""
        costs = bids @ self._planes[:, :2].T + self._planes[:, 2]
        near_least = costs <= (costs.min(axis=1) + 4 * self._tolerance(bids))[:, None]
        is_clear = (near_least.sum(axis=1) == 1) & self.complete
        # A dispatch that only ties, along the edge of the caps, rules no polygon.
        rivals = np.delete(self._auction.marginal_bids, self._movers)
        for edge, _ in self._box[:2]:
            if edge in rivals:
                is_clear &= bids[:, 0] != edge
        return np.array([each.energy for each in self._schedules])[costs.argmin(axis=1)], is_clear

    def _tolerance(self, bids: Floats) -> Floats:
        gross: Floats = (
            np.abs(bids) @ np.abs(self._planes[:, :2]).max(axis=0) + self._rivals_gross_cost
        )
        return SAME_COST * gross

    def _explore(self) -> bool:
        seen, corners = set[Point](), self._box[:1]
        while corners and len(self.polygons) < _MOST_REGIMES:
            seen.add(corner := corners[0])
            auction = self._auction.with_bids(dict.fromkeys(self._movers, Bid(*corner)))
            if not self.polygons or self._is_cheaper(auction.least_cost, np.array(corner)):
                self._add(auction)
            if not auction.schedule.proven or auction.schedule.tie_rule_applied is False:
                return False
            corners = [point for each in self.polygons for point in each if point not in seen]
        return not corners

    def _survey(self, survey: Survey) -> bool:
        for seed in survey.seeds:
            self._clear(seed)
        for _ in range(survey.clearings):
            corners = [
                point for each in self.polygons for point in each if not self.is_solved(point)
            ]
            if not corners:
                return True
            self._clear(min(corners, key=self.distance))
        return False

    def _clear(self, bid: Point) -> None:
        report_activity("mapping where the schedule changes")
        auction = self._auction.with_bids(dict.fromkeys(self._movers, Bid(*bid)))
        cost = auction.least_cost + auction.schedule.precision * auction.gross_cost
        if not self.polygons or self._is_cheaper(cost, np.array(bid)):
            self._add(auction)
        self._solved = np.vstack([self._solved, bid])

    def _is_cheaper(self, cost: float, bid: Floats) -> bool:
        known = (self._planes[:, :2] @ bid + self._planes[:, 2]).min()
        return bool(cost < known - self._tolerance(bid))

    def _add(self, auction: Auction) -> None:
        schedule, movers = auction.schedule, self._movers
        bids = np.array([auction.marginal_bids, auction.startup_bids])
        bids[:, movers] = 0
        rivals_costs = schedule.costs(bids[0], bids[1])
        plane = np.array(
            [
                schedule.metered[movers].sum(),
                schedule.startups[movers].sum(),
                rivals_costs.sum() + schedule.shortage_cost,
            ]
        )
        polygon = self._box
        for index, other in enumerate(self._planes):
            self.polygons[index] = _clip(self.polygons[index], other - plane)
            polygon = _clip(polygon, plane - other)
        self.polygons.append(polygon)
        self._schedules.append(schedule)
        self._planes = np.vstack([self._planes, plane])
        self._rivals_gross_cost = max(self._rivals_gross_cost, np.abs(rivals_costs).sum())


def _clip(polygon: list[Point], plane: Floats) -> list[Point]:
    """The part of a convex polygon where the plane is not above zero."""
    per_marginal, per_startup, level = plane.tolist()
    heights = [per_marginal * b + per_startup * f + level for b, f in polygon]
    kept = []
    for index, (point, height) in enumerate(zip(polygon, heights, strict=True)):
        (b, f), previous = polygon[index - 1], heights[index - 1]
        if previous * height < 0:
            share = previous / (previous - height)
            kept.append((b + share * (point[0] - b), f + share * (point[1] - f)))
        if height <= 0:
            kept.append(point)
    return kept
