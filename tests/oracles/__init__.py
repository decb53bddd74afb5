"""Independent ways to the numbers that the product computes. They share no code with it."""
