"""Tag values and the charges other than FTC, with no Django. docs/settlement-rules.md states them in words."""
