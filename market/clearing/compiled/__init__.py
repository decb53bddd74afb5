"""The paper's market: one period, one bus, plain units."""
