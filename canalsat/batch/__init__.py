"""Many independent queries: library regression and mutation scans."""
