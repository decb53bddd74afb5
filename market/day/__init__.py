"""Clearing a market of several periods. Nothing here is public."""
