"""Questions about the whole network: convergence, basins, attractors and control."""
