"""Views of what decides a fate."""
