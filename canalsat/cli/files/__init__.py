"""Commands that read, check or write whole files."""
