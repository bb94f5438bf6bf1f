"""How each table's new rows meet what is stored: added, unchanged or corrected."""
