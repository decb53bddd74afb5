"""A scheme on trial: what buyers pay once every owner bids for profit, with the evidence."""
