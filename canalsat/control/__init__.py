"""What decides where states go: minimal configurations, power and disruption."""
