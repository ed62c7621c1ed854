"""`simulate`: what happens over time."""
