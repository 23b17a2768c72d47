"""The viewer: a local page, a page to send, and figures."""
