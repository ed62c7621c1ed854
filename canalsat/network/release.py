"""Which canalsat this is."""

VERSION = "0.1.0"
