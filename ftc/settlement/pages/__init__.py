"""The pages that all settlement charges share: one charge, and the tariff."""
