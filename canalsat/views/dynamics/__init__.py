"""Views of where states go."""
