"""Each kind of problem: how it is read or generated, and its cost apart from any solver."""
