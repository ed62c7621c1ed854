"""Sets of holds that force a goal: the search behind `interventions`."""
