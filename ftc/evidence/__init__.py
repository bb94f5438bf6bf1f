"""Write and verify the supporting-data ZIP of FTC charges, with no Django."""
