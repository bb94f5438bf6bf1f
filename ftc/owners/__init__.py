"""Staff's pages for who sees what: agents, users limited to some plants, and changes of owner."""
