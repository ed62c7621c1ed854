"""Commands about rules, their schemata and the DCM."""
