"""The settlement pages, one module each."""
