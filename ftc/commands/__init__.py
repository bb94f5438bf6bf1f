"""The offline `verify`, `convert` and settlement commands. They read files and use no database."""
