"""What every kind of charge needs. This package imports neither ftc nor windstate."""

from portal.compat import finder

finder.install()
