"""Commands about what decides a fate."""
