"""The assembled portal: its command line, its servers and the index of its API."""
