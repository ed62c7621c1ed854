"""Rules, networks, patterns, targets and the plain simulator."""
