"""The `Design` and its file."""
