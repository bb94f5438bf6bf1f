"""What billing needs for every kind of charge. This package knows no kind of charge."""
