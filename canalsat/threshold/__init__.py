"""The dynamics canalization map (DCM), its unfolding and its pathway modules."""
