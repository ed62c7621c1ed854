"""The size of a synchronous basin: exactly, between proved bounds, or by sampling."""
