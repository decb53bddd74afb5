"""The market in the browser. It holds no economics: it calls what the command line calls."""
