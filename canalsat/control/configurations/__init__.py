"""Sets of minimal configurations: holding, searching, sampling and writing them."""
