"""Where states go: convergence, basins and attractors."""
