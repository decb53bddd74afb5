"""Small tools that hold no economics."""
