"""Two back ends behind one interface: bids in, a schedule and its marginal prices out."""
