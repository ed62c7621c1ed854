"""BDDs, cube families, CNF and budgets: the only code that imports dd or pysat."""
