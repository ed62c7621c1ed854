"""Figures. The figure of a command is `draw(result)` in the module of that name."""
