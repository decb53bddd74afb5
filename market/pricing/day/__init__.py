"""The schemes over a day, where they differ from one period. The extensions are this project's own.

Each is imported when it is first needed, since SciPy and Pyomo are slow to load.
"""
