"""The environment, the database and the files that a process starts from."""
