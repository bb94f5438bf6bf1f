"""Live pages: one frame of parts, sent by server-sent events or by polling."""
