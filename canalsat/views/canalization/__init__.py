"""Views of rules, their schemata and the DCM."""
