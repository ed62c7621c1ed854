"""Multi-valued nodes, and their translation to and from Boolean ones."""
