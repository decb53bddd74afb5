"""One reader for each file format. Nothing here is public."""
