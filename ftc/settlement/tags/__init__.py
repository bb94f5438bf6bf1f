"""Base, FMM and ATF tag values: their rules and pages."""
