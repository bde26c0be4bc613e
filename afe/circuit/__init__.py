"""Elements, nodes and amplifier models: the one description that every engine reads."""
