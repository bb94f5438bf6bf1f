"""Letters to BPA about a bill or a charge, and what became of each. Touchline sends none of them."""
