"""The FTC calculation, with no Django. docs/ftc-rules.md states it in words."""
