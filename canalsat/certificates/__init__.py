"""Proofs as files: writing them, and checking them with nothing that searches."""
