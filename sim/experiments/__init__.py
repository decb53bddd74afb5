"""Grids of simulations that run in parallel, survive a crash, and end in a summary."""
