"""The offline commands for tag values and the charges other than FTC: files in, results out, with no database."""
