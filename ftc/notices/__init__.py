"""Force majeure, reliability penalties and alternative measures, with their notices and clocks."""
