"""The congestion offset: its rules and pages."""
