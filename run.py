"""Breakeven's command line, for use in a clone. Try `python run.py --help`."""

from sim.cli import main

if __name__ == "__main__":
    main()
