"""The BDD libraries, each behind the same interface."""
