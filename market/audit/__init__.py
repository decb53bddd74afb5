"""What agents verify, and the validator. It shares no code with clearing or pricing."""
