"""Plays a round for each line that it reads. It runs on the source tree of any release."""

import json
import sys
import time


def main(source: str, case: str, gap: str, time_limit: str) -> None:
    sys.path[0] = source
    import sim
    from agents import Notice, Strategy
    from market import Bid, SolverOptions, choose_schemes
    from scenarios import load_scenario

    class Wandering(Strategy):
        """Truthful at first, and then up to a fifth above cost, anew in each round."""

        def bid(self, notice: Notice) -> Bid:
            most = 1.2 if notice.round > 1 else 1.0
            return Bid(*(part * self.bidder.random.uniform(1, most) for part in self.bidder.cost))

    market = load_scenario(case, periods=24)
    solver = SolverOptions(gap=float(gap), time_limit=float(time_limit))
    model = sim.MarketModel(market, "mzu", strategy=Wandering(), solver=solver)
    for scheme in sys.stdin:
        started = time.process_time()
        model.step()
        auction = model.latest_auction()
        note = choose_schemes(scheme.strip())[0].settle(auction).note
        spent = time.process_time() - started
        print(json.dumps([spent, auction.least_cost, auction.schedule.gap, note]), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
