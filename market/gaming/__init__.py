"""What suppliers can gain by bidding other than their costs. Nothing here is public."""
