"""Asynchronous update: one node at a time, in any order."""
