"""The questions that can be put to a market, one to a file. Each returns `Results`."""
