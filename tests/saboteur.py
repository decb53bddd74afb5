"""A strategy that records each run it joins, and wrecks one when a file tells it to."""

import os
import signal
from pathlib import Path

from agents import Strategy
from market import Bid


class Saboteur(Strategy):
    """In round 55 of the third run that starts, it does what the file `order` says, once."""

    def __init__(self, folder):
        self.folder = folder

    def start(self):
        log = Path(self.folder, "started")
        with log.open("a") as stream:
            stream.write("run\n")
        self.is_due = len(log.read_text().split()) == 3

    def bid(self, notice):
        order = Path(self.folder, "order")
        if self.is_due and notice.round == 55 and order.exists():
            action = order.read_text()
            order.unlink()
            if action == "raise":
                raise RuntimeError("sabotage")
            os.kill(os.getpid(), getattr(signal, action))
        return Bid(self.bidder.cost.marginal + self.bidder.random.random(), 0.0)
