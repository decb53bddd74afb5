"""Finding the least-cost schedule for a set of bids. Nothing here is public."""
