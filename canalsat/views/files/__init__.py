"""Views of the commands that read, check or write whole files."""
