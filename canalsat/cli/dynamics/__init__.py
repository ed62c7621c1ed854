"""Commands about where states go."""
