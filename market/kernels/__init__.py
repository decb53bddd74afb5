"""The one-period algorithms that numba compiles. Nothing here is public."""
