"""One box that finds anything that the viewer may see."""
