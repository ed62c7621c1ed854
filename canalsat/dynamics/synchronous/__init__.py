"""The engines for networks whose nodes all update at once."""
