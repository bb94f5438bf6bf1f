"""An own copy's home page: what needs a person now, and the checklist that leads to the first checked month."""
