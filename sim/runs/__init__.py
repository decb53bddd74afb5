"""Work in runs that go to any worker, enter a folder whole or not at all, and so can resume."""
