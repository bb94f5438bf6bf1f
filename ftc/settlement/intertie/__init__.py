"""The intertie failure charge: its rules and pages."""
