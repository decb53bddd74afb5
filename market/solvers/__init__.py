"""Programmes as sparse arrays, and the one way to run each solver on them."""
