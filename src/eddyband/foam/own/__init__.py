"""Run a whole copy of a user's case with its own solver, and read the flow that it writes."""
