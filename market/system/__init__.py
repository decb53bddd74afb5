"""What the ISO knows besides the bids."""
