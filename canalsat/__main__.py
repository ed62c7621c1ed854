"""`python -m canalsat`."""

from canalsat.cli.main import main

main()
