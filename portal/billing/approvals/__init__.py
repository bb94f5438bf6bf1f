"""The one approval rule: a change shows its dollar effect first, and a large one waits for a second person."""
