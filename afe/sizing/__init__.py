"""Filter prototypes, section equations and the search for stock values."""
