"""The rules that judge a design."""
