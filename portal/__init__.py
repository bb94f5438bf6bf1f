"""The foundation: facts, files, accounts and jobs. It imports neither ftc nor windstate."""
