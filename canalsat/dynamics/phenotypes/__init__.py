"""`phenotypes`: which fates a cell can have, how often, and under which stimuli."""
